package main

import (
	"math"
	"testing"

	"github.com/coalesce/coalesce/pkg/conformance"
	"github.com/coalesce/coalesce/pkg/models"
)

func TestEveryAlgorithmIsExact(t *testing.T) {
	law := conformance.Law{}
	for length := range 6 {
		law.Add(math.Pow(0.8, float64(length)), length)
	}
	conformance.Run(t, models.Registry{model}, models.Request{Model: "queue", Params: []byte(`{"load": 0.8, "capacity": 5}`)}, law)
}
