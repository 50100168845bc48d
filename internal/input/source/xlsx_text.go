package source

import (
	"bytes"
	"strconv"
	"unicode/utf8"
)

// sharedStrings holds a workbook's texts end to end.
type sharedStrings struct {
	text []byte
	ends []uint32
}

func (b *workbook) readStrings(part string) error {
	s := &b.strings
	var item []byte
	return b.eachTag(part, func(m *markup) (err error) {
		if !m.opens("si") {
			return nil
		}
		item, err = appendRichText(item[:0], m, "si")
		if err != nil {
			return err
		}
		// An end is counted twice, for the copy that growing leaves behind.
		if err := b.hold(len(item) + 8); err != nil {
			return err
		}
		if len(s.text)+len(item) > smallFileBytes && cap(s.text) < 2*smallFileBytes {
			s.text = append(make([]byte, 0, max(min(b.part(part).UncompressedSize64, b.mostHeld()), 2*smallFileBytes)), s.text...)
		}
		s.text = append(s.text, item...)
		s.ends = append(s.ends, uint32(len(s.text)))
		return nil
	})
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

// appendRichText appends the text up to the end of an element, without its formatting and phonetic guides.
func appendRichText(to []byte, m *markup, element string) ([]byte, error) {
	inText, inGuide := element == "v", false
	for start, depth := len(to), m.depth; len(to) <= maxRowMarkup; {
		if err := m.next(); err != nil {
			return to, err
		}
		switch {
		case m.depth < depth && !m.closes(element):
			return to, errDamaged
		case m.depth < depth:
			return to[:start+len(resolveEscapes(to[start:]))], nil
		case m.token == openTag:
			inText, inGuide = m.opens("t"), inGuide || m.opens("rPh")
		case m.token == closeTag:
			inText, inGuide = false, inGuide && !m.closes("rPh")
		case !inText || inGuide:
		case m.token == escapedText:
			to = appendUnescaped(to, m.content)
		case m.token == literalText:
			to = append(to, m.content...)
		}
	}
	return to, errLongToken
}

// resolveEscapes replaces each _xHHHH_, by which a workbook writes a character that XML cannot hold, in place.
func resolveEscapes(text []byte) []byte {
	const length = len("_x000A_")
	if len(text) < length || !bytes.Contains(text, []byte("_x")) {
		return text
	}
	resolved := text[:0]
	for len(text) > 0 {
		if len(text) >= length && text[0] == '_' && text[1] == 'x' && text[length-1] == '_' {
			if code, err := strconv.ParseUint(string(text[2:length-1]), 16, 16); err == nil {
				resolved = utf8.AppendRune(resolved, rune(code))
				text = text[length:]
				continue
			}
		}
		resolved = append(resolved, text[0])
		text = text[1:]
	}
	return resolved
}
