package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// scanner splits text into rows and cells. Unlike encoding/csv it takes any
// line end, bounds a row, allows a bare quote inside a cell without allowing an
// unclosed one, and allocates nothing for a row.
type scanner struct {
	name      string
	text      *bufio.Reader
	delimiter byte
	decoder   *textDecoder
	// row counts rows as a spreadsheet would: a quoted line break starts none.
	row   int64
	line  []byte
	cells []Cell
	// unquoted holds the text of a row that has quotes, and ends where each of its cells stops.
	unquoted []byte
	ends     []int
}

func (s *scanner) next() ([]Cell, error) {
	s.row++
	line, err := s.readLine(MaxRowBytes)
	if err != nil {
		return nil, err
	}
	s.cells = s.cells[:0]
	if bytes.IndexByte(line, '"') >= 0 {
		return s.splitQuoted(line)
	}
	for len(s.cells) < MaxColumns {
		end := bytes.IndexByte(line, s.delimiter)
		if end < 0 {
			s.cells = append(s.cells, TextCell(line))
			return s.cells, nil
		}
		s.cells, line = append(s.cells, TextCell(line[:end])), line[end+1:]
	}
	return nil, tooManyColumns(s.name)
}

// readLine returns the text up to the next LF, CR or CRLF, as UTF-8.
func (s *scanner) readLine(limit int) ([]byte, error) {
	s.line = s.line[:0]
	for ended := false; !ended; {
		if _, err := s.text.Peek(1); errors.Is(err, io.EOF) && len(s.line) > 0 {
			break
		} else if err != nil {
			return nil, err
		}
		// A short window keeps the search for LF linear in a file that has only CRs.
		window, _ := s.text.Peek(min(s.text.Buffered(), 512))
		end := lineEnd(window)
		s.line = append(s.line, window[:end]...)
		ended = end < len(window)
		_, _ = s.text.Discard(end)
		if len(s.line) > limit {
			return nil, s.fault(fmt.Sprintf("the row is longer than the limit of %d MiB; is a quote left open?", MaxRowBytes>>20))
		}
	}
	if err := s.skipLineEnd(); err != nil {
		return nil, err
	}
	line, cause := s.decoder.decode(s.line)
	if cause != "" {
		return nil, s.fault(cause)
	}
	return line, nil
}

func lineEnd(text []byte) int {
	if lf := bytes.IndexByte(text, '\n'); lf >= 0 {
		text = text[:lf]
	}
	if cr := bytes.IndexByte(text, '\r'); cr >= 0 {
		return cr
	}
	return len(text)
}

func (s *scanner) skipLineEnd() error {
	end, err := s.text.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if string(end) == "\r\n" {
		_, _ = s.text.Discard(2)
	} else {
		_, _ = s.text.Discard(min(len(end), 1))
	}
	return nil
}

func (s *scanner) splitQuoted(line []byte) ([]Cell, error) {
	s.unquoted, s.ends = s.unquoted[:0], s.ends[:0]
	for more := true; more; {
		if len(s.ends) == MaxColumns {
			return nil, tooManyColumns(s.name)
		}
		// A spreadsheet's export keeps leading zeros by writing ="007".
		opening := bytes.TrimPrefix(bytes.TrimLeft(line, " "), []byte("="))
		quoted := len(opening) > 0 && opening[0] == '"'
		if quoted {
			var err error
			line, err = s.readQuoted(opening[1:])
			if err != nil {
				return nil, err
			}
		}
		var rest []byte
		rest, line, more = bytes.Cut(line, []byte{s.delimiter})
		if quoted && len(bytes.TrimSpace(rest)) > 0 {
			return nil, s.rowError(fmt.Sprintf("cell %d has text after its closing quote; a quote within quotes is written twice", len(s.ends)+1))
		}
		s.unquoted = append(s.unquoted, rest...)
		s.ends = append(s.ends, len(s.unquoted))
	}
	start := 0
	for _, end := range s.ends {
		s.cells, start = append(s.cells, TextCell(s.unquoted[start:end])), end
	}
	return s.cells, nil
}

// readQuoted takes a cell's text up to its closing quote, and returns the rest of that line.
func (s *scanner) readQuoted(line []byte) ([]byte, error) {
	for {
		text, rest, found := bytes.Cut(line, []byte{'"'})
		s.unquoted = append(s.unquoted, text...)
		switch {
		case found && len(rest) > 0 && rest[0] == '"':
			s.unquoted, line = append(s.unquoted, '"'), rest[1:]
		case found:
			return rest, nil
		default:
			s.unquoted = append(s.unquoted, '\n')
			var err error
			line, err = s.readLine(MaxRowBytes - len(s.unquoted))
			if errors.Is(err, io.EOF) {
				return nil, s.fault("a quote is opened and never closed; is the file cut short?")
			} else if err != nil {
				return nil, err
			}
		}
	}
}

// overflowed reports whether the last row reached MaxColumns.
func (s *scanner) overflowed() bool { return max(len(s.cells), len(s.ends)) >= MaxColumns }

func (s *scanner) fault(cause string) *Fault { return &Fault{File: s.name, Row: s.row, Cause: cause} }
func (s *scanner) rowError(cause string) error {
	return &RowError{Fault: *s.fault(cause), Cells: s.cells}
}
