package datasets

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// newSamples returns n zeros. For a long channel it asks for huge pages, since
// faulting in small ones takes longer than reading and decoding the file.
func newSamples(n int) []float64 {
	const hugePage = 2 << 20
	samples := make([]float64, n)
	if size := 8 * n; size >= 4*hugePage {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(&samples[0])), size)
		misaligned := int(-uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize()))
		_ = unix.Madvise(memory[misaligned:], unix.MADV_HUGEPAGE) // only a hint
	}
	return samples
}
