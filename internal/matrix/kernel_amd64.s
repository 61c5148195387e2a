//go:build !purego

#include "textflag.h"

// ROW adds one value of a, times the row of b in Y8 and Y9, to two sums.
#define ROW(value, left, right) \
	VBROADCASTSD value, Y10;     \
	VMULPD       Y8, Y10, Y11;   \
	VMULPD       Y9, Y10, Y12;   \
	VADDPD       Y11, left, left; \
	VADDPD       Y12, right, right

TEXT ·kernel(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ cStride+8(FP), R8
	MOVQ a+16(FP), SI
	MOVQ down+24(FP), R9
	MOVQ across+32(FP), R10
	MOVQ b+40(FP), BX
	MOVQ bStride+48(FP), R11
	MOVQ n+56(FP), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (DI)(R8*2), DX
	LEAQ (R9)(R9*2), AX

	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD (DI)(R8*1), Y2
	VMOVUPD 32(DI)(R8*1), Y3
	VMOVUPD (DX), Y4
	VMOVUPD 32(DX), Y5
	VMOVUPD (DX)(R8*1), Y6
	VMOVUPD 32(DX)(R8*1), Y7

loop:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(R9*1), Y2, Y3)
	ROW((SI)(R9*2), Y4, Y5)
	ROW((SI)(AX*1), Y6, Y7)
	LEAQ (SI)(R10*8), SI
	LEAQ (BX)(R11*8), BX
	DECQ CX
	JNZ  loop

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, (DI)(R8*1)
	VMOVUPD Y3, 32(DI)(R8*1)
	VMOVUPD Y4, (DX)
	VMOVUPD Y5, 32(DX)
	VMOVUPD Y6, (DX)(R8*1)
	VMOVUPD Y7, 32(DX)(R8*1)
	VZEROUPPER
	RET

TEXT ·widen(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX

loop:
	VCVTPS2PD (SI), Y0
	VCVTPS2PD 16(SI), Y1
	VMOVUPD   Y0, (DI)
	VMOVUPD   Y1, 32(DI)
	ADDQ      $32, SI
	ADDQ      $64, DI
	SUBQ      $8, CX
	JNZ       loop
	VZEROUPPER
	RET
