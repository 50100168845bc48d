package source

import (
	"bytes"
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

// sharedStrings holds a workbook's texts end to end.
type sharedStrings struct {
	text []byte
	ends []int
}

func (s *sharedStrings) read(decoder *xml.Decoder) error {
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return err
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			s.text, err = appendRichText(s.text, decoder, "si")
			if err != nil {
				return err
			}
			s.ends = append(s.ends, len(s.text))
		} else if end, ok := token.(xml.EndElement); ok && end.Name.Local == "sst" {
			return nil
		}
	}
}

func (s *sharedStrings) at(i int) ([]byte, bool) {
	switch {
	case i < 0 || i >= len(s.ends):
		return nil, false
	case i == 0:
		return s.text[:s.ends[0]], true
	default:
		return s.text[s.ends[i-1]:s.ends[i]], true
	}
}

// escapePattern is how a workbook writes a character that XML cannot hold.
var escapePattern = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// appendRichText appends the text up to the end of an element, without its formatting and phonetic guides.
func appendRichText(to []byte, decoder *xml.Decoder, element string) ([]byte, error) {
	inText, inGuide := element == "v", false
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return to, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			inText, inGuide = token.Name.Local == "t", inGuide || token.Name.Local == "rPh"
		case xml.EndElement:
			if token.Name.Local == element {
				return to, nil
			}
			inText, inGuide = false, inGuide && token.Name.Local != "rPh"
		case xml.CharData:
			if inText && !inGuide {
				to = append(to, unescapeText(token)...)
			}
		}
	}
}

func unescapeText(text []byte) []byte {
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	return escapePattern.ReplaceAllFunc(text, func(escape []byte) []byte {
		code, _ := strconv.ParseUint(string(escape[2:6]), 16, 16)
		return []byte(string(rune(code)))
	})
}

// numberFormat is what a cell's format says about its number.
type numberFormat struct {
	date bool
	// zeros is the width to which a format such as 00000 pads an id.
	zeros int
}

func (b *workbook) readStyles(decoder *xml.Decoder) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	if err := decoder.Decode(&styles); err != nil {
		return err
	}
	custom := map[int]numberFormat{}
	for _, f := range styles.Custom {
		custom[f.ID] = parseFormat(f.Code)
	}
	for _, f := range styles.Cells {
		parsed, found := custom[f.ID]
		if !found {
			// These are the built-in formats that show a date.
			parsed.date = f.ID >= 14 && f.ID <= 17 || f.ID == 22 || f.ID >= 27 && f.ID <= 31 || f.ID == 36 || f.ID >= 50 && f.ID <= 58
		}
		b.formats = append(b.formats, parsed)
	}
	return nil
}

// literalPattern matches the quoted text, colours, locales and escaped characters of a format.
var literalPattern = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func parseFormat(code string) numberFormat {
	const widestID = 40
	if len(code) <= widestID && strings.Trim(code, "0") == "" {
		return numberFormat{zeros: len(code)}
	}
	return numberFormat{date: strings.ContainsAny(literalPattern.ReplaceAllString(code, ""), "dDyY")}
}
