package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These mirror the constants of package bitslice.
const (
	group     = 7
	maxPlanes = 70
	maxDegree = 8
)

func bitslice() {
	// Row i spells the seven bits of i, highest first, as words of all ones or none.
	digits := GLOBL("digits", RODATA|NOPTR)
	for i := range 1 << group {
		for pair := range 4 {
			bit := func(p int) uint64 { return uint64(i<<1>>(group-p)&1) * 0xffffffff }
			DATA(32*i+8*pair, U64(bit(2*pair)|bit(2*pair+1)<<32))
		}
	}
	signs := GLOBL("signs", RODATA|NOPTR)
	DATA(0, U64(0xffffffff00000000))
	for _, s := range isas {
		s.draw(digits)
		s.choose(digits)
		for degree := 1; degree <= maxDegree; degree++ {
			s.update(degree, signs)
			s.gaps(degree, signs)
		}
	}
}

// A walk is the loop over sites that draw and choose share. It stops early
// when the planes left might not suffice for one more site.
type walk struct {
	digits, planes, rules Mem
	first, last           Mem // the site's thresholds, on the stack
	left, end             Mem // sites to do and the last plane to start from, likewise
	depth                 reg.GPVirtual
}

func startWalk(digits Mem) *walk {
	w := &walk{
		digits: Mem{Base: address(digits)}, planes: pointer("planes"), rules: pointer("rules"),
		first: AllocLocal(8), last: AllocLocal(8), left: AllocLocal(8), end: AllocLocal(8), depth: GP64(),
	}
	MOVQ(integer("sites"), w.left)
	MOVQ(address(w.planes.Idx(integer("room"), 1).Offset(-maxPlanes*vector)), w.end)
	Label("site")
	CMPQ(w.planes.Base, w.end)
	JA(LabelRef("done"))
	rule := GP64()
	MOVL(w.rules, rule.As32())
	IMULQ(integer("k"), rule)
	first := address(pointer("thresholds").Idx(rule, 8))
	MOVQ(first, w.first)
	MOVQ(address(Mem{Base: first}.Idx(integer("k"), 8)), w.last)
	XORL(w.depth.As32(), w.depth.As32())
	return w
}

// thresholds emits a loop over the site's thresholds. The body gets the
// threshold's bits from the current depth on, and pointers that move on by a
// vector each time round.
func (w *walk) thresholds(label string, body func(bits reg.GPVirtual), pointers ...reg.Register) {
	t := duplicate(w.first)
	Label(label)
	bits := GP64()
	SHLXQ(w.depth, Mem{Base: t}, bits)
	body(bits)
	for _, p := range pointers {
		ADDQ(U8(vector), p)
	}
	ADDQ(U8(8), t)
	CMPQ(t, w.last)
	JB(LabelRef(label))
}

// spell returns the row of digits for the given group of seven bits.
func (w *walk) spell(bits reg.Register, index int) Mem {
	row := GP64()
	RORXQ(U8(64-group*(index+1)-5), bits, row)
	ANDL(U32((1<<group-1)<<5), row.As32())
	return w.digits.Idx(row, 1)
}

// consume moves past some groups of planes.
func (w *walk) consume(groups int) {
	ADDQ(U32(groups*group*vector), w.planes.Base)
	ADDQ(U8(groups*group), w.depth)
}

// again jumps back to label unless the threshold has no bits left.
func (w *walk) again(label string) {
	CMPQ(w.depth, U8(maxPlanes))
	JB(LabelRef(label))
}

func (w *walk) finish() {
	ADDQ(U8(4), w.rules.Base)
	DECQ(w.left)
	JNZ(LabelRef("site"))
	Label("done")
	done := integer("sites")
	SUBQ(w.left, done)
	Store(done, Return("done"))
	SUBQ(integer("planes"), w.planes.Base)
	Store(w.planes.Base, Return("used"))
	VZEROUPPER()
	RET()
}

