package sampler

import (
	"math/bits"
	"slices"
	"testing"
)

// drift is a monotone walk on {0, ..., 6}, whose states count themselves.
type drift struct{ allocated *int }

type cell struct{ at *int }

func (drift) Layout() Layout { return Layout{StateBytes: 36} }

func (d drift) set(x *cell, at int) {
	if x.at == nil {
		x.at, *d.allocated = new(int), *d.allocated+1
	}
	*x.at = min(max(at, 0), 6)
}

func (d drift) Start(x *cell)                         { d.set(x, 0) }
func (d drift) Reverse(later, earlier *cell, r *Rand) { d.set(earlier, *later.at+2*r.IntN(2)-1) }
func (d drift) Forget(top *cell, _ Lanes)             { d.set(top, 6) }
func (drift) Coalesced(top *cell) Lanes               { return OneLane(*top.at == 0) }
func (d drift) Replay(top, from, to *cell, r *Rand)   { d.Impute(top, from, to, r) }

func (d drift) Impute(top, from, to *cell, _ *Rand) {
	if *to.at > *from.at || *to.at == 6 {
		d.set(top, *top.at+1)
	} else {
		d.set(top, *top.at-1)
	}
}

func TestRSUSChangesNoDrawAndStoresALogarithm(t *testing.T) {
	for name, newSampler := range map[string]func(drift, Schedule, int) Sampler[cell]{
		"fill":        func(d drift, s Schedule, memory int) Sampler[cell] { return Restart(Fill(d, memory), s) },
		"fill-search": func(d drift, s Schedule, memory int) Sampler[cell] { return FillSearch(d, s, memory) },
	} {
		run := func(schedule Schedule, n, states int) (draws [][2]uint64, allocated int) {
			err := newSampler(drift{&allocated}, schedule, 100*states).Sample(t.Context(), NewStream(1, "test", 0), n, Limit{}, func(x *cell, d []Draw) {
				draws = append(draws, [2]uint64{uint64(*x.at), d[0].Steps})
			})
			if err != nil {
				t.Fatal(err)
			}
			return draws, allocated
		}
		want, _ := run(Doubling(3), 300, 1<<20)
		for _, states := range []int{0, 2, 7} {
			if got, _ := run(Doubling(3), 300, states); !slices.Equal(got, want) {
				t.Errorf("%s draws differently with room for %d states", name, states)
			}
		}
		const window = 50_000
		if _, allocated := run(Fixed(window), 1, 1); allocated > bits.Len(window)+5 {
			t.Errorf("%s stored %d states for a window of %d", name, allocated, window)
		}
	}
}
