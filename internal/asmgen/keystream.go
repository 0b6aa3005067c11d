package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func keystream() {
	expandKey()
	reverse := GLOBL("reverseBytes", RODATA|NOPTR)
	DATA(0, U64(0x08090a0b0c0d0e0f))
	DATA(8, U64(0x0001020304050607))
	counts := GLOBL("counts", RODATA|NOPTR) // 0 to 4, in 128 bits each
	for i := range 5 {
		DATA(16*i, U64(i))
		DATA(16*i+8, U64(0))
	}
	for _, s := range isas {
		s.fill(reverse, counts)
	}
}

// expandKey is the AES-128 key schedule of FIPS 197, section 5.2.
func expandKey() {
	TEXT("expandKey", NOSPLIT, "func(rounds, secret *byte)")
	Pragma("noescape")
	rounds, key, assist, shifted := pointer("rounds"), XMM(), XMM(), XMM()
	MOVOU(pointer("secret"), key)
	MOVOU(key, rounds)
	for i, constant := range []uint8{1, 2, 4, 8, 16, 32, 64, 128, 0x1b, 0x36} {
		AESKEYGENASSIST(U8(constant), key, assist)
		PSHUFD(U8(0xff), assist, assist)
		for _, bytes := range []uint8{4, 8} { // each word takes in those before it
			MOVOU(key, shifted)
			PSLLDQ(U8(bytes), shifted)
			PXOR(shifted, key)
		}
		PXOR(assist, key)
		MOVOU(key, rounds.Offset(16*(i+1)))
	}
	RET()
}

func (s isa) spread128(src Mem) reg.VecVirtual {
	r := s.reg()
	if s.wide() {
		VBROADCASTI32X4(src, r)
	} else {
		VBROADCASTI128(src, r)
	}
	return r
}

func (s isa) fill(reverse, counts Mem) {
	TEXT("fill"+s.name, NOSPLIT, "func(dst *byte, n int, rounds *byte, hi, lo uint64)")
	Pragma("noescape")
	dst, n, rounds := pointer("dst"), integer("n"), pointer("rounds")
	first := XMM()
	VMOVQ(integer("lo"), first)
	VPINSRQ(U8(1), integer("hi"), first, first)
	start := AllocLocal(16)
	VMOVDQU(first, start)
	counter, step, order := s.spread128(start), s.spread128(counts.Offset(s.width)), s.spread128(reverse)
	VPADDQ(counts, counter, counter)

	// Several registers are in flight at once, to hide the latency of a round.
	loop := func(label, next string, registers int) {
		Label(label)
		CMPQ(n, U32(registers*s.width))
		JL(LabelRef(next))
		blocks := make([]reg.VecVirtual, registers)
		key := s.spread128(rounds)
		for i := range blocks {
			blocks[i] = s.reg()
			VPSHUFB(order, counter, blocks[i])
			VPADDQ(step, counter, counter)
			s.xor(key, blocks[i], blocks[i])
		}
		for round := 1; round <= 10; round++ {
			key = s.spread128(rounds.Offset(16 * round))
			for i, b := range blocks {
				if round < 10 {
					VAESENC(key, b, b)
				} else {
					VAESENCLAST(key, b, b)
					s.move(b, dst.Offset(i*s.width))
				}
			}
		}
		ADDQ(U32(registers*s.width), dst.Base)
		SUBQ(U32(registers*s.width), n)
		JMP(LabelRef(label))
	}
	loop("many", "few", 8)
	loop("few", "done", len(s.parts()))
	Label("done")
	VZEROUPPER()
	RET()
}
