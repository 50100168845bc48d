package warehouse

import (
	"fmt"
	"strings"
	"time"
)

// An open window runs between dates that every database can hold.
var (
	earliest = time.Date(1800, 1, 1, 0, 0, 0, 0, time.UTC)
	latest   = time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)
)

// TakesWindow reports whether a query has :from or :to as a parameter, and not merely in a string, a name or a comment.
func TakesWindow(config Config, query string) bool {
	d, err := dialectOf(config)
	if err != nil {
		return false // Open gives the error.
	}
	_, args := d.bindWindow(query, time.Time{}, time.Time{})
	return len(args) > 0
}

// bindWindow replaces each :from and :to with a parameter, and returns the parameters' values.
func (d *dialect) bindWindow(query string, from, to time.Time) (string, []any) {
	if from.IsZero() {
		from = earliest
	}
	if to.IsZero() {
		to = latest
	}
	edges := map[string]time.Time{":from": from, ":to": to}
	var bound strings.Builder
	var args []any
	for query != "" {
		length := d.syntax.tokenLength(query)
		token := query[:length]
		if edge, ok := edges[strings.ToLower(token)]; ok {
			args = append(args, d.encodeTime(edge.UTC()))
			token = fmt.Sprintf(d.windowEdge, d.placeholder(len(args)))
		}
		bound.WriteString(token)
		query = query[length:]
	}
	return bound.String(), args
}

// syntax is how a database's strings, names and comments differ from standard SQL's.
type syntax struct {
	backslashEscapes bool // 'it\'s'
	escapeStrings    bool // E'it\'s'
	dollarQuotes     bool // $tag$it's$tag$
	bracketNames     bool // [a name]
	pathColons       bool // document:field
	nestedComments   bool
	mysqlComments    bool // # starts one, and -- does only before a space
}

// tokenLength measures the string, quoted name, comment, word, cast, parameter
// or single byte that text starts with. One that is left open runs to the end.
func (s syntax) tokenLength(text string) int {
	first, rest := text[0], text[1:]
	switch {
	case first == '\'' || first == '"':
		return quotedLength(text, s.backslashEscapes)
	case first == '`':
		return quotedLength(text, false)
	case first == '[' && s.bracketNames:
		return lengthThrough(text, 1, "]")
	case (first == 'E' || first == 'e') && s.escapeStrings && strings.HasPrefix(rest, "'"):
		return 1 + quotedLength(rest, true)
	case first == '$' && s.dollarQuotes:
		return dollarQuotedLength(text)
	case s.startsLineComment(text):
		return lengthThrough(text, 1, "\n")
	case strings.HasPrefix(text, "/*"):
		return s.blockCommentLength(text)
	case strings.HasPrefix(text, "::"):
		return 2
	case first == ':':
		return 1 + wordLength(rest)
	}
	length := wordLength(text)
	if field, colon := strings.CutPrefix(text[length:], ":"); s.pathColons && length > 0 && colon && wordLength(field) > 0 {
		return length + 1 + wordLength(field)
	}
	return max(1, length)
}

func (s syntax) startsLineComment(text string) bool {
	rest, dashes := strings.CutPrefix(text, "--")
	if s.mysqlComments {
		return text[0] == '#' || dashes && (rest == "" || rest[0] <= ' ')
	}
	return dashes
}

func (s syntax) blockCommentLength(text string) int {
	depth := 1
	for i := 2; i+1 < len(text); i++ {
		if pair := text[i : i+2]; pair == "*/" {
			depth--
			if depth == 0 {
				return i + 2
			}
			i++
		} else if pair == "/*" && s.nestedComments {
			depth++
			i++
		}
	}
	return len(text)
}

func quotedLength(text string, backslashEscapes bool) int {
	quote := text[0]
	for i := 1; i < len(text); i++ {
		doubled := text[i] == quote && i+1 < len(text) && text[i+1] == quote
		if doubled || text[i] == '\\' && backslashEscapes {
			i++
		} else if text[i] == quote {
			return i + 1
		}
	}
	return len(text)
}

func dollarQuotedLength(text string) int {
	tag, _, closed := strings.Cut(text[1:], "$")
	if !closed || wordLength(tag) < len(tag) {
		return 1
	}
	delimiter := text[:len(tag)+2]
	return lengthThrough(text, len(delimiter), delimiter)
}

// lengthThrough measures text up to the end of the first closer at or after start.
func lengthThrough(text string, start int, closer string) int {
	if i := strings.Index(text[start:], closer); i >= 0 {
		return start + i + len(closer)
	}
	return len(text)
}

func wordLength(text string) int {
	for i := range len(text) {
		c := text[i]
		letter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c >= 0x80
		if !letter && (c < '0' || c > '9') && c != '_' && c != '$' {
			return i
		}
	}
	return len(text)
}

func isIdentifier(text string) bool { return text != "" && wordLength(text) == len(text) }
