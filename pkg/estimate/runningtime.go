package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A RunningTime is the law of a sample's steps, as a pilot saw it. It lets an
// experiment be designed to finish (Propp and Wilson, section 7).
//
// Past the pilot's longest run the tail is taken to fall like exp(-t^shape), from the
// pilot's slowest tenth on. Huber gives the shape that each schedule attains.
type RunningTime struct {
	Moments
	sorted []float64
	shape  float64
	// A share of runs pass the threshold, by about scale.
	threshold, share, scale float64
}

// NewRunningTime fits the steps of at least one sample.
func NewRunningTime(steps []float64, shape float64) RunningTime {
	r := RunningTime{sorted: slices.Sorted(slices.Values(steps)), shape: shape}
	r.Moments = Of(len(steps), func(i int) float64 { return steps[i] })
	r.threshold = r.Quantile(0.9)
	// One more run, twice as long, keeps a pilot that saw no tail from denying it.
	passed, excess := 1.0, max(r.threshold, 1)
	for _, t := range r.sorted[len(steps)-r.above(r.threshold):] {
		passed, excess = passed+1, excess+t-r.threshold
	}
	r.share, r.scale = passed/float64(len(steps)+1), excess/passed
	return r
}

// Quantile returns the steps within which a share of the pilot's samples finished.
func (r RunningTime) Quantile(share float64) float64 {
	return r.sorted[max(int(math.Ceil(share*float64(len(r.sorted))))-1, 0)]
}

func (r RunningTime) above(steps float64) int {
	within, _ := slices.BinarySearch(r.sorted, math.Nextafter(steps, math.Inf(1)))
	return len(r.sorted) - within
}

// Tail returns the chance that a sample takes more than some steps.
func (r RunningTime) Tail(steps float64) float64 {
	n := float64(len(r.sorted))
	if seen := r.above(steps); seen > 0 {
		return float64(seen) / n
	}
	return min(r.share*math.Exp(-math.Pow((steps-r.threshold)/r.scale, r.shape)), 1/(n+1))
}

// Any returns the chance that any of n samples takes more than some steps.
func (r RunningTime) Any(n uint64, steps float64) float64 {
	return -math.Expm1(float64(n) * math.Log1p(-r.Tail(steps)))
}

// Overrun returns the chance that n samples take more than a budget of steps in
// all. Doubt is the budget's own standard error, as a share of it.
//
// A sum overruns through many samples that are a little slow, which the central
// limit theorem covers, or through one that is very slow. It is the likelier of the two.
func (r RunningTime) Overrun(n uint64, budget, doubt float64) float64 {
	if n == 1 && doubt == 0 {
		return r.Tail(budget)
	}
	count, pilot := float64(n), float64(r.Count)
	total, variance := float64(count*r.Mean), (r.Squares+float64(r.scale*r.scale))/pilot
	spread := math.Sqrt(float64(variance*count*(1+count/pilot)) + float64(budget*doubt*budget*doubt))
	z := (budget - total) / spread
	together := distuv.StudentsT{Sigma: 1, Nu: min(pilot, 1e6)}.Survival(z)
	if skew := count * (r.Cubes / pilot) / (spread * spread * spread); skew > 0.01 && z > 1 { // A gamma law has the sum's skew too.
		shape := 4 / (skew * skew)
		together = max(together, distuv.Gamma{Alpha: shape, Beta: 1}.Survival(shape+float64(z*math.Sqrt(shape))))
	}
	// The others' total varies too, so the slow one is given a margin on top of it.
	if margin := budget - total - spread; margin > 0 {
		return max(together, min(r.Any(n, margin+spread+r.Mean), 0.5))
	}
	return together
}
