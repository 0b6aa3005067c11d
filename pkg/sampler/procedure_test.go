package sampler_test

import (
	"testing"

	"github.com/coalesce/coalesce/pkg/sampler"
)

func TestPartsOfARunDoNotNest(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a part of a part was given the randomness of another")
		}
	}()
	new(sampler.Run).Part(1).Part(1)
}
