package models_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/coalesce/coalesce/pkg/models"
)

var twoSpins = models.Shape{Width: 2, Low: -1, High: 1, Stride: 2, Stats: []string{"x"}}

// Samples 7 and 8 in format 1, without the checksum.
const format1 = "01000000" + "0700000000000000" + "02000000" + "0102" + "000000000000f83f" + "00000000000000c0" + "05" + "ac02"

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

// copyOf returns a batch that does not remember its encoding.
func copyOf(b *models.Batch) *models.Batch {
	c := models.NewBatch(twoSpins, b.First, b.Len())
	for i := range copy(c.Steps, b.Steps) {
		copy(c.Row(i), b.Row(i))
		copy(c.Stats(i), b.Stats(i))
	}
	return c
}

func TestFormat1(t *testing.T) {
	body, _ := hex.DecodeString(format1)
	data := sealed(body)
	b, err := models.DecodeBatch(twoSpins, data)
	if err != nil {
		t.Fatal(err)
	}
	if b.First != 7 || !slices.Equal(b.Steps, []uint64{5, 300}) || b.Stats(0)[0] != 1.5 || b.Stats(1)[0] != -2 ||
		!slices.Equal(twoSpins.Unpack(nil, b.Row(1)), []int{-1, 1}) || !bytes.Equal(copyOf(b).Encode(), data) {
		t.Errorf("got %+v", b)
	}
	for bit := range 8 * len(data) {
		damaged := slices.Clone(data)
		damaged[bit/8] ^= 1 << (bit % 8)
		if _, err := models.DecodeBatch(twoSpins, damaged); !errors.Is(err, models.ErrDamaged) {
			t.Fatalf("flipping bit %d gave %v", bit, err)
		}
	}
}

func FuzzDecodeBatch(f *testing.F) {
	body, _ := hex.DecodeString(format1)
	f.Add(body)
	f.Fuzz(func(t *testing.T, body []byte) {
		if b, err := models.DecodeBatch(models.Shape{Real: true, Coordinates: []string{"x", "y"}}, sealed(body)); err == nil {
			for i := range b.Len() {
				if len(b.Row(i))%16 != 0 {
					t.Fatalf("a pattern has %d bytes", len(b.Row(i)))
				}
			}
		}
		b, err := models.DecodeBatch(twoSpins, sealed(body))
		if err != nil {
			return
		}
		if again, err := models.DecodeBatch(twoSpins, copyOf(b).Encode()); err != nil || !bytes.Equal(copyOf(again).Encode(), copyOf(b).Encode()) {
			t.Fatalf("a decoded batch does not survive encoding: %v", err)
		}
	})
}
