package ising_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/builtin"
)

// BenchmarkSample times the kernels alone, without the queue, store or file.
func BenchmarkSample(b *testing.B) {
	var edges []string
	for u := range 9 {
		for v := range u {
			edges = append(edges, fmt.Sprintf("[%d,%d,%g]", u, v, 0.2+float64((7*u+3*v)%13)/11))
		}
	}
	for _, c := range []struct{ name, params string }{
		{"torus64", `{"graph":{"grid":[64,64],"periodic":true},"beta":0.3}`},
		{"cube16", `{"graph":{"grid":[16,16,16]},"beta":0.15,"field":0.1}`},
		{"torus1024", `{"graph":{"grid":[1024,1024],"periodic":true},"beta":0.3}`},
		{"open1000", `{"graph":{"grid":[1000,1000]},"beta":0.3}`},
		{"network9", `{"graph":{"nodes":9,"edges":[` + strings.Join(edges, ",") + `]},"beta":1,"field":-3.5,"coding":"01"}`},
	} {
		for _, algorithm := range []string{"cftp", "fill"} {
			b.Run(c.name+"/"+algorithm, func(b *testing.B) {
				task, err := builtin.Models().Load(models.Request{Model: "ising", Params: []byte(c.params), Algorithm: algorithm, Seed: new(uint64(1))})
				if err != nil {
					b.Fatal(err)
				}
				plan, err := task.Pilot(b.Context(), nil)
				if err != nil {
					b.Fatal(err)
				}
				var n uint64
				for ; b.Loop(); n += plan.BlockSize {
					if _, err := task.Sample(b.Context(), plan, n, int(plan.BlockSize), nil); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(n)/b.Elapsed().Seconds(), "samples/s")
				b.ReportMetric(1e9/plan.SampleNanos, "planned/s")
				b.ReportMetric(float64(plan.FirstBlock), "first-block")
			})
		}
	}
}
