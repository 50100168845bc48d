package dataset

import (
	"bytes"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

// testdata/README.md says what wrote each of these.
func TestFilesOfOtherPrograms(t *testing.T) {
	for _, name := range []string{"duckdb.parquet", "duckdb_v2.parquet", "duckdb_parts", "arrow.parquet", "openpyxl.xlsx"} {
		t.Run(name, func(t *testing.T) { requireHistory(t, filepath.Join("testdata", name), source.Dialect{}) })
	}
}

// sparkPart imitates Spark's types: INT96 timestamps, and decimals as fixed bytes in a dictionary.
func sparkPart(t *testing.T, header []string, rows [][]string) string {
	group := parquet.Group{}
	for _, name := range header[1:] {
		node := parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		if name == "pool_date" {
			node = parquet.Leaf(parquet.Int96Type)
		} else if strings.HasPrefix(name, "score_") {
			node = parquet.Encoded(parquet.Decimal(3, 9, parquet.FixedLenByteArrayType(4)), &parquet.RLEDictionary)
		}
		group[name] = parquet.Optional(node)
	}
	schema := parquet.NewSchema("spark_schema", group)
	var file bytes.Buffer
	w := parquet.NewWriter(&file, schema, parquet.DataPageVersion(1), parquet.Compression(&parquet.Snappy))
	for _, cells := range rows {
		row := make(parquet.Row, len(group))
		for j, name := range header[1:] {
			leaf, _ := schema.Lookup(name)
			row[leaf.ColumnIndex] = sparkValue(t, name, cells[j+1]).Level(0, min(len(cells[j+1]), 1), leaf.ColumnIndex)
		}
		_, err := w.WriteRows([]parquet.Row{row})
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return file.String()
}

func sparkValue(t *testing.T, column, cell string) parquet.Value {
	switch {
	case cell == "":
		return parquet.NullValue()
	case column == "pool_date":
		date, err := time.Parse(time.DateOnly, cell)
		require.NoError(t, err)
		const julianDayOf2000 = 2451545
		return parquet.Int96Value(deprecated.Int96{0, 0, uint32(julianDayOf2000 + date.Sub(day(2000, 1, 1)).Hours()/24)})
	case strings.HasPrefix(column, "score_"):
		number, err := strconv.ParseFloat(cell, 64)
		require.NoError(t, err)
		unscaled := int(math.Round(1000 * number))
		return parquet.FixedLenByteArrayValue([]byte{0, 0, byte(unscaled >> 8), byte(unscaled)})
	default:
		return parquet.ByteArrayValue([]byte(cell))
	}
}

func day(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func TestFolderLaidOutAsSparkDoes(t *testing.T) {
	rows := historyRows(t, "people.csv")
	part := func(first, end int) string { return sparkPart(t, rows[0], rows[first:end]) }
	data := files{
		"people.parquet/_SUCCESS": "", "people.parquet/._SUCCESS.crc": "crc",
		"people.parquet/pool_id=01/part-00000.snappy.parquet":      part(1, 3),
		"people.parquet/pool_id=01/.part-00000.snappy.parquet.crc": "crc",
		"people.parquet/pool_id=01/part-00001.snappy.parquet":      part(3, 5),
		"people.parquet/pool_id=02/part-00000.snappy.parquet":      part(5, 5),
		"people.parquet/pool_id=02/part-00001.snappy.parquet":      part(5, 8),
		"people.parquet/pool_id=1%30/part-00000.snappy.parquet":    part(8, 10),
	}
	summary := requireHistory(t, data.write(t), source.Dialect{})
	require.Equal(t, "people.parquet: 9 rows, parquet, 5 parts, decimal point", summary.Tables[0].String())

	data["people.parquet/pool_id=02/part-00002.snappy.parquet"] = part(6, 7)
	require.EqualError(t, refusal(t, data, Spec{}), "people.parquet/pool_id=…/part-00002.snappy.parquet row 1, column person_id: "+
		"duplicate id: people.parquet/pool_id=…/part-00001.snappy.parquet row 2 has the same pool_id and person_id")
}

// addSheet stores rows as a spreadsheet does: numbers shown rounded, ids padded by their format, and date serials.
func addSheet(t *testing.T, book *excelize.File, sheet string, rows [][]string, epoch time.Time, dateFormat string) {
	_, err := book.NewSheet(sheet)
	require.NoError(t, err)
	require.NoError(t, book.SetCellStr(sheet, "B1", "Placements, 2025"))
	for i, row := range rows {
		for j, cell := range row {
			at, err := excelize.CoordinatesToCellName(j+2, i+3)
			require.NoError(t, err)
			format := map[string]string{"pool_id": "00", "person_id": "0000", "pool_date": dateFormat}[rows[0][j]]
			number, notNumber := strconv.ParseFloat(cell, 64)
			if date, err := time.Parse(time.DateOnly, cell); err == nil {
				number, notNumber = date.Sub(epoch).Hours()/24, nil
			}
			switch {
			case notNumber != nil:
				require.NoError(t, book.SetCellStr(sheet, at, cell))
			case rows[0][j] == "outcome":
				require.NoError(t, book.SetCellBool(sheet, at, number == 1))
			default:
				require.NoError(t, book.SetCellFloat(sheet, at, number, -1, 64))
			}
			if format == "" {
				format = `0% "daily"`
			}
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			require.NoError(t, err)
			require.NoError(t, book.SetCellStyle(sheet, at, at, style))
		}
	}
}

func saved(t *testing.T, book *excelize.File) string {
	file, err := book.WriteToBuffer()
	require.NoError(t, err)
	return file.String()
}

func TestWorkbooks(t *testing.T) {
	people, capacities := historyRows(t, "people.csv"), historyRows(t, "capacities.csv")
	for _, date1904 := range []bool{false, true} {
		for _, dateFormat := range []string{`dd\.mm\.yyyy`, "General"} {
			epoch := map[bool]time.Time{false: day(1899, 12, 30), true: day(1904, 1, 1)}[date1904]
			book := excelize.NewFile()
			require.NoError(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
			require.NoError(t, book.SetCellStr("Sheet1", "A1", "Read me first"))
			addSheet(t, book, "Capacities", capacities, epoch, "")
			addSheet(t, book, "2025", people, epoch, dateFormat)
			// A number in a workbook is a number, whatever the decimal mark of text.
			both := files{"people.xlsx": saved(t, book), "capacities.xlsx": saved(t, book)}
			summary := requireHistory(t, both.write(t), source.Dialect{Decimal: "comma"})
			require.Equal(t, `people.xlsx: 9 rows, xlsx, sheet "2025", decimal comma, 1 title row skipped, 1 blank row skipped`, summary.Tables[0].String())
		}
	}
}

func TestChoiceOfSheet(t *testing.T) {
	people, book := historyRows(t, "people.csv"), excelize.NewFile()
	addSheet(t, book, "Draft", people[:3], day(1899, 12, 30), "d/m/yy")
	addSheet(t, book, "Final", people, day(1899, 12, 30), "d/m/yy")
	addSheet(t, book, "capacities", historyRows(t, "capacities.csv"), time.Time{}, "")
	data := files{"people.xlsx": saved(t, book)}

	require.EqualError(t, refusal(t, data, Spec{}), `people.xlsx: the people could be on any of the sheets "Draft", "Final"; set --sheet`)
	require.ErrorContains(t, refusal(t, data, Spec{Dialect: source.Dialect{Sheet: "Last"}}), `it has no sheet "Last"; set --sheet to one of "Sheet1", "Draft"`)
	summary := requireHistory(t, data.write(t), source.Dialect{Sheet: "final"})
	require.Equal(t, []string{"people.xlsx has a sheet of capacities that was not read; to use it, give the workbook as --capacities too"}, summary.Warnings)
}

func TestWorkbookCellsThatOnlyLookBlank(t *testing.T) {
	book := excelize.NewFile()
	addSheet(t, book, "people", historyRows(t, "people.csv"), day(1899, 12, 30), "d/m/yy")
	require.NoError(t, book.MergeCell("people", "M4", "M5"))
	require.NoError(t, book.MergeCell("people", "B1", "F1"))
	mustRead(t, files{"people.xlsx": saved(t, book)}.write(t), Spec{})

	require.NoError(t, book.MergeCell("people", "E4", "F5"))
	require.ErrorContains(t, refusal(t, files{"people.xlsx": saved(t, book)}, Spec{}),
		"people.xlsx row 4, column case_id: the cell is merged with others; unmerge them and fill in each")

	require.EqualError(t, refusal(t, files{"people.xlsx": readFile(t, "testdata/openpyxl.xlsx")}, Spec{Dialect: source.Dialect{Sheet: "formulas"}}),
		"people.xlsx row 2, column score_Lyon: the formula has no saved value; open the workbook in a spreadsheet program, recalculate it and save it")
}
