package source

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
)

// The causes of refusal for formats that are not read, each with a way to convert the file.
const (
	isStata    = "it is a Stata file; in Stata, run: export delimited using people.csv"
	isSPSS     = "it is an SPSS file; in SPSS, choose File > Export > CSV Data"
	isSAS      = `it is a SAS file; in SAS, run: proc export data=NAME outfile="people.csv" dbms=csv; run;`
	isR        = `it is an R data file; in R, load it and run: write.csv(NAME, "people.csv", row.names = FALSE)`
	isOldExcel = "it is an old .xls workbook or has a password; save it as .xlsx without one"
	isArrow    = "it is an Arrow or Feather file; write it as Parquet, such as with pyarrow.parquet.write_table"
	saveAsXLSX = "; open it in a spreadsheet program and save it as .xlsx or CSV"
	export     = "; export the table as CSV or Parquet"
	unpackIt   = "; unpack it, or use gzip"
)

// signature is bytes that a format has at a fixed offset.
type signature struct {
	offset       int
	bytes, cause string
}

// signatureBytes of a file's start hold any signature.
const signatureBytes = 512

var signatures = []signature{
	{0, "<stata_dta>", isStata},
	{0, "$FL2@(#)", isSPSS}, {0, "$FL3@(#)", isSPSS}, {40, "ASCII SPSS PORT FILE", isSPSS},
	{8, "\x00\x00\x00\x00\xc2\xea\x81", isSAS}, {0, "HEADER RECORD*******LIB", isSAS}, {0, "**COMPRESSED** **COMPRESSED**", isSAS},
	{0, "RDX2\n", isR}, {0, "RDX3\n", isR}, {0, "RDA2\n", isR}, {0, "RDA3\n", isR}, {0, "X\n\x00\x00\x00", isR},
	{0, "\xd0\xcf\x11\xe0", isOldExcel},
	{0, "\x09\x00\x04\x00", isOldExcel}, {0, "\x09\x02\x06\x00", isOldExcel}, {0, "\x09\x04\x06\x00", isOldExcel}, {0, "\x09\x08", isOldExcel},
	{0, "ID;PWXL", "it is a SYLK sheet" + saveAsXLSX},
	{0, "ARROW1\x00", isArrow}, {0, "FEA1\x00", isArrow}, {0, "\xff\xff\xff\xff", isArrow},
	{0, "PARE\x15", "it is an encrypted Parquet file; decrypt it first"},
	{0, "Obj\x01", "it is an Avro file" + export},
	{0, "\x89HDF\r\n", "it is an HDF5 file" + export},
	{0, "MATLAB 5.0 MAT-file", "it is a MATLAB file" + export},
	{0, "\x93NUMPY", "it is a NumPy array" + export},
	{0, "\x80\x02", isPickle}, {0, "\x80\x03", isPickle}, {0, "\x80\x04", isPickle}, {0, "\x80\x05", isPickle},
	{0, "\x00\x01\x00\x00Standard ", "it is an Access database" + export},
	{8, "DUCK@\x00", "it is a DuckDB database" + export},
	{0, "SQLite format 3\x00", "it is a SQLite database; name it under warehouses in temporal.yaml"},
	{0, "%PDF-", "it is a PDF document, not a table"},
	{0, `{\rtf`, "it is a rich text document; save it as plain text"},
	{0, "\x28\xb5\x2f\xfd", "it is packed with zstd" + unpackIt},
	{0, "\x04\x22\x4d\x18", "it is packed with LZ4" + unpackIt},
	{0, "\xfd7zXZ", "it is packed with xz" + unpackIt},
	{4, "1AY&SY", "it is packed with bzip2" + unpackIt},
	{0, "7z\xbc\xaf", "it is a 7-Zip archive; unpack it"},
	{0, "Rar!\x1a", "it is a RAR archive; unpack it"},
	{256, "\x00ustar", "it is a tar archive; unpack it"},
}

const isPickle = "it is a Python pickle; in pandas, write the table with to_parquet or to_csv"

// binaryByExtension names formats whose start says too little, or is that of their compression.
var binaryByExtension = map[string]string{
	".dta": isStata, ".sav": isSPSS, ".zsav": isSPSS, ".sas7bdat": isSAS, ".rds": isR, ".rda": isR, ".rdata": isR,
	".pkl": isPickle, ".dbf": "it is a dBase table" + saveAsXLSX, ".orc": "it is an ORC file" + export,
	".duckdb": "it is a DuckDB database" + export, ".fst": "it is an fst file" + export,
}

// foreignArchives gives the cause for a zip archive that has a certain part.
var foreignArchives = map[string]string{
	"content.xml":        "it is an OpenDocument file such as .ods" + saveAsXLSX,
	"xl/workbook.bin":    "it is a binary .xlsb workbook" + saveAsXLSX,
	"index/document.iwa": "it is an Apple Numbers file; in Numbers, choose File > Export To > Excel",
	"word/document.xml":  "it is a Word document; paste its table into a spreadsheet",
}

// foreignBinary returns the cause for which a file with this start is not read, or "".
func foreignBinary(name string, start []byte) string {
	isReadable := bytes.HasPrefix(start, []byte(zipMagic)) || bytes.HasPrefix(start, []byte(parquetMagic)) || bytes.HasPrefix(start, []byte(gzipMagic))
	if isReadable {
		return ""
	}
	if cause, found := binaryByExtension[strings.ToLower(filepath.Ext(name))]; found && !isText(start) {
		return cause
	}
	for _, s := range signatures {
		if len(start) > s.offset && bytes.HasPrefix(start[s.offset:], []byte(s.bytes)) {
			return s.cause
		}
	}
	// Up to Stata 12, a file begins with its release, its byte order and a 1.
	if len(start) > 3 && start[0] >= 102 && start[0] <= 116 && (start[1] == 1 || start[1] == 2) && start[2] == 1 {
		return isStata
	}
	return ""
}

// isText is true of UTF-16, and of other text without control characters.
func isText(start []byte) bool {
	isControl := func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\r\n\f\x1a", r) }
	return findCharset(start, Dialect{}).charset != nil || !bytes.ContainsFunc(start, isControl)
}

// foreignTexts match the start of text that is not delimited. The first that matches gives the cause.
var foreignTexts = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	{regexp.MustCompile(`(?is)^\s*<.*<(\w+:)?Workbook\b`), "it is an XML Spreadsheet 2003 file" + saveAsXLSX},
	{regexp.MustCompile(`(?is)^\s*(MIME-Version:|(<.*)?<(!doctype html|html|head|meta|body|style|div|table|tr)[\s>])`), "it is an HTML page, whatever its name" + saveAsXLSX},
	{regexp.MustCompile(`^\s*(<\?xml|<[\w:.-]+( [^>]*)?>\s*<)`), "it is an XML file" + saveAsXLSX},
	{regexp.MustCompile(`^\s*(\[\s*)?(\{\s*"|\[\s*["\d])`), "it is a JSON file" + export},
}

// foreignText is foreignBinary for decoded text in which no header was found.
func foreignText(text []byte) string {
	for _, form := range foreignTexts {
		if form.pattern.Match(text[:min(len(text), 4*signatureBytes)]) {
			return form.cause
		}
	}
	return ""
}
