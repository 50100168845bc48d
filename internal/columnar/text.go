package columnar

import (
	"bytes"
	"encoding/binary"
)

func appendPrefixed[T string | []byte](plain []byte, value T) []byte {
	return append(binary.LittleEndian.AppendUint32(plain, uint32(len(value))), value...)
}

// textContents bounds the values in plain, each of which follows its length.
func (g *gathered) textContents() contents {
	var least, most []byte
	for rest := g.plain; len(rest) > 0; {
		value := rest[4:][:binary.LittleEndian.Uint32(rest)]
		rest = rest[4+len(value):]
		if least == nil || bytes.Compare(value, least) < 0 {
			least = value
		}
		if most == nil || bytes.Compare(value, most) > 0 {
			most = value
		}
	}
	all := g.unbounded()
	all.least, all.most = bytes.Clone(least), bytes.Clone(most)
	return all
}

// Text is a required column of text that seldom repeats.
func Text[R any](field func(*R) string) Column[R] { return &texts[R]{field: field} }

type texts[R any] struct {
	gathered
	field func(*R) string
}

func (c *texts[R]) add(rows []R) int {
	plain := c.plain
	for i := range rows {
		plain = appendPrefixed(plain, c.field(&rows[i]))
	}
	c.plain = plain
	return len(plain)
}

func (c *texts[R]) contents() contents { return c.textContents() }

// Opaque is a required column of bytes that would not compress.
func Opaque[R any](field func(*R) []byte) Column[R] { return &blobs[R]{field: field} }

type blobs[R any] struct {
	gathered
	field func(*R) []byte
}

func (c *blobs[R]) add(rows []R) int {
	for i := range rows {
		c.plain = appendPrefixed(c.plain, c.field(&rows[i]))
	}
	return len(c.plain)
}

func (c *blobs[R]) contents() contents { return contents{plain: c.plain, opaque: true} }

// Label is a required column of text that repeats, and so has a dictionary.
func Label[R any](field func(*R) string) Column[R] {
	return &labels[R]{field: field, known: map[string]int32{}}
}

// OptionalLabel is a Label that is null where it is blank.
func OptionalLabel[R any](field func(*R) string) Column[R] {
	return &labels[R]{field: field, known: map[string]int32{}, optional: true}
}

type labels[R any] struct {
	gathered
	field    func(*R) string
	optional bool
	known    map[string]int32
	codes    []int32
	// recent spares most values the map. A value's slot follows from its length and its ends.
	recent [256]label
}

type label struct {
	text string
	// number is the code plus one, or 0 in a slot that is empty.
	number int32
}

func (c *labels[R]) reset() {
	c.gathered.reset()
	c.codes = c.codes[:0]
	clear(c.known)
	clear(c.recent[:])
}

func (c *labels[R]) add(rows []R) int {
	for i := range rows {
		text := c.field(&rows[i])
		if c.optional && !c.note(text != "") {
			continue
		}
		slot := &c.recent[slotOf(text)]
		if slot.number == 0 || slot.text != text {
			*slot = label{text, c.code(text) + 1}
		}
		c.codes = append(c.codes, slot.number-1)
	}
	return len(c.plain) + len(c.codes)
}

func slotOf(text string) uint8 {
	if text == "" {
		return 0
	}
	return uint8(len(text))*67 + text[0]*29 + text[len(text)/2]*11 + text[len(text)-1]
}

func (c *labels[R]) code(text string) int32 {
	code, found := c.known[text]
	if !found {
		code = int32(len(c.known))
		c.known[text] = code
		c.plain = appendPrefixed(c.plain, text)
	}
	return code
}

func (c *labels[R]) contents() contents {
	all := c.textContents()
	all.coded, all.entries, all.codes = true, len(c.known), c.codes
	return all
}
