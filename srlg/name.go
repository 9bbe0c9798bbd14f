package srlg

import (
	"crypto/sha256"
	"encoding/binary"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// MaxAdvertised is the largest ID that a router can advertise.
const MaxAdvertised ID = 1<<32 - 1

// NamedID returns the ID of a risk that has only a name. It depends on nothing
// but the name as [Fold] gives it, so it survives reloads and restarts. It lies
// above [MaxAdvertised] and below 2⁵³, which any JSON reader holds exactly.
//
// Two names could get one ID. Their risks would then count as one, which errs
// on the side of "shared".
func NamedID(name string) ID {
	sum := sha256.Sum256([]byte(Fold(name)))
	return 1<<52 | ID(binary.BigEndian.Uint64(sum[:])>>12)
}

// Fold returns the form in which names are compared: without regard to letter
// case, spacing, the kind of dash or apostrophe, or how Unicode composes an
// accent.
func Fold(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		name = strings.Map(plainPunctuation, cases.Fold().String(norm.NFKC.String(name)))
	}
	if name = strings.ToLower(name); strings.ContainsFunc(name, unicode.IsSpace) {
		name = strings.Join(strings.Fields(name), " ")
	}
	return name
}

// plainPunctuation undoes what word processors do to typed text.
func plainPunctuation(r rune) rune {
	switch {
	case unicode.Is(unicode.Dash, r):
		return '-'
	case r == '‘' || r == '’':
		return '\''
	case unicode.Is(unicode.Cf, r): // invisible
		return -1
	}
	return r
}
