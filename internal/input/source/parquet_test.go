package source

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/require"
)

// encodingSamples returns wantedHistory as pyarrow writes it in every codec and encoding.
func encodingSamples(t testing.TB) map[string]string {
	archive, err := zip.OpenReader("testdata/encodings.zip")
	require.NoError(t, err)
	defer archive.Close()
	samples := map[string]string{}
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		require.NoError(t, err)
		samples[file.Name] = string(content)
	}
	return samples
}

func wantedHistory() [][]string {
	rows := [][]string{{"text", "int32", "int64", "float", "double", "flag", "fixed", "none"}}
	unless := func(null bool, text string) string { return map[bool]string{false: text}[null] }
	for i := range 300 {
		rows = append(rows, []string{
			unless(i%7 == 3, fmt.Sprint("person-", i/3)), unless(i >= 100 && i < 260, strconv.Itoa(i*i-500)),
			strconv.Itoa((1 - i%2*2) * i * 3_000_000_000_000_007), fmt.Sprint(float64(i) / 8), unless(i%2 == 1, fmt.Sprint(float64(i)/10)),
			unless(i%11 == 0, strconv.FormatBool(i%3 == 0 || i > 200)), fmt.Sprintf("F%03d", i%50), "",
		})
	}
	return rows
}

func TestEveryCodecAndEncoding(t *testing.T) {
	samples := encodingSamples(t)
	require.Len(t, samples, 24)
	for name, content := range samples {
		rows, err := readAll(t, inMemory(name, content), Dialect{})
		require.NoError(t, err, name)
		require.Equal(t, wantedHistory(), rows, name)
	}
}

func TestArrowTypes(t *testing.T) {
	const instant = "2025-03-04T05:06:07Z"
	for column, want := range map[string]string{
		"int8": "-8", "uint8": "200", "uint32": "4294967295", "uint64": "18446744073709551615", "half": "-0.1", "decimal": "-12.5",
		"decimal256": strings.Repeat("1", 40), "date": "2025-03-04", "ms": instant, "us": instant, "ns": instant, "json": "12",
		"uuid": "00000000-0000-0000-0000-000000000001", "binary": "Ohio", "code": "TX", "null": "", "empty": "", "last": "1",
		"time":   "a, column time: the Parquet type TIME, stored as INT64, is not read; cast the column to text, a number or a date",
		"bytes":  "a row 1, column bytes: the Parquet type FIXED_LEN_BYTE_ARRAY(2) is not read; cast the column to text, a number or a date",
		"list":   "a, column list: it holds lists or records, where a plain value is needed",
		"record": "a, column record: it holds lists or records, where a plain value is needed",
	} {
		table, err := inMemory("a", sample(t, "types.parquet")).open(People, Dialect{})
		require.NoError(t, err)
		needed, at := make([]bool, len(table.Columns())), slices.Index(table.Columns(), column)
		needed[at] = true
		table.Select(needed)
		if rows, err := drain(t, table); err != nil {
			require.EqualError(t, err, want)
		} else {
			require.Equal(t, want, rows[1][at], column)
		}
	}
}

func TestHalfFloatsAreShortAndDistinct(t *testing.T) {
	for bits, want := range map[uint16]float64{0: 0, 1: 6e-8, 0x2e66: 0.1, 0x3555: 0.3333, 0x3c00: 1, 0x7bff: 65504, 0xfc00: math.Inf(-1)} {
		require.Equal(t, want, widenHalf(bits))
	}
	for bits := range uint16(0x7c00) {
		require.Less(t, widenHalf(bits), widenHalf(bits+1))
	}
}

// onePage returns a file of one column, "a", with pages that state whatever the test likes.
func onePage(t testing.TB, kind format.Type, repetition format.FieldRepetitionType, codec format.CompressionCodec, rows int64, pages ...string) string {
	body := strings.Join(pages, "")
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{
		NumRows: rows,
		Schema: []format.SchemaElement{
			{Name: "root", NumChildren: thrift.New[int32](1)}, {Name: "a", Type: thrift.New(kind), RepetitionType: thrift.New(repetition)},
		},
		RowGroups: []format.RowGroup{{NumRows: rows, Columns: []format.ColumnChunk{{
			MetaData: format.ColumnMetaData{Type: kind, Codec: codec, DataPageOffset: 4, TotalCompressedSize: int64(len(body))},
		}}}},
	})
	require.NoError(t, err)
	return parquetMagic + body + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + parquetMagic
}

func pageOf(t testing.TB, header format.PageHeader, data string) string {
	header.CompressedPageSize = int32(len(data))
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	require.NoError(t, err)
	return string(encoded) + data
}

