package source

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// OpenAs returns the table in a file, or in a folder of Parquet parts. A file's
// content decides its format, whatever its name. The role decides the sheet of a workbook.
func OpenAs(role Role, path string, d Dialect) (Table, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, pathFault(path, err)
	}
	if info.IsDir() {
		return openFolder(path)
	}
	return openFile(path, func(in *input) (Table, error) { return in.open(role, d) })
}

func openFile(path string, open func(*input) (Table, error)) (Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, pathFault(path, err)
	}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = Faultf(path, "it is a pipe or a device; save the data to a file")
	}
	var table Table
	if err == nil {
		table, err = open(&input{name: filepath.Base(path), file: file, size: info.Size()})
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return table, nil
}

// pathFault turns a wrong path into bad input, and leaves other errors alone.
func pathFault(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR):
		return Faultf(path, "there is no such file or folder")
	case errors.Is(err, fs.ErrPermission):
		return Faultf(path, "this user may not read it")
	default:
		return err
	}
}

// input is an open file. It remembers a failure of the disk, so that a decoder's
// complaint is blamed on the data only when the data are at fault.
type input struct {
	name string
	file interface {
		io.ReaderAt
		io.Closer
	}
	size    int64
	failure error
}

func (in *input) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 || offset > in.size {
		return 0, io.EOF
	}
	n, err := in.file.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		in.failure = err
	}
	return n, err
}

// classify replaces a decoder's error, whose own words may quote the data.
func (in *input) classify(err error, format string) error {
	switch {
	case in.failure != nil:
		return in.failure
	case errors.Is(err, ErrBadInput):
		return err
	default:
		return Faultf(in.name, "the %s file is cut short or damaged", format)
	}
}

var (
	parquetExtensions  = []string{".parquet", ".parq", ".pq"}
	workbookExtensions = []string{".xlsx", ".xlsm"}
	textExtensions     = []string{".csv", ".tsv", ".txt", ".tab", ".psv", ".gz"}
)

func hasExtension(name string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

const (
	parquetMagic = "PAR1"
	zipMagic     = "PK\x03\x04"
	gzipMagic    = "\x1f\x8b"
)

// refusedForms gives the cause for each start of a file that is not read.
var refusedForms = map[string]string{
	"\xd0\xcf\x11\xe0":    "it is an old .xls workbook or has a password; save it as .xlsx without one",
	"PARE\x15":            "it is an encrypted Parquet file; decrypt it first",
	"SQLite format 3\x00": "it is a SQLite database; name it under warehouses in temporal.yaml",
	"%PDF-":               "it is a PDF document, not a table",
	"\x28\xb5\x2f\xfd":    "it is packed with zstd; unpack it, or use gzip",
	"\xfd7zXZ":            "it is packed with xz; unpack it, or use gzip",
	"BZh91AY":             "it is packed with bzip2; unpack it, or use gzip",
}

func (in *input) open(role Role, d Dialect) (Table, error) {
	start := make([]byte, 16)
	n, _ := in.ReadAt(start, 0)
	begins := func(magic string) bool { return bytes.HasPrefix(start[:n], []byte(magic)) }
	for magic, cause := range refusedForms {
		if begins(magic) {
			return nil, Faultf(in.name, "%s", cause)
		}
	}
	switch {
	case in.failure != nil:
		return nil, in.failure
	case n == 0:
		return nil, Faultf(in.name, "the file is empty")
	case begins(zipMagic):
		return openWorkbook(in, role, d)
	case begins(parquetMagic) || hasExtension(in.name, parquetExtensions) && !begins(gzipMagic):
		return openParquet(in)
	default:
		return openText(in, d, begins(gzipMagic))
	}
}
