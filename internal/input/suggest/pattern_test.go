package suggest

import (
	"encoding/json"
	"os"
	"slices"
	"testing"
)

func TestPatterns(t *testing.T) {
	var table struct {
		Names []string
		Cases []struct {
			Typed            string
			Matches, Guesses []string
		}
	}
	text, err := os.ReadFile("testdata/patterns.json")
	if err == nil {
		err = json.Unmarshal(text, &table)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range table.Cases {
		p := NewPattern(c.Typed)
		matches := slices.DeleteFunc(slices.Clone(table.Names), func(name string) bool { return !p.Matches(name) })
		if !slices.Equal(matches, c.Matches) {
			t.Errorf("%q matches %q, want %q", c.Typed, matches, c.Matches)
		}
		if guesses := p.Guesses(slices.Values(table.Names)); len(matches) == 0 && !slices.Equal(guesses, c.Guesses) {
			t.Errorf("%q suggests %q, want %q", c.Typed, guesses, c.Guesses)
		}
	}
}
