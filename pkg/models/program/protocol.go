package program

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/coalesce/coalesce/pkg/models"
)

const maxStates = 1 << 24

// A greeting is a program's first line: "coalesce 1 STATES active|passive".
type greeting struct {
	states int
	active bool
}

func parseGreeting(line string) (greeting, error) {
	if words := strings.Fields(line); len(words) == 4 && words[0] == "coalesce" && words[1] == "1" {
		states, err := strconv.Atoi(words[2])
		if err != nil || states < 1 || states > maxStates {
			return greeting{}, fmt.Errorf("has %s states, and must have from 1 to %d", models.Quote(words[2]), maxStates)
		}
		if words[3] == "active" || words[3] == "passive" {
			return greeting{states, words[3] == "active"}, nil
		}
	}
	return greeting{}, fmt.Errorf(`began with %s, and must begin with "coalesce 1 STATES active" or "... passive"`, models.Quote(line))
}

func parseStates(line string, count, limit int) ([]int, error) {
	states := make([]int, 0, count)
	for word := range strings.FieldsSeq(line) {
		x, err := strconv.Atoi(word)
		if err != nil || x < 0 || x >= limit {
			return nil, fmt.Errorf("gave %s, which is not a state from 0 to %d", models.Quote(word), limit-1)
		}
		states = append(states, x)
	}
	if len(states) != count {
		return nil, fmt.Errorf("gave %d states when it was asked for %d", len(states), count)
	}
	return states, nil
}
