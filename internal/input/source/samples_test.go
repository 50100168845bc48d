package source

import (
	"archive/zip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSamples(t *testing.T) {
	for name, want := range map[string]string{
		"xlsxwriter-formulas.xlsx": "a row 2, column score_Ohio: the formula has no saved value",
		"error-cells.xlsx":         "w1,1,#REF!,0.2,0.9 w1,2,#REF!,0.8,0.1",
		"google-sheets-zeros.xlsx": "w1,0007,Ohio,1,0.2,0.9 w1,0012,Texas,0,0.8,0.1",
		"xlsx-part-path.xlsx":      "w1,0007,Ohio,1,0.2,0.9 w1,0012,Texas,0,0.8,0.1",
		"merged-pool.xlsx":         " w01,p11,",
		"float16.parquet":          "w,1,A,1,0.5234 w,2,A,0,0.6504",
		"lz4-hadoop.parquet":       "w,1,A,1,0.5 w,2,A,0,0.25",
		"v2-all-null.parquet":      "w,1,A,1,0.5, w,2,A,0,0.25,",
		"fastparquet.parquet":      "a,x,0.5,true ,y,,false",
		"people.dta":               "a: it is a Stata file; in Stata, run: export delimited",
		"html.xls":                 "a: it is an HTML page",
	} {
		got, _ := readJoined(t, sample(t, name))
		require.Contains(t, got, want, name)
	}
}

func TestForeignFormatsAreNamed(t *testing.T) {
	zipOf := func(part string) string { return archiveOf(t, zip.Store, [][2]string{{part, "x"}}) }
	for _, c := range [][3]string{
		{"a.csv", "\x72\x02\x01\x00\x09\x00", "Stata"},
		{"a.dta.gz", packed(t, sample(t, "people.dta")), "Stata"},
		{"a", "$FL2@(#) IBM SPSS", "SPSS"},
		{"a", strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60", "SAS"},
		{"a", "HEADER RECORD*******LIBRARY HEADER", "SAS"},
		{"a.rds", packed(t, "X\n\x00\x00\x00\x03"), "R data"},
		{"a.RData", "\xfd7zXZ\x00\x00", "R data"},
		{"a.parquet", "ARROW1\x00\x00", "Feather"},
		{"a.ods", zipOf("content.xml"), "OpenDocument"},
		{"a.xlsb", zipOf("xl/workbook.bin"), ".xlsb"},
		{"a.zip", zipOf("people.csv"), "a zip archive"},
		{"a.xls", "<?xml version=\"1.0\"?>\n<Workbook xmlns=\"x\"><Table>", "XML Spreadsheet 2003"},
		{"a.xls", "\xff\xfe<\x00H\x00T\x00M\x00L\x00>\x00", "HTML"},
		{"a.xls", "MIME-Version: 1.0\r\n", "HTML"},
		{"a.xml", "<rows>\n<row/>", "an XML file"},
		{"a.json", "[\n {\"pool_id\": 1}]", "JSON"},
	} {
		_, err := readAll(t, inMemory(c[0], c[1]), Dialect{})
		require.ErrorIs(t, err, ErrBadInput, c[2])
		require.ErrorContains(t, err, c[2])
	}
	for _, name := range []string{"a.dta", "a.parquet", "a.xls"} {
		rows, err := readAll(t, inMemory(name, "<table> of 2025\npool_id,person_id\nw,a\n"), Dialect{})
		require.NoError(t, err)
		require.Equal(t, []string{"w", "a"}, rows[1])
	}
}

func folderOf(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func TestFilePerYear(t *testing.T) {
	files := map[string]string{
		"people/2024.csv": "pool_id,person_id,note\nw1,a,x\n", "people/2025.csv": "Title\nPerson ID;Pool ID;remark\nb;w2;y\n", "people/README.txt": "Hello",
	}
	for _, data := range []string{"", "people"} {
		located, err := Locate(filepath.Join(folderOf(t, files), data))
		require.NoError(t, err)
		table, err := OpenAs(People, located.People, Dialect{})
		require.NoError(t, err)
		table.Select([]bool{true, true, false})
		rows, err := drain(t, table)
		require.NoError(t, err)
		require.Equal(t, [][]string{{"pool_id", "person_id", "note"}, {"w1", "a", "x"}, {"w2", "b", ""}}, rows)
	}

	files["people/2025.csv"] = "pool_id,person_id,note,case_id\n"
	table, err := OpenAs(People, filepath.Join(folderOf(t, files), "people"), Dialect{})
	require.NoError(t, err)
	_, err = drain(t, table)
	require.ErrorContains(t, err, `people/2025.csv: its columns differ from those of people/2024.csv: it adds "case_id"`)

	_, err = LocateNames("data", []string{"people_2024.csv", "people_2025.csv", "capacities.csv"})
	require.ErrorContains(t, err, "it has people_2024.csv, people_2025.csv, so name the right file, or put several in a folder called people")
}

func TestLookalikes(t *testing.T) {
	const people = "pool_id,person_id,location,score_A\n"
	dir := folderOf(t, map[string]string{
		"people.csv": people, "people_2025.csv": people, "late.csv": people, "capacity.csv": "Site,Places\n", "scores 2025.ods": "", "2023/people.csv": people,
		"people.csv.bak": people, "~$people.xlsx": "", "phones.csv": "person_id,phone\n", "people.md": "",
		"people_placed.csv": "pool_id,person_id,location,score,reason\n", "results/people.parquet": "", "results/runs.parquet": "",
	})
	require.Equal(t, []string{"2023", "capacity.csv", "late.csv", "people.csv", "people_2025.csv", "scores 2025.ods"}, Lookalikes(dir, Dialect{}))
}

// brokenConnection gives the start of a file, and then an error.
type brokenConnection struct {
	memoryFile
	err error
}

func (f brokenConnection) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.memoryFile.ReadAt(p, offset)
	if err != nil {
		return n, f.err
	}
	return n, nil
}

func TestAnEarlyEndIsNotTheEnd(t *testing.T) {
	samples := binarySamples(t)
	samples["a.csv"] = "pool_id,size\n" + strings.Repeat("p,1\n", 2000)
	for name, content := range samples {
		for _, cause := range []error{io.EOF, fmt.Errorf("bucket: %w", io.EOF)} {
			in := inMemory(name, content)
			in.file = brokenConnection{memoryFile{strings.NewReader(content[:len(content)-4])}, cause}
			_, err := readAll(t, in, Dialect{})
			require.ErrorContains(t, err, "stopped before its end", name)
			require.NotErrorIs(t, err, io.EOF)
			require.NotErrorIs(t, err, ErrBadInput)
		}
	}
}
