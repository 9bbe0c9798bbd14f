package suggest

import (
	"iter"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	maxGuesses = 3
	maxGuessed = 40 // letters
	// slipPercent is the share of the typed letters that may be wrong in a guess.
	slipPercent = 45
)

// A Pattern is part of a name as somebody types it into a filter: whatever the case, the
// accents, and the spaces or dashes between words. The page's match.js has the same rule,
// and testdata/patterns.json holds both to it.
type Pattern struct{ folded string }

// NewPattern returns the pattern of a text. An empty one matches all.
func NewPattern(typed string) Pattern { return Pattern{fold(strings.TrimSpace(typed))} }

// Matches reports whether a name has the part.
func (p Pattern) Matches(name string) bool { return strings.Contains(fold(name), p.folded) }

// Guesses returns the first few of the names that come closest to having the part, if
// they are close enough for a slip.
func (p Pattern) Guesses(names iter.Seq[string]) (guesses []string) {
	typed := []rune(p.folded)
	if len(typed) <= 3 || len(typed) > maxGuessed {
		return nil
	}
	least, column := len(typed)*slipPercent/100, make([]int, len(typed)+1)
	for name := range names {
		edits := editsWithin(typed, fold(name), column)
		if edits < least {
			least, guesses = edits, nil
		}
		if edits == least && len(guesses) < maxGuesses && !slices.Contains(guesses, name) {
			guesses = append(guesses, name)
		}
	}
	return guesses
}

// editsWithin returns the fewest edits that turn a text into some part of a name
// (Sellers, 1980). The column has one more place than the text.
func editsWithin(text []rune, name string, column []int) int {
	for i := range column {
		column[i] = i
	}
	least := len(text)
	for _, letter := range name {
		diagonal := 0
		for i, typed := range text {
			if typed != letter {
				diagonal++
			}
			diagonal, column[i+1] = column[i+1], min(diagonal, column[i+1]+1, column[i]+1)
		}
		least = min(least, column[len(text)])
	}
	return least
}

// plainLetters spells those that Unicode does not split into a base and an accent.
var plainLetters = strings.NewReplacer("ø", "o", "æ", "ae", "œ", "oe", "ß", "ss", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "ı", "i")

// fold returns a name without case or accents, and with one dash between words. Most
// names are like that already, and cost no copy.
func fold(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII || r <= ' ' || r == '_' }) && !strings.Contains(name, "--") {
		return strings.ToLower(name)
	}
	between := false
	return plainLetters.Replace(strings.Map(func(r rune) rune {
		was := between
		switch between = unicode.IsSpace(r) || r == '_' || unicode.Is(unicode.Pd, r); {
		case between && was, unicode.IsMark(r):
			return -1
		case between:
			return '-'
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(name)))
}
