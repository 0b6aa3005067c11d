package models

import (
	"cmp"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// A Bracket bounds each statistic, from low to high, over the states whose entries
// lie between those of two packed rows.
type Bracket func(lower, upper []byte, low, high []float64)

// CutShort returns the method that serves a request with a cutoff. Ends gives the
// states between which a bound lies. Bracket may be nil if every statistic only
// rises, or only falls, from the lower to the upper.
func CutShort[S, B any](chain string, newChain func() sampler.BoundingChain[S, B], ends func(*B) (lower, upper *S), record Recorder[S], bracket Bracket) Method {
	both := func(b *B, draws []sampler.Draw, out *Batch) {
		lower, upper := ends(b)
		record(lower, draws, out)
		record(upper, draws, out.upper)
		for _, d := range draws {
			low, high := out.Stats(d.Index), out.upper.Stats(d.Index)
			for k := range low {
				low[k], high[k] = min(low[k], high[k]), max(low[k], high[k])
			}
			if bracket != nil {
				bracket(out.Row(d.Index), out.upper.Row(d.Index), low, high)
			}
		}
	}
	layout := newChain().Layout()
	layout.Updates = max(layout.Updates, 1)
	layout.Nanos = cmp.Or(layout.Nanos, 50*float64(layout.Updates))
	return Method{algorithm: sampler.NameCFTP, chain: chain, layout: layout, cutShort: true, start: func(r Request, _ Plan) blockSampler {
		return blocks(sampler.CutShort(newChain(), r.Cutoff/layout.Updates), both)
	}}
}

// planCutoff needs no pilot, which might never end.
func (t *Task) planCutoff(methods []Method) (Plan, error) {
	if len(methods) == 0 {
		return Plan{}, &InputError{
			Place: "cutoff", Cause: "this instance has no upper and lower chains that bound its statistics",
			Hint: "leave it out; it serves ising, hardcore and two-valued mrf under the heat bath, random-cluster, ideal, lozenge and a monotone chain",
		}
	}
	m := methods[0]
	if t.request.Cutoff < m.layout.Updates {
		return Plan{}, &InputError{Place: "cutoff", Cause: "it is less than one transition", Hint: "`coalesce assay` shows how many steps a sample takes"}
	}
	plan, err := t.plan(m, sampler.Tuning{Transitions: float64(t.request.Cutoff / m.layout.Updates)})
	plan.Cutoff, plan.MaxSteps = t.request.Cutoff, t.request.Cutoff
	return plan, err
}
