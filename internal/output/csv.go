package output

import (
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

type commaSeparated struct {
	buffer
	speller *speller
	labels  [][]byte
}

// appendCell appends a user's text, so that it stays text, and a comma.
func appendCell(dst []byte, text string) []byte {
	if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 { // A spreadsheet would run it.
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\"\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(append(dst, text...), ',')
}

func (c *commaSeparated) Begin(header client.Header) error {
	shape := header.Shape
	c.speller = newSpeller(shape)
	for _, label := range shape.Labels {
		c.labels = append(c.labels, appendCell(nil, label))
	}
	columns := slices.Concat([]string{"index", "steps"}, shape.Stats, stateColumns(shape))
	if shape.TourLength > 0 {
		columns = slices.Insert(columns, 1, "tour")
	}
	taken := make(map[string]bool, len(columns))
	for _, name := range columns {
		for taken[name] {
			name += "_"
		}
		c.data, taken[name] = appendCell(c.data, name), true
	}
	c.data = closeList(c.data, "\n")
	return c.flush()
}

func stateColumns(shape models.Shape) (columns []string) {
	switch {
	case shape.Coordinates != nil:
		return shape.Coordinates
	case shape.Labels != nil:
		return []string{"state", "label"}
	case shape.Scalar:
		return []string{"state"}
	case shape.Names != nil:
		return shape.Names
	}
	for i := range shape.Width {
		columns = append(columns, "s"+strconv.Itoa(i))
	}
	return columns
}

func (c *commaSeparated) Write(batch *models.Batch) error {
	return c.rows(batch, func(dst []byte, i int) []byte {
		start, index := len(dst), batch.First+uint64(i)
		dst = append(strconv.AppendUint(dst, index, 10), ',')
		if length := c.speller.shape.TourLength; length > 0 {
			dst = append(strconv.AppendUint(dst, index/length, 10), ',')
		}
		dst = append(strconv.AppendUint(dst, batch.Steps[i], 10), ',')
		for _, x := range batch.Stats(i) {
			dst = append(appendNumber(dst, x), ',')
		}
		if c.speller.shape.Coordinates != nil {
			return c.appendPoints(dst, start, batch.Row(i))
		}
		if dst = c.speller.append(dst, batch.Row(i)); c.labels != nil {
			dst = append(dst, c.speller.label(c.labels)...)
		}
		return closeList(dst, "\n")
	})
}

// appendPoints gives each point a line that begins as dst does from start. An
// empty pattern gets one line, with no coordinates.
func (c *commaSeparated) appendPoints(dst []byte, start int, row []byte) []byte {
	coordinates, end := len(c.speller.shape.Coordinates), len(dst)
	if len(row) == 0 {
		return closeList(append(dst, strings.Repeat(",", coordinates)...), "\n")
	}
	for p := range slices.Chunk(row, 8*coordinates) {
		if len(dst) > end {
			dst = append(dst, dst[start:end]...)
		}
		dst = closeList(c.speller.append(dst, p), "\n")
	}
	return dst
}
