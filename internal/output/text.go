package output

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

// A speller writes a state as numbers, each followed by a comma.
type speller struct {
	shape models.Shape
	bytes *[256]string // for two-valued states, the eight numbers in each byte
	state []int
}

func newSpeller(shape models.Shape) *speller {
	s := &speller{shape: shape}
	if shape.Bits() == 1 {
		eight := speller{shape: shape}
		eight.shape.Width, s.bytes = 8, new([256]string)
		for b := range s.bytes {
			s.bytes[b] = string(eight.append(nil, []byte{byte(b)}))
		}
	}
	return s
}

func (s *speller) append(dst, row []byte) []byte {
	rest := s.shape
	if s.bytes != nil {
		for _, b := range row[:rest.Width/8] {
			dst = append(dst, s.bytes[b]...)
		}
		row, rest.Width = row[rest.Width/8:], rest.Width%8
	}
	s.state = rest.Unpack(s.state[:0], row)
	for _, value := range s.state {
		dst = append(strconv.AppendInt(dst, int64(value), 10), ',')
	}
	return dst
}

// closeList replaces a trailing comma, if there is one, by end.
func closeList(dst []byte, end string) []byte {
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, end...)
}

// appendNumber writes the shortest text that reads back as x.
func appendNumber(dst []byte, x float64) []byte {
	if math.Abs(x) < 1e15 && x == math.Trunc(x) {
		return strconv.AppendInt(dst, int64(x), 10)
	}
	return strconv.AppendFloat(dst, x, 'g', -1, 64)
}

type jsonLines struct {
	buffer
	speller *speller
	keys    [][]byte
}

func (j *jsonLines) Begin(header client.Header) error {
	j.speller = newSpeller(header.Shape)
	for _, name := range header.Shape.Stats {
		key, err := json.Marshal(name)
		if err != nil {
			return err
		}
		j.keys = append(j.keys, append(key, ':'))
	}
	return nil
}

func (j *jsonLines) Write(batch *models.Batch) error {
	return j.rows(batch, func(dst []byte, i int) []byte {
		dst = strconv.AppendUint(append(dst, `{"index":`...), batch.First+uint64(i), 10)
		dst = strconv.AppendUint(append(dst, `,"steps":`...), batch.Steps[i], 10)
		dst = closeList(j.speller.append(append(dst, `,"state":[`...), batch.Row(i)), `],"stats":{`)
		for k, x := range batch.Stats(i) {
			dst = append(appendNumber(append(dst, j.keys[k]...), x), ',')
		}
		return closeList(dst, "}}\n")
	})
}

type commaSeparated struct {
	buffer
	speller *speller
}

func (c *commaSeparated) Begin(header client.Header) error {
	shape := header.Shape
	c.speller = newSpeller(shape)
	columns := append([]string{"index", "steps"}, shape.Stats...)
	if columns = append(columns, shape.Names...); shape.Names == nil {
		for i := range shape.Width {
			columns = append(columns, "s"+strconv.Itoa(i))
		}
	}
	taken := make(map[string]bool, len(columns))
	for i, name := range columns {
		// A spreadsheet would run a cell that starts like a formula.
		if strings.IndexAny(strings.TrimLeft(name, " "), "=+-@\t\r") == 0 {
			name = "'" + name
		}
		for taken[name] {
			name += "_"
		}
		columns[i], taken[name] = name, true
	}
	return csv.NewWriter(c.w).WriteAll([][]string{columns})
}

func (c *commaSeparated) Write(batch *models.Batch) error {
	return c.rows(batch, func(dst []byte, i int) []byte {
		dst = append(strconv.AppendUint(dst, batch.First+uint64(i), 10), ',')
		dst = append(strconv.AppendUint(dst, batch.Steps[i], 10), ',')
		for _, x := range batch.Stats(i) {
			dst = append(appendNumber(dst, x), ',')
		}
		return closeList(c.speller.append(dst, batch.Row(i)), "\n")
	})
}
