package columnar

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// contents is one column of one row group.
type contents struct {
	// plain holds the values that are not null or, with a dictionary, its entries.
	plain []byte
	// levels has 1 for each value and 0 for each null. It is empty for a required column.
	levels []uint8
	nulls  int
	// coded says that there is a dictionary, of so many entries, and that codes stand for the values.
	coded   bool
	entries int
	codes   []int32
	// opaque values are not compressed, and have no least and most.
	opaque      bool
	least, most []byte
}

// pageIndex lets a reader skip a chunk's pages.
type pageIndex struct {
	bounds  *format.ColumnIndex
	offsets format.OffsetIndex
}

// pageWriter holds scratch space.
type pageWriter struct{ runs, page, packed []byte }

func (p *pageWriter) writeChunk(out *output, element format.SchemaElement, rows int, c contents) (format.ColumnMetaData, pageIndex) {
	meta := format.ColumnMetaData{
		Type: element.Type.V, PathInSchema: []string{element.Name}, Codec: format.Snappy, NumValues: int64(rows),
		Encoding:   []format.Encoding{format.Plain, format.RLE},
		Statistics: format.Statistics{NullCount: int64(c.nulls), MinValue: c.least, MaxValue: c.most},
	}
	if c.opaque {
		meta.Codec = format.Uncompressed
	}
	encoding := format.Plain
	if c.coded {
		encoding = format.RLEDictionary
		meta.Encoding = append(meta.Encoding, encoding)
		meta.DictionaryPageOffset = out.offset
		header := format.DictionaryPageHeader{NumValues: int32(c.entries), Encoding: format.Plain}
		p.writePage(out, &meta, format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(header)}, format.Plain, c.plain)
	}
	meta.DataPageOffset = out.offset
	header := format.DataPageHeader{
		NumValues: int32(rows), Encoding: encoding, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		Statistics: format.Statistics{NullCount: int64(c.nulls)},
	}
	p.writePage(out, &meta, format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(header)}, encoding, p.dataPage(out, c))
	var index pageIndex
	index.offsets.PageLocations = []format.PageLocation{{Offset: meta.DataPageOffset, CompressedPageSize: int32(out.offset - meta.DataPageOffset)}}
	if !c.opaque {
		index.bounds = &format.ColumnIndex{
			NullPages: []bool{c.nulls == rows}, NullCounts: []int64{int64(c.nulls)}, MinValues: [][]byte{c.least}, MaxValues: [][]byte{c.most},
		}
	}
	return meta, index
}

// dataPage returns the levels, if any, and then the values.
func (p *pageWriter) dataPage(out *output, c contents) []byte {
	if len(c.levels) == 0 && !c.coded {
		return c.plain
	}
	var err error
	p.page = p.page[:0]
	if len(c.levels) > 0 {
		p.runs, err = (&rle.Encoding{BitWidth: 1}).EncodeLevels(p.runs, c.levels)
		out.fail(err)
		p.page = binary.LittleEndian.AppendUint32(p.page, uint32(len(p.runs)))
		p.page = append(p.page, p.runs...)
	}
	values := c.plain
	if c.coded {
		p.runs, err = new(rle.DictionaryEncoding).EncodeInt32(p.runs, c.codes)
		out.fail(err)
		values = p.runs
	}
	p.page = append(p.page, values...)
	return p.page
}

func (p *pageWriter) writePage(out *output, meta *format.ColumnMetaData, header format.PageHeader, encoding format.Encoding, page []byte) {
	packed := page
	if meta.Codec == format.Snappy {
		p.packed = s2.EncodeSnappy(p.packed[:cap(p.packed)], page)
		packed = p.packed
	}
	header.UncompressedPageSize = int32(len(page))
	header.CompressedPageSize = int32(len(packed))
	header.CRC = int32(crc32.ChecksumIEEE(packed))
	_, headerBytes := out.record(&header)
	out.write(packed)
	meta.TotalUncompressedSize += int64(headerBytes) + int64(len(page))
	meta.TotalCompressedSize += int64(headerBytes) + int64(len(packed))
	meta.EncodingStats = append(meta.EncodingStats, format.PageEncodingStats{PageType: header.Type, Encoding: encoding, Count: 1})
}
