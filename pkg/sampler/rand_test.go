package sampler_test

import (
	"crypto/aes"
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/coalesce/coalesce/pkg/sampler"
)

var _ rand.Source = new(sampler.Rand)

// The stream is worked out here from its description alone.
func TestTheStreamIsAsDocumented(t *testing.T) {
	key := sha256.Sum256([]byte("\x00\x00\x00\x00\x00\x00\x00\x07\x00\x00\x00\x00\x00\x00\x01\x00sample"))
	cipher, err := aes.NewCipher(key[:16])
	if err != nil {
		t.Fatal(err)
	}
	// Run 1, time 2^28 + 5, position 0.
	block := []byte{0, 0, 0, 0, 0, 0x10, 0, 1, 0, 0, 0, 0x50, 0, 0, 0, 0}
	cipher.Encrypt(block, block)

	s := sampler.Repeat(func(run *sampler.Run) (*uint64, error) { return new(run.At(1<<28 + 5).Uint64()), nil })
	got, err := sampler.Collect(t.Context(), s, sampler.NewStream(7, "sample", 256), 2)
	if err != nil || got[1] != binary.LittleEndian.Uint64(block) {
		t.Errorf("got %x, %v; want %x", got, err, block)
	}
}

// Without rejection, a third of the values below 3·2^62 would come twice as often.
func TestUint64NIsUniform(t *testing.T) {
	r, multiples := sampler.NewStream(1, "test", 0).Rand(), 0
	for range 30_000 {
		if r.Uint64N(3<<62)%3 == 0 {
			multiples++
		}
	}
	if multiples < 9600 || multiples > 10_400 {
		t.Errorf("%d of 30,000 are multiples of 3", multiples)
	}
}
