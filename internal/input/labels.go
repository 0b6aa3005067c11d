package input

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// isLabels reports whether cells can be names: distinct, and words or whole numbers.
func isLabels(cells []string) bool {
	seen := map[string]bool{}
	for _, cell := range cells {
		_, notNumber := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		_, notWhole := strconv.ParseUint(cell, 10, 64)
		if seen[cell] || notNumber == nil && notWhole != nil {
			return false
		}
		seen[cell] = true
	}
	return true
}

// names returns labels, or nil if they only count as R and pandas do by default.
func names(labels []string) []string {
	if counts(labels, "", "V", "X") {
		return nil
	}
	return labels
}

// counts reports whether labels count from 0 or 1, after one of the prefixes.
func counts(labels []string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		for from := range 2 {
			counting := true
			for i, label := range labels {
				counting = counting && strings.EqualFold(label, prefix+strconv.Itoa(from+i))
			}
			if counting {
				return true
			}
		}
	}
	return false
}

// positions returns where each of wanted is in have, or nil unless they are the
// same names. Letter case is ignored if need be, and so are the way accents are
// stored and the way R turns spaces and punctuation into dots.
func positions(wanted, have []string) []int {
	loose := func(name string) string {
		return strings.ToLower(punctuation.ReplaceAllString(norm.NFC.String(name), "."))
	}
	for _, key := range []func(string) string{strings.Clone, loose} {
		at := make(map[string]int, len(have))
		for i, name := range have {
			at[key(name)] = i
		}
		order := make([]int, 0, len(wanted))
		for _, name := range wanted {
			if i, ok := at[key(name)]; ok {
				order = append(order, i)
				delete(at, key(name))
			}
		}
		if len(order) == len(wanted) && len(order) == len(have) {
			return order
		}
	}
	return nil
}

var punctuation = regexp.MustCompile(`[^\pL\pN]`)

// find returns where name is, in another letter case if need be, or -1.
func find(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
