// Command gen writes the AVX-512 and AVX2 tile kernels. Run it with go generate.
package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets of the fields of dense.tile.
const (
	fieldA = 8 * iota
	fieldB
	fieldC
	fieldRowA
	fieldStepA
	fieldStepB
	fieldRowC
	fieldDepth
	fieldRows
	fieldCols
	fieldAlpha
	fieldBeta
)

// isa is an instruction set. Its largest tile has heights[0] rows of the given
// number of vectors, and fills the registers.
type isa struct {
	name           string
	lanes, vectors int
	heights        []int
}

func main() {
	asm.ConstraintExpr("!purego")
	// A window of four entries into this table is an AVX2 mask.
	window := asm.GLOBL("maskWindow", asm.RODATA|asm.NOPTR)
	for i := range 8 {
		asm.DATA(8*i, op.I64(i/4-1))
	}
	isa{"tileAVX512", 8, 3, []int{8, 4, 2, 1}}.function(window)
	isa{"tileAVX2", 4, 2, []int{6, 2, 1}}.function(window)
	asm.Generate()
}

// kernel holds the registers that last for a whole call.
type kernel struct {
	isa
	tile, a, c, rowsLeft reg.Register
	// mask selects the lanes of a row's last vector.
	mask reg.Register
	zero op.Mem
}

func (k kernel) field(offset int) op.Mem { return op.Mem{Base: k.tile, Disp: offset} }

func (k kernel) get(offset int) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVQ(k.field(offset), r)
	return r
}

// bytes loads a stride, which the tile gives in entries.
func (k kernel) bytes(offset int) reg.GPVirtual {
	r := k.get(offset)
	asm.SHLQ(op.U8(3), r)
	return r
}

func (s isa) wide() bool { return s.lanes == 8 }

func (s isa) vector() reg.VecVirtual {
	if s.wide() {
		return asm.ZMM()
	}
	return asm.YMM()
}

// function picks the code for the tile's width, which then takes the rows in the
// tallest strips that fit.
func (s isa) function(window op.Mem) {
	asm.TEXT(s.name, asm.NOSPLIT, "func(t *byte)")
	asm.Pragma("noescape")
	k := kernel{isa: s, tile: asm.Load(asm.Param("t"), asm.GP64())}
	k.a, k.c, k.rowsLeft = k.get(fieldA), k.get(fieldC), k.get(fieldRows)
	k.mask, k.zero = k.lastLanes(window), window.Offset(8*4)
	for vectors := s.vectors; vectors > 0; vectors-- {
		narrower := fmt.Sprintf("narrower%d", vectors)
		if vectors > 1 {
			asm.CMPQ(k.field(fieldCols), op.U8((vectors-1)*s.lanes))
			asm.JLE(op.LabelRef(narrower))
		}
		for _, rows := range s.heights {
			name := fmt.Sprintf("strip%dx%d", rows, vectors)
			asm.Label(name)
			asm.CMPQ(k.rowsLeft, op.U8(rows))
			asm.JL(op.LabelRef(name + "done"))
			k.store(k.sums(rows, vectors, name), name)
			asm.SUBQ(op.U8(rows), k.rowsLeft)
			asm.JMP(op.LabelRef(name))
			asm.Label(name + "done")
		}
		asm.VZEROUPPER()
		asm.RET()
		if vectors > 1 {
			asm.Label(narrower)
		}
	}
}

func (k kernel) lastLanes(window op.Mem) reg.Register {
	unused, r := k.get(fieldCols), asm.GP64()
	asm.NEGQ(unused)
	asm.ANDQ(op.U8(k.lanes-1), unused)
	if k.wide() {
		mask := asm.K()
		asm.MOVQ(op.U32(0xff), r)
		asm.SHRXQ(unused, r, r)
		asm.KMOVW(r.As32(), mask)
		return mask
	}
	mask := asm.YMM()
	asm.LEAQ(window, r)
	asm.VMOVUPD(op.Mem{Base: r, Index: unused, Scale: 8}, mask)
	return mask
}