const walkParams = "rules *uint32, sites int, thresholds *uint64, k int, planes *byte, room int) (done, used int)"

func (s isa) draw(digits Mem) {
	TEXT("draw"+s.name, NOSPLIT, "func(below, ties *uint64, "+walkParams)
	Pragma("noescape")
	below := pointer("below")
	w := startWalk(digits)
	anyTied := s.reg()
	ones := s.spread(w.digits.Offset(32 * (1<<group - 1)))

	pass := func(label string, groups int, opening bool) {
		s.xor(anyTied, anyTied, anyTied)
		held := make([]reg.VecVirtual, groups*group)
		for p := range held {
			if s.wide() {
				held[p] = s.load(w.planes.Offset(p * vector))
			}
		}
		out, ties := Mem{Base: duplicate(below.Base)}, pointer("ties")
		w.thresholds(label, func(bits reg.GPVirtual) {
			parts := []*comparison{{isa: s}, {isa: s}}
			for g := groups - 1; g >= 0; g-- {
				row := w.spell(bits, g)
				for p := (g+1)*group - 1; p >= g*group; p-- {
					t := s.spread(row.Offset(4 * (p % group)))
					for i, part := range s.parts() {
						if s.wide() {
							parts[i].feed(held[p], t)
						} else {
							parts[i].feed(w.planes.Offset(p*vector+part), t)
						}
					}
				}
			}
			for i, part := range s.parts() {
				less, tied := parts[i].less, s.reg()
				if opening {
					s.andNot(ones, parts[i].differ, tied)
				} else {
					less, tied = s.load(out.Offset(part)), s.load(ties.Offset(part))
					parts[i].settle(less, tied)
				}
				s.move(less, out.Offset(part))
				s.move(tied, ties.Offset(part))
				s.or(tied, anyTied, anyTied)
			}
		}, out.Base, ties.Base)
		w.consume(groups)
		s.jumpIfNone("decided", anyTied)
	}
	pass("opening", 2, true)
	Label("deeper")
	pass("tail", 1, false)
	w.again("deeper")

	Label("decided")
	k := integer("k")
	SHLQ(U8(6), k)
	ADDQ(k, below.Base)
	w.finish()
}

func (s isa) choose(digits Mem) {
	TEXT("choose"+s.name, NOSPLIT, "func(out, base, classes *uint64, "+walkParams)
	Pragma("noescape")
	out, base, classes := pointer("out"), pointer("base"), pointer("classes")
	w := startWalk(digits)
	var less, tied []reg.VecVirtual
	for _, part := range s.parts() {
		less, tied = append(less, s.zero()), append(tied, s.load(classes.Offset(part)))
	}
	Label("deeper")
	s.jumpIfNone("decided", tied...)
	for i, part := range s.parts() {
		// Each lane collects the next seven bits of its own class's threshold.
		own := make([]reg.VecVirtual, group)
		for p := range own {
			own[p] = s.zero()
		}
		class := Mem{Base: address(classes.Offset(vector + part))}
		w.thresholds([]string{"low", "high"}[i], func(bits reg.GPVirtual) {
			row, members := w.spell(bits, 0), s.load(class)
			for p := range own {
				s.orAnd(s.spread(row.Offset(4*p)), members, own[p])
			}
		}, class.Base)
		c := comparison{isa: s}
		for p := group - 1; p >= 0; p-- {
			c.feed(w.planes.Offset(p*vector+part), own[p])
		}
		c.settle(less[i], tied[i])
	}
	w.consume(1)
	w.again("deeper")

	Label("decided")
	for i, part := range s.parts() {
		s.xor(base.Offset(part), less[i], less[i])
		s.move(less[i], out.Offset(part))
	}
	ADDQ(U8(vector), out.Base)
	ADDQ(U8(vector), base.Base)
	k := integer("k")
	SHLQ(U8(6), k)
	LEAQ(classes.Idx(k, 1).Offset(vector), classes.Base)
	w.finish()
}
