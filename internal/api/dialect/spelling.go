package dialect

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Tidy returns a name without stray spaces and invisible marks, and with its accents composed.
func Tidy(name string) string {
	visible := strings.Map(func(r rune) rune {
		if IsInvisible(r) {
			return -1
		}
		return r
	}, name)
	return norm.NFC.String(strings.Join(strings.Fields(visible), " "))
}

// IsInvisible is true of byte-order marks, zero-width spaces and marks of direction.
func IsInvisible(r rune) bool {
	return r == '\uFEFF' || r == '\u200B' || r == '\u200E' || r == '\u200F' || r == '\u2060'
}

// Fold returns the key by which headers and locations match: case, stray spaces,
// the style of an apostrophe and the choice of space, hyphen or underscore make no difference.
func Fold(name string) string {
	folded := strings.ReplaceAll(cases.Fold().String(norm.NFKC.String(Tidy(name))), "’", "'")
	return strings.Join(strings.FieldsFunc(folded, IsSeparator), "_")
}

// ValueKey returns the key by which values match. Unlike Fold it keeps separators, since -1 is not 1.
func ValueKey(value string) string {
	return strings.ReplaceAll(cases.Fold().String(Tidy(value)), "’", "'")
}

// IsSeparator is true of what may stand between the words of a name.
func IsSeparator(r rune) bool { return r == '_' || unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) }
