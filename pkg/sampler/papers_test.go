package sampler_test

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"testing"

	"github.com/coalesce/coalesce/pkg/conformance"
	"github.com/coalesce/coalesce/pkg/sampler"
)

func meanSteps(observations []conformance.Observation) (mean float64) {
	for _, o := range observations {
		mean += float64(o.Steps) / float64(len(observations))
	}
	return mean
}

// FMMR, section 4: how often a window of 2 accepts, from each start.
func TestFMMRsAcceptanceRates(t *testing.T) {
	const n = 20_000
	check := func(name string, s sampler.Sampler[int], want float64) {
		observations, err := observe(t.Context(), s, n, 10_000)
		if _, never := errors.AsType[*sampler.LimitError](err); want == 0 && never && observations[0].State == "" {
			return
		}
		if got := 2 / meanSteps(observations); err != nil || math.Abs(got-want) > 4*want*math.Sqrt((1-want)/n) {
			t.Errorf("%s: accepted %v, want %v; %v", name, got, want, err)
		}
		if err := conformance.Check(lawOf(1, 1, 1), observations, true); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for start, want := range []float64{3. / 4, 0, 3. / 4} {
		check(fmt.Sprint("monotone from ", start), newSampler(t, monotoneWalk{walk{2, start}}, "fill", sampler.Fixed(2)), want)
		check(fmt.Sprint("independent from ", start), newSampler(t, independentWalk{walk{2, start}}, "fill", sampler.Fixed(2)), 12./64)
	}
	// Section 7.4: with long windows, the ratio of the bottom's two probabilities.
	ratio := (27. / 65) / (64. / 85)
	if got := 60 / meanSteps(mustObserve(t, newSampler(t, sinking{}, "fill", sampler.Fixed(60)), n)); math.Abs(got-ratio) > 0.012 {
		t.Errorf("cross-monotone: accepted %v, want %v", got, ratio)
	}
}

// counted counts the twin runs of a chain, each of which makes two bounds.
type counted struct {
	sampler.Rule[uint, uint]
	newDetection func() func(uint) bool
	bounds       *int
}

func (c counted) NewDetection() func(uint) bool {
	*c.bounds++
	return c.newDetection()
}

func TestATwinRunSucceedsHalfTheTime(t *testing.T) {
	const n = 20_000
	for name, newDetection := range map[string]func() func(uint) bool{
		"always a tie":    register{3}.NewDetection,
		"sometimes a tie": func() func(uint) bool { return func(bit uint) bool { return bit == 1 } },
	} {
		var bounds int
		mustObserve(t, newSampler(t, counted{register{1}, newDetection, &bounds}, "read-once-twin", sampler.Schedule{}), n)
		if got := (n + 1) / float64(bounds/2); math.Abs(got-0.5) > 4*0.5*math.Sqrt(0.5/n) {
			t.Errorf("%s: %v succeeded", name, got)
		}
	}
}

// matrixBox is a transition matrix as a black box.
type matrixBox struct {
	rows [][]float64
	at   int
}

func (b *matrixBox) States() int { return len(b.rows) }
func (*matrixBox) Reset()        {}

func (b *matrixBox) Begin(from int, _ *sampler.Rand) (int, error) {
	b.at = max(from, 0)
	return b.at, nil
}

func (b *matrixBox) Next(r *sampler.Rand) (int, error) {
	row, u := b.rows[b.at], r.Float64()
	for b.at = 0; b.at < len(row)-1 && u >= row[b.at]; b.at++ {
		u -= row[b.at]
	}
	return b.at, nil
}

// coverTime is the longest expected time to visit every state, by iterating the
// equations for each set of visited states, from the largest down.
func coverTime(rows [][]float64) (longest float64) {
	n := len(rows)
	left := make([][]float64, 1<<n)
	for seen := 1<<n - 1; seen > 0; seen-- {
		left[seen] = make([]float64, n)
		for change := math.Inf(1); change > 1e-7 && seen != 1<<n-1; {
			change = 0
			for x, row := range rows {
				if seen>>x&1 == 0 {
					continue
				}
				time := 1.0
				for y, p := range row {
					time += p * left[seen|1<<y][y]
				}
				change, left[seen][x] = max(change, time-left[seen][x]), time
			}
		}
		if bits.OnesCount(uint(seen)) == 1 {
			longest = max(longest, left[seen][bits.TrailingZeros(uint(seen))])
		}
	}
	return longest
}

// Propp and Wilson, section 6.
func TestTheBlackBoxTakesAtMostFifteenCoverTimes(t *testing.T) {
	matrix := func(n int, p func(x, y int) float64) (rows [][]float64) {
		for x := range n {
			rows = append(rows, make([]float64, n))
			for y := range n {
				rows[x][y] = p(x, y)
			}
		}
		return rows
	}
	is := func(b bool) float64 { return map[bool]float64{true: 1}[b] }
	for name, c := range map[string]struct {
		rows [][]float64
		law  conformance.Law
	}{
		"a flip":         {matrix(2, func(x, y int) float64 { return is(x != y) }), lawOf(1, 1)},
		"a rotation":     {matrix(7, func(x, y int) float64 { return is(y == (x+1)%7) }), lawOf(1, 1, 1, 1, 1, 1, 1)},
		"a ring":         {matrix(8, func(x, y int) float64 { return is(y == (x+1)%8 || x == (y+1)%8) / 2 }), lawOf(1, 1, 1, 1, 1, 1, 1, 1)},
		"a sticky pair":  {[][]float64{{0.99, 0.01}, {0.03, 0.97}}, lawOf(3, 1)},
		"a rare state":   {matrix(3, func(_, y int) float64 { return []float64{0.6, 0.38, 0.02}[y] }), lawOf(0.6, 0.38, 0.02)},
		"a lucky streak": {matrix(5, func(x, y int) float64 { return (is(y == 0) + is(y == min(x+1, 4))) / 2 }), lawOf(8, 4, 2, 1, 1)},
	} {
		for _, a := range sampler.ForBlackBox(1, true, func() sampler.BlackBox { return &matrixBox{rows: c.rows} }) {
			observations := mustObserve(t, a.New(sampler.Schedule{}), 30_000)
			covers := meanSteps(observations) / coverTime(c.rows)
			t.Logf("%s, %s: %.1f cover times", name, a.Name, covers)
			if err := conformance.Check(c.law, observations, false); err != nil || covers > 15 {
				t.Errorf("%s, %s: %v cover times; %v", name, a.Name, covers, err)
			}
		}
	}
}
