//go:build !purego

package dense

import "golang.org/x/sys/cpu"

func bestKernel() kernel {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasBMI2:
		return avx512
	}
	return avx2
}

func (t *tile) run() {
	switch active {
	case avx512:
		tileAVX512(t)
	case avx2:
		tileAVX2(t)
	default:
		t.portable()
	}
}

//go:noescape
func tileAVX512(t *tile)

//go:noescape
func tileAVX2(t *tile)
