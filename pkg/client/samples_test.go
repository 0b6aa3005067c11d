package client

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"testing"

	"github.com/coalesce/coalesce/pkg/models"
)

type counter struct {
	header Header
	next   uint64
	gap    bool
}

func (c *counter) Begin(h Header) error {
	c.header, c.next = h, h.From
	return nil
}

func (c *counter) Write(b *models.Batch) error {
	c.gap, c.next = c.gap || b.First != c.next, c.next+uint64(b.Len())
	return nil
}

// stream holds batches of two samples that start at the given indices, under a
// header that promises samples 4 to 7.
func stream(firsts ...uint64) (data []byte) {
	shape := models.Shape{Width: 3, High: 1}
	frame := func(content []byte) {
		data = append(binary.LittleEndian.AppendUint32(data, uint32(len(content))), content...)
	}
	header, _ := json.Marshal(Header{Shape: shape, From: 4, Count: 4})
	frame(header)
	for _, first := range firsts {
		frame(models.NewBatch(shape, first, 2).Encode())
	}
	return data
}

func TestOnlyAWholeStreamIsAccepted(t *testing.T) {
	whole := stream(4, 6)
	if err := readBlocks(bytes.NewReader(whole), new(counter)); err != nil {
		t.Fatal(err)
	}
	broken := [][]byte{stream(6, 4), stream(4, 4), stream(4, 7)}
	for n := range whole {
		broken = append(broken, whole[:n])
	}
	for _, data := range broken {
		if readBlocks(bytes.NewReader(data), new(counter)) == nil {
			t.Errorf("accepted %q", data)
		}
	}
}

func FuzzReadBlocks(f *testing.F) {
	f.Add(stream(4, 6))
	f.Fuzz(func(t *testing.T, data []byte) {
		var c counter
		if err := readBlocks(bytes.NewReader(data), &c); c.gap || err == nil && c.next != c.header.From+c.header.Count {
			t.Fatalf("the sink got %+v, and the error was %v", c, err)
		}
	})
}
