package input

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
)

// A workbook is an xlsx file: a zip of XML parts, as in ECMA-376. Only the cells'
// values are wanted, and Excelize would add a quarter to every command's start-up.
type workbook struct {
	File
	parts  *zip.Reader
	budget int    // the bytes that may still be unpacked
	dates  []bool // whether each style shows a date
	index
}

// An index gathers the parts that the sheets refer to.
type index struct {
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Links []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
	Strings []richText `xml:"si"`
	Formats []format   `xml:"numFmts>numFmt"`
	Styles  []format   `xml:"cellXfs>xf"`
}

type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (t richText) String() string { return t.Text + strings.Join(t.Runs, "") }

type format struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

type sheet struct {
	Rows []struct {
		Number int    `xml:"r,attr"`
		Cells  []cell `xml:"c"`
	} `xml:"sheetData>row"`
}

type cell struct {
	Place  string   `xml:"r,attr"`
	Type   string   `xml:"t,attr"`
	Style  int      `xml:"s,attr"`
	Value  string   `xml:"v"`
	Inline richText `xml:"is"`
}

// readWorkbook returns the sheet wanted, or else the first with data, as text
// with tabs. Its lines are the sheet's rows.
func readWorkbook(f File, wanted string) (File, error) {
	parts, err := zip.NewReader(bytes.NewReader(f.Text), int64(len(f.Text)))
	if err != nil {
		return File{}, f.errorf(0, "check that the file is whole, or save it as CSV", "not a text file, nor a whole xlsx workbook")
	}
	w := &workbook{File: f, parts: parts, budget: MaxFileBytes}
	for _, name := range []string{"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml", "xl/styles.xml"} {
		if err := unpackPart(w, name, &w.index); err != nil {
			return File{}, err
		}
	}
	if len(w.Sheets) == 0 {
		return File{}, f.errorf(0, "unpack it, or save it as xlsx or CSV", "is a zip archive, and not an xlsx workbook")
	}
	w.findDates()
	var names []string
	for _, s := range w.Sheets {
		names = append(names, s.Name)
	}
	chosen := find(names, wanted)
	if wanted != "" && chosen < 0 {
		return File{}, f.errorf(0, "use one of: "+graph.Few(names, models.Quote), "has no sheet %s", models.Quote(wanted))
	}
	f.Text, f.separator = nil, '\t'
	for i, s := range w.Sheets {
		if wanted != "" && i != chosen || wanted == "" && strings.Contains(strings.ToLower(s.State), "hidden") {
			continue
		}
		if f.Text, err = w.text(s.ID); err != nil || len(f.Text) > 0 {
			if err == nil && wanted == "" && len(names) > 1 {
				f.note("read the sheet %s; for another of %s, write FILE.xlsx:SHEET", models.Quote(s.Name), graph.Few(names, models.Quote))
			}
			break
		}
	}
	return f, err
}

// unpackPart leaves into as it is if there is no such part.
func unpackPart[T index | sheet](w *workbook, name string, into *T) error {
	part, err := w.parts.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return w.damaged(err)
	}
	defer func() { _ = part.Close() }()
	data, err := w.unpack(part, w.budget)
	if err != nil {
		return err
	}
	w.budget -= len(data)
	if err := xml.Unmarshal(data, into); err != nil {
		return w.damaged(err)
	}
	return nil
}

var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func (w *workbook) findDates() {
	custom := map[int]bool{}
	for _, f := range w.Formats {
		custom[f.ID] = strings.ContainsAny(literals.ReplaceAllString(f.Code, ""), "dmyDMY")
	}
	for _, style := range w.Styles {
		w.dates = append(w.dates, custom[style.ID] || 14 <= style.ID && style.ID <= 22)
	}
}

func (w *workbook) text(id string) ([]byte, error) {
	var s sheet
	for _, link := range w.Links {
		if link.ID == id {
			name, absolute := strings.CutPrefix(link.Target, "/")
			if !absolute {
				name = path.Join("xl", name)
			}
			if err := unpackPart(w, name, &s); err != nil {
				return nil, err
			}
			break
		}
	}
	const mostRows, mostColumns = 1 << 20, 1 << 14
	var text []byte
	line, number := 1, 0
	for _, r := range s.Rows {
		number = max(number+1, r.Number)
		tabs, column := 0, -1
		for _, c := range r.Cells {
			if column = max(column+1, columnOf(c.Place)); number > mostRows || column >= mostColumns {
				return nil, w.damaged(errors.New("a cell is outside the sheet"))
			}
			value, err := w.value(c)
			if err != nil {
				return nil, err
			}
			if value == "" {
				continue
			}
			text = append(text, strings.Repeat("\n", number-line)+strings.Repeat("\t", column-tabs)+quote(value)...)
			if line, tabs = number, column; len(text) > MaxFileBytes {
				return nil, tooLarge(w.Name)
			}
		}
	}
	return text, nil
}

// columnOf returns 0 for A1, 26 for AA1, and -1 for no place.
func columnOf(place string) int {
	column := 0
	for _, letter := range place[:min(len(place), 4)] {
		if 'A' <= letter && letter <= 'Z' {
			column = 26*column + int(letter-'A') + 1
		}
	}
	return column - 1
}

// quote keeps a value in one cell and on one line. A comment stays a comment.
func quote(value string) string {
	if value = strings.Join(strings.Fields(value), " "); strings.HasPrefix(value, "# ") {
		return value
	}
	return `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
}

func (w *workbook) value(c cell) (string, error) {
	switch c.Type {
	case "s":
		i, err := strconv.Atoi(c.Value)
		if err != nil || i < 0 || i >= len(w.Strings) {
			return "", w.damaged(errors.New("a cell's text is missing"))
		}
		return w.Strings[i].String(), nil
	case "inlineStr":
		return c.Inline.String(), nil
	}
	// Excel makes a date of 1/3, and its count of days must not pass for a weight.
	if days, err := strconv.ParseFloat(c.Value, 64); err == nil && 0 <= c.Style && c.Style < len(w.dates) && w.dates[c.Style] {
		return time.Date(1899, 12, 30+int(days), 0, 0, 0, 0, time.UTC).Format(time.DateOnly), nil
	}
	return c.Value, nil
}
