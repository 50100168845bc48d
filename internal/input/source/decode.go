package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
)

type namedCharset struct {
	name    string
	mark    string
	charset encoding.Encoding
}

var (
	utf16LE = namedCharset{"utf-16le", "\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE = namedCharset{"utf-16be", "\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	// markedCharsets has UTF-32 first, since its mark begins like UTF-16's.
	markedCharsets = []namedCharset{
		{"utf-32le", "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"utf-32be", "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"utf-8", "\xef\xbb\xbf", unicode.UTF8},
		utf16LE, utf16BE,
	}
)

// decodeText unpacks a file and converts a known encoding to UTF-8. Where the
// encoding is not known, the textDecoder works it out a line at a time.
func decodeText(in *input, d Dialect, gzipped bool) (io.Reader, *textDecoder, error) {
	raw := bufio.NewReader(io.NewSectionReader(in, 0, in.size))
	if gzipped {
		unpacked, err := openGzip(in)
		if err != nil {
			return nil, nil, err
		}
		raw = bufio.NewReader(unpacked)
	}
	start, err := raw.Peek(signatureBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	if bytes.HasPrefix(start, []byte(zipMagic)) || bytes.HasPrefix(start, []byte(parquetMagic)) || bytes.HasPrefix(start, []byte(gzipMagic)) {
		return nil, nil, Faultf(in.name, "gzip is read around CSV only; unpack the file first")
	}
	if cause := foreignBinary(in.name, start); cause != "" {
		return nil, nil, Faultf(in.name, "%s", cause)
	}
	found := findCharset(start, d)
	if bytes.HasPrefix(start, []byte(found.mark)) {
		_, _ = raw.Discard(len(found.mark))
	}
	switch found.charset {
	case nil:
		return raw, &textDecoder{name: "utf-8"}, nil
	case unicode.UTF8:
		return raw, &textDecoder{name: "utf-8", state: provenUTF8}, nil
	default:
		return found.charset.NewDecoder().Reader(raw), &textDecoder{name: found.name, state: converted}, nil
	}
}

// findCharset goes by a byte-order mark, then by the zero bytes of UTF-16, then by the setting.
func findCharset(start []byte, d Dialect) namedCharset {
	for _, candidate := range markedCharsets {
		if bytes.HasPrefix(start, []byte(candidate.mark)) {
			return candidate
		}
	}
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(start)/8 && zeros[0] < zeros[1]/4:
		return utf16LE
	case zeros[0] > len(start)/8 && zeros[1] < zeros[0]/4:
		return utf16BE
	case d.Encoding != "":
		return namedCharset{name: strings.ToLower(d.Encoding), charset: dialect.Charset(d)}
	default:
		return namedCharset{}
	}
}

// openGzip first tests a small file whole, since it may hold millions of rows before its damage.
func openGzip(in *input) (io.Reader, error) {
	open := func() (io.Reader, error) {
		file := io.NewSectionReader(in, 0, in.size)
		unpacked, err := gzip.NewReader(bufio.NewReader(file))
		if err != nil {
			return nil, errDamaged
		}
		return &unpackGuard{name: in.name, packed: file, unpacked: unpacked}, nil
	}
	unpacked, err := open()
	if err != nil || in.size > smallFileBytes {
		return unpacked, err
	}
	if _, err := io.Copy(io.Discard, unpacked); err != nil {
		return nil, err
	}
	return open()
}

// unpackGuard stops a gzip stream at the limits.
type unpackGuard struct {
	name     string
	packed   io.Seeker
	unpacked io.Reader
	total    uint64
}

func (g *unpackGuard) Read(p []byte) (int, error) {
	consumed, _ := g.packed.Seek(0, io.SeekCurrent)
	if err := checkUnpacked(g.name, uint64(consumed), g.total, maxGzipRatio); err != nil {
		return 0, err
	}
	n, err := g.unpacked.Read(p)
	g.total += uint64(n)
	return n, err
}

type decoderState uint8

const (
	onlyASCII decoderState = iota
	provenUTF8
	assumedWindows
	converted
)

// textDecoder tells UTF-8 from Windows-1252 at the first line that is not ASCII,
// and holds the rest of the file to that.
type textDecoder struct {
	name   string
	state  decoderState
	buffer []byte
}

// decode returns a line as UTF-8, or the cause for which it cannot.
func (d *textDecoder) decode(line []byte) (text []byte, cause string) {
	if isASCII(line) {
		return line, ""
	}
	valid := utf8.Valid(line)
	switch {
	case d.state == converted && bytes.ContainsRune(line, utf8.RuneError):
		return nil, "the row is not valid " + d.name + "; the file is cut short or needs another --encoding"
	case d.state == converted:
		return line, ""
	case valid && d.state == assumedWindows:
		return nil, "the row is UTF-8 and an earlier one is not; save the file in one encoding, or set --encoding"
	case valid:
		d.state = provenUTF8
		return line, ""
	case d.state == provenUTF8:
		return nil, "the row is not valid UTF-8; save the file in one encoding, or set --encoding"
	}
	d.name, d.state, d.buffer = "windows-1252", assumedWindows, d.buffer[:0]
	for _, b := range line {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			return nil, "the row is neither UTF-8 nor Windows-1252; set --encoding"
		}
		d.buffer = utf8.AppendRune(d.buffer, r)
	}
	return d.buffer, ""
}

func isASCII(text []byte) bool {
	var all byte
	for _, b := range text {
		all |= b
	}
	return all < utf8.RuneSelf
}
