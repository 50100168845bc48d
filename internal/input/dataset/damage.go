package dataset

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
)

// The functions here recognise what spreadsheets and typists do to values.

func isDigit(b byte) bool { return b-'0' <= 9 }

func hasDigit(text []byte) bool { return slices.ContainsFunc(text, isDigit) }

func allDigits(text []byte) bool {
	return len(text) > 0 && !slices.ContainsFunc(text, func(b byte) bool { return !isDigit(b) })
}

// wordSet folds the words of a list, in which an underscore stands for a space.
func wordSet(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[dialect.Fold(word)] = true
	}
	return set
}

var placeholderWords = wordSet(`none nil n.a. n.a n/d n.d. not_applicable not_available unknown missing blank (blank) (none) (null) (empty) empty
	undefined tbd tbc no_case no_family single individual keine kein keiner k.a. unbekannt (leer) aucun aucune néant inconnu (vide) s/o
	ninguno ninguna desconocido nessuno nenhum geen n.v.t. ingen`)

// isPlaceholder reports whether text is what people type for "none": a word, or punctuation alone.
func isPlaceholder(text []byte) bool {
	const longest = 16
	if len(text) == 0 || len(text) > longest || hasDigit(text) {
		return false
	}
	isMark := func(r rune) bool { return unicode.IsPunct(r) || unicode.IsSpace(r) || r == '−' }
	return len(bytes.TrimFunc(text, isMark)) == 0 || placeholderWords[dialect.Fold(string(text))]
}

// isFloatForm is true of a whole number that was saved as a float, such as 12.0.
func isFloatForm(text []byte) bool {
	whole, fraction, found := bytes.Cut(text, []byte{'.'})
	return found && allDigits(whole) && len(fraction) > 0 && len(bytes.Trim(fraction, "0")) == 0
}
