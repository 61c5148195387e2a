//go:build !purego

#include "textflag.h"

TEXT ·vectorButterflies(SB), NOSPLIT, $0-48
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), R8
	MOVQ turns_len+32(FP), R9
	SHLQ $6, R8
	ADDQ DI, R8               // the end of x
	MOVQ R9, DX
	SHLQ $6, DX               // from a sample to its partner

group:
	MOVQ turns_base+24(FP), SI
	MOVQ R9, CX

pair:
	VMOVUPD      (DI), Y0
	VMOVUPD      32(DI), Y1
	VMOVUPD      (DI)(DX*1), Y2
	VMOVUPD      32(DI)(DX*1), Y3
	VBROADCASTSD (SI), Y4
	VBROADCASTSD 8(SI), Y5
	VSUBPD       Y2, Y0, Y6
	VSUBPD       Y3, Y1, Y7
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	VMULPD       Y4, Y6, Y8
	VMULPD       Y5, Y7, Y9
	VMULPD       Y5, Y6, Y10
	VMULPD       Y4, Y7, Y11
	VSUBPD       Y9, Y8, Y2
	VADDPD       Y11, Y10, Y3
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, (DI)(DX*1)
	VMOVUPD      Y3, 32(DI)(DX*1)
	ADDQ         $64, DI
	ADDQ         $16, SI
	DECQ         CX
	JNZ          pair

	ADDQ DX, DI
	CMPQ DI, R8
	JB   group
	VZEROUPPER
	RET
