package models

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
)

// A Batch is a run of consecutive samples.
type Batch struct {
	// First is the index of the first sample.
	First uint64
	// Steps holds each sample's running time.
	Steps []uint64

	stats           []float64
	rows            []byte
	nStats, rowSize int
	encoded         []byte // what it was decoded from
}

// NewBatch returns a batch of count samples, all zero.
func NewBatch(shape Shape, first uint64, count int) *Batch {
	return &Batch{
		First: first, Steps: make([]uint64, count),
		stats: make([]float64, count*len(shape.Stats)), nStats: len(shape.Stats),
		rows: make([]byte, count*shape.RowBytes()), rowSize: shape.RowBytes(),
	}
}

// Len returns the number of samples.
func (b *Batch) Len() int { return len(b.Steps) }

// Row returns sample i's state, packed as its [Shape] says. It may be written.
func (b *Batch) Row(i int) []byte { return b.rows[i*b.rowSize : (i+1)*b.rowSize] }

// Stats returns sample i's statistics. They may be written.
func (b *Batch) Stats(i int) []float64 { return b.stats[i*b.nStats : (i+1)*b.nStats] }

// Slice returns samples i to j-1, sharing b's memory.
func (b *Batch) Slice(i, j int) *Batch {
	if i == 0 && j == b.Len() {
		return b
	}
	return &Batch{
		First: b.First + uint64(i), Steps: b.Steps[i:j],
		stats: b.stats[i*b.nStats : j*b.nStats], nStats: b.nStats,
		rows: b.rows[i*b.rowSize : j*b.rowSize], rowSize: b.rowSize,
	}
}

// The encoding of a batch is set out in docs/formats.md.
const (
	batchFormat = 1
	headerSize  = 4 + 8 + 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// ErrDamaged reports an encoded batch that is not as it was written.
var ErrDamaged = errors.New("a block of samples is damaged")

// Encode returns the batch as it is stored and sent, with a checksum.
func (b *Batch) Encode() []byte {
	if b.encoded != nil {
		return b.encoded
	}
	le := binary.LittleEndian
	data := make([]byte, 0, headerSize+len(b.rows)+8*len(b.stats)+4*len(b.Steps)+4)
	data = le.AppendUint32(le.AppendUint64(le.AppendUint32(data, batchFormat), b.First), uint32(b.Len()))
	data = append(data, b.rows...)
	for _, x := range b.stats {
		data = le.AppendUint64(data, math.Float64bits(x))
	}
	for _, steps := range b.Steps {
		data = binary.AppendUvarint(data, steps)
	}
	return le.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

// DecodeBatch is the inverse of [Batch.Encode]. The batch shares data's memory,
// and must not be written.
func DecodeBatch(shape Shape, data []byte) (*Batch, error) {
	le := binary.LittleEndian
	end := len(data) - 4
	if end < headerSize || crc32.Checksum(data[:end], castagnoli) != le.Uint32(data[end:]) {
		return nil, ErrDamaged
	}
	if format := le.Uint32(data); format != batchFormat {
		return nil, fmt.Errorf("a block of samples has format %d, which needs a newer Coalesce", format)
	}
	b := &Batch{First: le.Uint64(data[4:]), nStats: len(shape.Stats), rowSize: shape.RowBytes(), encoded: data}
	count, data := int(le.Uint32(data[12:])), data[headerSize:end]
	if count < 0 || b.rowSize < 0 || count > len(data)/(b.rowSize+8*b.nStats+1) {
		return nil, ErrDamaged
	}
	b.rows, data = slices.Clip(data[:count*b.rowSize]), data[count*b.rowSize:]
	b.stats, b.Steps = make([]float64, count*b.nStats), make([]uint64, count)
	for i := range b.stats {
		b.stats[i], data = math.Float64frombits(le.Uint64(data)), data[8:]
	}
	for i := range b.Steps {
		steps, n := binary.Uvarint(data)
		if n <= 0 {
			return nil, ErrDamaged
		}
		b.Steps[i], data = steps, data[n:]
	}
	if len(data) > 0 {
		return nil, ErrDamaged
	}
	return b, nil
}