// load reads vector j of a row of the given number of vectors.
func (k kernel) load(row reg.Register, j, vectors int) reg.VecVirtual {
	from, v := op.Mem{Base: row, Disp: 8 * k.lanes * j}, k.vector()
	switch {
	case j < vectors-1:
		asm.VMOVUPD(from, v)
	case k.wide():
		asm.VMOVUPD_Z(from, k.mask, v)
	default:
		asm.VMASKMOVPD(from, k.mask, v)
	}
	return v
}

// sums multiplies a strip of A by B, and moves on to the next strip of A.
func (k kernel) sums(rows, vectors int, name string) [][]reg.VecVirtual {
	sum := make([][]reg.VecVirtual, rows)
	c, rowC := asm.GP64(), k.bytes(fieldRowC)
	asm.MOVQ(k.c, c)
	for i := range sum {
		for j := range vectors {
			v := k.vector()
			if i+j == 0 {
				asm.VBROADCASTSD(k.zero, v)
			} else {
				asm.VMOVAPD(sum[0][0], v)
			}
			sum[i] = append(sum[i], v)
			if rows == k.heights[0] {
				asm.PREFETCHT0(op.Mem{Base: c, Disp: 8 * (k.lanes*(j+1) - 1)})
			}
		}
		if rows == k.heights[0] {
			asm.ADDQ(rowC, c)
		}
	}
	// Each pointer serves three rows of A.
	rowA := k.bytes(fieldRowA)
	var a []reg.GPVirtual
	for i := range rows {
		if i%3 == 0 {
			a = append(a, asm.GP64())
			asm.MOVQ(k.a, a[i/3])
		}
		asm.ADDQ(rowA, k.a)
	}
	b, stepA, stepB, depth := k.get(fieldB), k.bytes(fieldStepA), k.bytes(fieldStepB), k.get(fieldDepth)
	asm.Label(name + "loop")
	rowB := make([]reg.VecVirtual, vectors)
	for j := range rowB {
		rowB[j] = k.load(b, j, vectors)
	}
	for i := range sum {
		entry, x := op.Mem{Base: a[i/3]}, k.vector()
		if i%3 > 0 {
			entry = entry.Idx(rowA, uint8(i%3))
		}
		asm.VBROADCASTSD(entry, x)
		for j, v := range sum[i] {
			asm.VFMADD231PD(rowB[j], x, v)
		}
	}
	for _, p := range a {
		asm.ADDQ(stepA, p)
	}
	asm.ADDQ(stepB, b)
	asm.DECQ(depth)
	asm.JNZ(op.LabelRef(name + "loop"))
	return sum
}

// store sets a strip of C to alpha·sum + beta·C, and moves on to the next strip.
func (k kernel) store(sum [][]reg.VecVirtual, name string) {
	factor, rowC, c := k.vector(), k.bytes(fieldRowC), asm.GP64()
	asm.VBROADCASTSD(k.field(fieldAlpha), factor)
	for _, row := range sum {
		for _, v := range row {
			asm.VMULPD(factor, v, v)
		}
	}
	magnitude := k.get(fieldBeta)
	asm.SHLQ(op.U8(1), magnitude)
	asm.JZ(op.LabelRef(name + "store"))
	asm.VBROADCASTSD(k.field(fieldBeta), factor)
	asm.MOVQ(k.c, c)
	for _, row := range sum {
		for j, v := range row {
			asm.VFMADD231PD(k.load(c, j, len(row)), factor, v)
		}
		asm.ADDQ(rowC, c)
	}
	asm.Label(name + "store")
	for _, row := range sum {
		for j, v := range row {
			to := op.Mem{Base: k.c, Disp: 8 * k.lanes * j}
			switch {
			case j < len(row)-1:
				asm.VMOVUPD(v, to)
			case k.wide():
				asm.VMOVUPD(v, k.mask, to)
			default:
				asm.VMASKMOVPD(v, k.mask, to)
			}
		}
		asm.ADDQ(rowC, k.c)
	}
}