func dataPage(t testing.TB, encoding, levels format.Encoding, values, unpacked int32, data string) string {
	return pageOf(t, format.PageHeader{
		UncompressedPageSize: unpacked,
		DataPageHeader:       thrift.New(format.DataPageHeader{NumValues: values, Encoding: encoding, DefinitionLevelEncoding: levels}),
	}, data)
}

func TestBitPackedLevels(t *testing.T) {
	file := onePage(t, format.Boolean, format.Optional, format.Uncompressed, 3, dataPage(t, format.Plain, format.BitPacked, 3, 2, "\xa0\x01"))
	rows, err := readAll(t, inMemory("a", file), Dialect{})
	require.NoError(t, err)
	require.Equal(t, [][]string{{"a"}, {"true"}, {""}, {"false"}}, rows)
}

// overstatedFiles state sizes, counts and runs that they do not hold, or hold more than they state.
func overstatedFiles(t testing.TB) map[string]string {
	const many, hugeRun, hugeDeltas = 30_000_000, "\xfe\xff\xff\xff\x0f", "\x80\x01\x04\xff\xff\xff\xff\x07\x00"
	plain := func(kind format.Type, encoding format.Encoding, values int32, data string) string {
		return onePage(t, kind, format.Required, format.Uncompressed, int64(values), dataPage(t, encoding, format.RLE, values, 0, data))
	}
	footer := func(fields string) string {
		return parquetMagic + string(binary.LittleEndian.AppendUint32([]byte(fields), uint32(len(fields)))) + parquetMagic
	}
	dictionary := pageOf(t, format.PageHeader{
		Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: math.MaxInt32}),
	}, "\x00\x00\x00\x00")
	files := map[string]string{
		"plain":          plain(format.ByteArray, format.Plain, many, "\xff\xff\xff\x7f"),
		"indexes":        plain(format.Int32, format.RLEDictionary, 1, "\x20"+hugeRun+"\x00\x00\x00\x00"),
		"booleans":       plain(format.Boolean, format.RLE, many, "\x02\x00\x00\x00\x7e\x01"),
		"deltas":         plain(format.Int64, format.DeltaBinaryPacked, 1, hugeDeltas),
		"lengths":        plain(format.ByteArray, format.DeltaLengthByteArray, 1, "\x80\x01\x04\x01"+hugeRun),
		"prefixes":       plain(format.ByteArray, format.DeltaByteArray, 1, "\x80\x01\x04\x01"+hugeRun+"\x80\x01\x04\x01\x00"),
		"split":          plain(format.Double, format.ByteStreamSplit, many, "12345678"),
		"levels":         onePage(t, format.Int64, format.Optional, format.Uncompressed, 1, dataPage(t, format.Plain, format.RLE, 1, 0, "\x06\x00\x00\x00"+hugeRun+"\x01")),
		"dictionary":     onePage(t, format.ByteArray, format.Required, format.Uncompressed, 1, dictionary),
		"list in footer": footer("\x29\xfc\xff\xff\xff\xff\x07"),
		"text in footer": footer("\x68\xff\xff\xff\xff\x07"),
		"deep footer":    footer(strings.Repeat("\xfc", 50_000)),
	}
	for _, codec := range []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw} {
		zeros, err := codec.Encode(nil, bytes.Repeat([]byte{0}, 1<<16))
		require.NoError(t, err)
		for name, unpacked := range map[string]int32{" unpacks to more": 8, " states too much": 250 << 20} {
			page := dataPage(t, format.Plain, format.RLE, 1, unpacked, string(zeros))
			files[codec.String()+name] = onePage(t, format.Int64, format.Required, codec.CompressionCodec(), 1, page)
		}
	}
	return files
}

func TestOverstatedParquetIsRefusedInLittleMemory(t *testing.T) {
	files := overstatedFiles(t)
	files["lz4"] = sample(t, "lz4-damaged.parquet")
	for name, content := range files {
		var err error
		taken := allocated(func() { _, err = readAll(t, inMemory("a", content), Dialect{}) })
		require.ErrorIs(t, err, ErrBadInput, name)
		require.ErrorContains(t, err, "damaged", name)
		require.Less(t, taken, uint64(16<<20), name)
	}
}

func TestUnreadCodecsAndEncodingsAreNamed(t *testing.T) {
	for want, file := range map[string]string{
		"compressed with LZO": onePage(t, format.Int32, format.Required, format.LZO, 1, dataPage(t, format.Plain, format.RLE, 1, 4, "12345")),
		"encoding number 10":  onePage(t, format.Float, format.Required, format.Uncompressed, 1, dataPage(t, 10, format.RLE, 1, 4, "1234")),
	} {
		_, err := readAll(t, inMemory("a", file), Dialect{})
		require.ErrorContains(t, err, want)
	}
}
