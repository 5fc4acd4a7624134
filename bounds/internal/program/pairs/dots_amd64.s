//go:build !purego

#include "textflag.h"

// SUMS stores the sums of the lanes of four registers at offset(DI).
#define SUMS(p, q, r, s, offset) \
	VHADDPD    q, p, p         \
	VHADDPD    s, r, r         \
	VPERM2F128 $0x21, r, p, q  \
	VBLENDPD   $0x0c, r, p, p  \
	VADDPD     q, p, p         \
	VMOVUPD    p, offset(DI)

// func fusedDots(out, a *float64, strideA int, b *float64, strideB, n int)
TEXT ·fusedDots(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ strideA+16(FP), AX
	LEAQ (SI)(AX*8), DX
	MOVQ b+24(FP), R8
	MOVQ strideB+32(FP), AX
	LEAQ (R8)(AX*8), R9
	LEAQ (R9)(AX*8), R10
	LEAQ (R10)(AX*8), R11
	MOVQ n+40(FP), CX
	XORQ AX, AX

	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

loop:
	VMOVUPD     (SI)(AX*8), Y8
	VMOVUPD     (DX)(AX*8), Y9
	VMOVUPD     (R8)(AX*8), Y10
	VMOVUPD     (R9)(AX*8), Y11
	VMOVUPD     (R10)(AX*8), Y12
	VMOVUPD     (R11)(AX*8), Y13
	VFMADD231PD Y10, Y8, Y0
	VFMADD231PD Y11, Y8, Y1
	VFMADD231PD Y12, Y8, Y2
	VFMADD231PD Y13, Y8, Y3
	VFMADD231PD Y10, Y9, Y4
	VFMADD231PD Y11, Y9, Y5
	VFMADD231PD Y12, Y9, Y6
	VFMADD231PD Y13, Y9, Y7
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop

	SUMS(Y0, Y1, Y2, Y3, 0)
	SUMS(Y4, Y5, Y6, Y7, 32)
	VZEROUPPER
	RET
