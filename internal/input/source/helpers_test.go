package source

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"
)

type memoryFile struct{ *strings.Reader }

func (memoryFile) Close() error { return nil }

func inMemory(name, content string) *input {
	return &input{name: name, file: memoryFile{strings.NewReader(content)}, size: int64(len(content))}
}

func sample(t testing.TB, name string) string {
	content, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return string(content)
}

// mostAllocated is what reading a small file may allocate in all, garbage included.
const mostAllocated = 128 << 20

func allocated(run func()) uint64 {
	total := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(total)
	before := total[0].Value.Uint64()
	run()
	metrics.Read(total)
	return total[0].Value.Uint64() - before
}

// readAll returns a file's header and rows as text, up to the first error.
func readAll(t testing.TB, in *input, d Dialect) (rows [][]string, err error) {
	table, err := in.open(People, d)
	if err != nil {
		return nil, err
	}
	return drain(t, table)
}

func drain(t testing.TB, table Table) (rows [][]string, err error) {
	defer func() { require.NoError(t, table.Close()) }()
	const enough = 10_000
	for rows = append(rows, table.Columns()); len(rows) < enough; {
		cells, err := table.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return rows, err
		}
		require.Equal(t, len(table.Columns()), len(cells))
		row := make([]string, len(cells))
		for i := range cells {
			row[i] = string(cells[i].AppendText(nil))
		}
		rows = append(rows, row)
	}
	return rows, nil
}

const (
	sampleSheet = `<worksheet><sheetData>` +
		`<row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" t="inlineStr"><is><t>pool_date</t></is></c><c t="str"><f>A1</f><v>note</v></c></row>` +
		`<row r="3"><c r="A3" s="1"><v>7</v></c><c r="B3" s="2"><v>45720.5</v></c><c r="C3" t="s"><v>1</v></c></row>` +
		`<row><c t="b"><v>1</v></c><c r="C4"><v>0.60823599999999999</v></c><c r="Z4"><v>1</v></c></row>` +
		`<row r="9"><c t="e"><v>#DIV/0!</v></c><c t="str"><f>""</f><v></v></c><c s="2"/></row>` +
		`</sheetData><mergeCells><mergeCell ref="A1:C1"/></mergeCells></worksheet>`
	sampleStrings = `<sst><si><t>person_id</t></si><si><r><t>a&amp;</t></r><r><t>b_x000A_</t></r><rPh><t>guide</t></rPh></si></sst>`
	sampleStyles  = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts>` +
		`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs></styleSheet>`
)

func workbookParts(sheet, texts, styles string) [][2]string {
	return [][2]string{
		{"xl/workbook.xml", `<workbook><sheets><sheet name="One" r:id="a"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/one.xml"/>` +
			`<Relationship Type="x/sharedStrings" Target="texts.xml"/><Relationship Type="x/styles" Target="styles.xml"/></Relationships>`},
		{"xl/one.xml", sheet}, {"xl/texts.xml", texts}, {"xl/styles.xml", styles},
	}
}

func workbookOf(t testing.TB, method uint16, sheet, texts, styles string) string {
	return archiveOf(t, method, workbookParts(sheet, texts, styles))
}

func archiveOf(t testing.TB, method uint16, parts [][2]string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	archive.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) { return flate.NewWriter(to, flate.BestSpeed) })
	for _, part := range parts {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: part[0], Method: method})
		require.NoError(t, err)
		_, err = io.WriteString(w, part[1])
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.String()
}

func parquetOf[Row any](t testing.TB, rows []Row, options ...parquet.WriterOption) string {
	var file bytes.Buffer
	require.NoError(t, parquet.Write(&file, rows, options...))
	return file.String()
}
