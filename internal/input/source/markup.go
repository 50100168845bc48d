package source

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"unicode/utf8"
)

// markup splits XML into tags and text. Unlike encoding/xml it bounds a token and allocates nothing for one, which
// makes it fast enough to go through a sheet twice.
type markup struct {
	from io.Reader
	// window is the part of buffer that is read and not yet split.
	buffer, window []byte
	// offset counts the bytes that are split.
	offset int64
	// depth counts the open elements, and rooted is true once there has been one.
	depth  int
	rooted bool
	// selfClosed is true if the last tag closes itself.
	selfClosed bool

	token tokenKind
	// name is a tag's, without its prefix. content is its attributes, or the text. Both are valid until the next token.
	name, content []byte
}

type tokenKind uint8

const (
	openTag tokenKind = iota
	closeTag
	escapedText
	literalText
	otherToken
)

var errLongToken = errors.New("a token is too long")

func newMarkup(from io.Reader) *markup { return &markup{from: from, buffer: make([]byte, 1<<14)} }

func (m *markup) opens(name string) bool  { return m.token == openTag && string(m.name) == name }
func (m *markup) closes(name string) bool { return m.token == closeTag && string(m.name) == name }

// next moves to the next token. It returns io.EOF only after a whole document.
func (m *markup) next() error {
	if m.selfClosed {
		m.selfClosed = false
		m.token = closeTag
		m.depth--
		return nil
	}
	for {
		if n := m.split(); n > 0 {
			m.window = m.window[n:]
			m.offset += int64(n)
			return nil
		}
		if err := m.refill(); err != nil {
			return err
		}
	}
}

func (m *markup) refill() error {
	if len(m.window) >= maxRowMarkup {
		return errLongToken
	}
	if 2*len(m.window) > len(m.buffer) {
		m.buffer = make([]byte, 2*len(m.buffer))
	}
	kept := copy(m.buffer, m.window)
	filled := kept
	var err error
	for err == nil && filled < len(m.buffer) {
		var n int
		n, err = m.from.Read(m.buffer[filled:])
		filled += n
	}
	m.window = m.buffer[:filled]
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case filled > kept:
		return nil
	case m.rooted && m.depth == 0:
		return io.EOF
	default:
		return errDamaged
	}
}

// split returns the length of the window's first token, or 0 if the window does not hold all of it.
func (m *markup) split() int {
	w := m.window
	switch {
	case len(w) < 2:
		return 0
	case w[0] != '<':
		end := max(bytes.IndexByte(w, '<'), 0)
		m.token = escapedText
		m.content = w[:end]
		return end
	case w[1] == '?':
		return m.splitBetween("<?", "?>", otherToken)
	case w[1] != '!':
		return m.splitTag()
	case bytes.HasPrefix(w, []byte("<![CDATA[")):
		return m.splitBetween("<![CDATA[", "]]>", literalText)
	case bytes.HasPrefix(w, []byte("<!--")):
		return m.splitBetween("<!--", "-->", otherToken)
	default:
		return m.splitBetween("<!", ">", otherToken)
	}
}

func (m *markup) splitBetween(start, end string, token tokenKind) int {
	content, _, found := bytes.Cut(m.window[len(start):], []byte(end))
	if !found {
		return 0
	}
	m.token = token
	m.content = content
	return len(start) + len(content) + len(end)
}

func (m *markup) splitTag() int {
	w, start := m.window, 1
	closing := w[1] == '/'
	if closing {
		start++
	}
	end := start
	for ; end < len(w) && w[end] > ' ' && w[end] != '>' && w[end] != '/'; end++ {
		if w[end] == ':' {
			start = end + 1
		}
	}
	var quote byte
	for i := end; i < len(w); i++ {
		switch b := w[i]; {
		case b == quote:
			quote = 0
		case quote != 0:
		case b == '"' || b == '\'':
			quote = b
		case b == '>':
			m.name, m.content = w[start:end], w[end:i]
			m.enter(closing, w[i-1] == '/')
			return i + 1
		}
	}
	return 0
}

func (m *markup) enter(closing, selfClosed bool) {
	if closing {
		m.token = closeTag
		m.depth--
		return
	}
	m.token = openTag
	m.depth++
	m.rooted = true
	m.selfClosed = selfClosed
}

// cutAttribute takes the first attribute of a tag's content. The name is without its prefix, and nil if there is none.
func cutAttribute(content []byte) (name, value, rest []byte) {
	start, i := 0, 0
	for ; i < len(content) && content[i] != '='; i++ {
		if content[i] == ':' || content[i] <= ' ' && i == start {
			start = i + 1
		}
	}
	name = content[start:i]
	for len(name) > 0 && name[len(name)-1] <= ' ' {
		name = name[:len(name)-1]
	}
	for i < len(content) && content[i] != '"' && content[i] != '\'' {
		i++
	}
	for end := i + 1; end < len(content); end++ {
		if content[end] == content[i] {
			return name, content[i+1 : end], content[end+1:]
		}
	}
	return nil, nil, nil
}

// rawAttribute returns the value of an open tag's attribute as it is written.
func (m *markup) rawAttribute(wanted string) []byte {
	for name, value, rest := cutAttribute(m.content); name != nil; name, value, rest = cutAttribute(rest) {
		if string(name) == wanted {
			return value
		}
	}
	return nil
}

func (m *markup) attribute(name string) string {
	return string(appendUnescaped(nil, m.rawAttribute(name)))
}

func (m *markup) flag(name string) bool { return isTrue(m.rawAttribute(name)) }

func isTrue(text []byte) bool { return string(text) == "1" || string(text) == "true" }

var entities = map[string]rune{"amp": '&', "lt": '<', "gt": '>', "quot": '"', "apos": '\''}

// appendUnescaped resolves XML's references to characters, and ends lines as XML does.
func appendUnescaped(to, text []byte) []byte {
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '&':
			r, length := readReference(text[i:])
			to = utf8.AppendRune(to, r)
			i += length - 1
		case b != '\r':
			to = append(to, b)
		case i+1 == len(text) || text[i+1] != '\n':
			to = append(to, '\n')
		}
	}
	return to
}

// readReference takes an ampersand that begins no reference for itself.
func readReference(text []byte) (r rune, length int) {
	const longest = len("&#x0010FFFF;")
	name, _, ended := bytes.Cut(text[1:min(len(text), longest)], []byte(";"))
	r, known := entities[string(name)]
	if digits, isNumber := bytes.CutPrefix(name, []byte("#")); isNumber {
		base := 10
		if hex, isHex := bytes.CutPrefix(digits, []byte("x")); isHex {
			digits, base = hex, 16
		}
		code, err := strconv.ParseUint(string(digits), base, 21)
		r, known = rune(code), err == nil
	}
	if !ended || !known {
		return '&', 1
	}
	return r, len(name) + 2
}
