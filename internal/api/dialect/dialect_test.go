package dialect

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/fault"
)

func TestValidationNamesTheSetting(t *testing.T) {
	assert.NoError(t, Dialect{}.Validate())
	assert.NoError(t, Dialect{Columns: map[string]string{"prob_*": "score_*"}, Locations: map[string]string{"TX": "Texas", "tx": "TEXAS"}}.Validate())
	for want, d := range map[string]Dialect{
		`the encoding "klingon"`:     {Encoding: "klingon"},
		`the delimiter "x"`:          {Delimiter: "x"},
		`the decimal mark ";"`:       {Decimal: ";"},
		`the date order "ydm"`:       {DateOrder: "ydm"},
		"a * must end both":          {Columns: map[string]string{"prob_*": "score"}},
		"neither may be blank":       {Columns: map[string]string{"Client No": " "}},
		`locations maps "tx" to two`: {Locations: map[string]string{"TX": "Texas", "tx": "Utah"}},
	} {
		assert.ErrorContains(t, d.Validate(), want)
		assert.True(t, fault.IsBadInput(d.Validate()), want)
	}
}

func TestSettingsMayBeWordsOrMarks(t *testing.T) {
	for setting, want := range map[string]byte{"": 0, "Semicolon": ';', "tab": '\t', `\t`: '\t', "|": '|', "~": '~', `"`: 0, ";;": 0} {
		assert.Equal(t, want, Delimiter(Dialect{Delimiter: setting}), setting)
	}
	for setting, want := range map[string]byte{"": 0, "Point": '.', ".": '.', "comma": ',', ",": ','} {
		assert.Equal(t, want, DecimalMark(Dialect{Decimal: setting}), setting)
	}
	assert.Equal(t, "mdy", DateOrders[DateOrder(Dialect{DateOrder: "MDY"})])
}

func TestCharsets(t *testing.T) {
	for name, encoded := range map[string]string{"UTF_8-sig": "ü", "utf16": "\xfc\x00", " Windows-1252": "\xfc", "IBM850": "\x81"} {
		decoded, err := Charset(Dialect{Encoding: name}).NewDecoder().String(encoded)
		require.NoError(t, err)
		assert.Equal(t, "ü", decoded, name)
	}
}

func TestSpellingsOfOneNameMatch(t *testing.T) {
	assert.Equal(t, "Zürich Nord", Tidy("\uFEFF Zu\u0308rich \u00A0Nord\u200B "))
	for _, spelling := range []string{"Val d'Oise", " VAL-D’OISE", "val__d'oise", "Val–d'Oise\u200E"} {
		assert.Equal(t, "val_d'oise", Fold(spelling))
	}
	assert.NotEqual(t, Fold("Zurich"), Fold("Zürich"))
}
