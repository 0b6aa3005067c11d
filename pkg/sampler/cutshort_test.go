package sampler_test

import (
	"testing"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// ladder is the walk on 0 to 9, as its trajectories from the two ends.
type ladder struct{}

func (ladder) Layout() sampler.Layout            { return sampler.Layout{} }
func (ladder) Forget(b *[2]int, _ sampler.Lanes) { *b = [2]int{0, 9} }
func (ladder) Coalesced(b *[2]int) sampler.Lanes { return sampler.OneLane(b[0] == b[1]) }
func (ladder) State(b *[2]int) *int              { return &b[0] }

func (ladder) Bound(b *[2]int, r *sampler.Rand) {
	move := 2*r.IntN(2) - 1
	*b = [2]int{min(max(b[0]+move, 0), 9), min(max(b[1]+move, 0), 9)}
}

func TestARunCutShortBoundsTheDrawOfTheWholeRun(t *testing.T) {
	const n = 2000
	stream := sampler.NewStream(1, "test", 0)
	exact, err := sampler.Collect(t.Context(), sampler.CFTP[int, [2]int](ladder{}, sampler.Doubling(1)), stream, n)
	if err != nil {
		t.Fatal(err)
	}
	for cutoff, open := range map[uint64][2]int{1: {n, n}, 80: {n / 5, 4 * n / 5}, 5000: {0, 0}} {
		cut := 0
		err := sampler.CutShort[int, [2]int](ladder{}, cutoff).Sample(t.Context(), stream, n, sampler.Limit{}, func(b *[2]int, draws []sampler.Draw) {
			if d := draws[0]; b[0] > exact[d.Index] || b[1] < exact[d.Index] || d.Steps > cutoff {
				t.Fatalf("cutoff %d: draw %d is %d, and its bound is %v after %d steps", cutoff, d.Index, exact[d.Index], *b, d.Steps)
			}
			cut += min(b[1]-b[0], 1)
		})
		if err != nil || cut < open[0] || cut > open[1] {
			t.Errorf("cutoff %d: %d runs were cut short; %v", cutoff, cut, err)
		}
	}
}
