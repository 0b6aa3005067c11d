package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/coalesce/coalesce/internal/cli"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

func count(n uint64) string { return humanize.Comma(int64(n)) }

func perSecond(rate float64) string {
	if rate < 100 {
		return strconv.FormatFloat(rate, 'g', 3, 64)
	}
	return count(uint64(rate))
}

// A table is rows of text that are printed in columns.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) print(w io.Writer) error {
	var text strings.Builder
	for _, cells := range t {
		for i, cell := range cells {
			if i > 0 {
				text.WriteByte('\t')
			}
			text.WriteString(cli.OneLine(cell))
		}
		text.WriteByte('\n')
	}
	out := bufio.NewWriter(w)
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(columns, text.String()); err != nil {
		return err
	}
	return errors.Join(columns.Flush(), out.Flush())
}

// summarise reports on a request. Elapsed is how long it took, if that is known.
func (d *destination) summarise(ctx context.Context, s service, id string, elapsed time.Duration) error {
	status, err := s.Status(ctx, id)
	if !d.warned {
		warn(status.Notes...)
	}
	if err != nil || d.quiet {
		return err
	}
	estimates, err := s.Estimates(ctx, id)
	if err != nil {
		return err
	}
	samples := fmt.Sprintf("%s exact, of %s", count(status.N), status.Model)
	if estimates.Provisional {
		samples = fmt.Sprintf("%s of %s, of %s; PARTIAL, and the figures are provisional", count(estimates.N), count(status.N), status.Model)
	} else if elapsed > 0 {
		samples += fmt.Sprintf(", in %.2f s (%s/s)", elapsed.Seconds(), perSecond(float64(status.N)/elapsed.Seconds()))
	}
	t := table{{"samples", samples}, {"seed", strconv.FormatUint(status.Seed, 10)}}
	if status.Plan != nil {
		t.add("algorithm", describePlan(status.Plan))
		t.add("steps", count(uint64(estimates.MeanSteps))+" a sample")
	}
	if estimates.Observations > 0 && estimates.Observations < estimates.N {
		t.add("tours", count(estimates.Observations)+", each one observation in the intervals")
	}
	if status.Reissued > 0 {
		t.add("reissued", count(status.Reissued)+" jobs")
	}
	for _, e := range estimates.Stats {
		t.add(e.Name, describeEstimate(e, estimates.Level))
	}
	if d.path != "" && d.path != "-" {
		t.add("output", d.path)
	}
	return t.print(os.Stderr)
}

func describePlan(p *models.Plan) string {
	blocks := ""
	if p.FirstBlock > 0 {
		blocks = fmt.Sprintf("; %s from %d", p.Schedule, p.FirstBlock)
	}
	return fmt.Sprintf("%s (%s%s; sampler version %d)", p.Algorithm, p.Chain, blocks, p.Version)
}

// describeEstimate shows as many digits as the interval's width warrants.
func describeEstimate(e client.Estimate, level float64) string {
	if e.Low == nil {
		return fmt.Sprintf("%.10g", e.Mean)
	}
	half := (*e.High - *e.Low) / 2
	show := func(x float64) string { return fmt.Sprintf("%.10g", x) }
	if half > 1e-12 && math.Abs(e.Mean)+half < 1e15 {
		show = func(x float64) string {
			return strconv.FormatFloat(x, 'f', max(1-int(math.Floor(math.Log10(half))), 0), 64)
		}
	}
	return fmt.Sprintf("%s ± %s  (%g%% interval %s to %s)", show(e.Mean), show(half), 100*level, show(*e.Low), show(*e.High))
}
