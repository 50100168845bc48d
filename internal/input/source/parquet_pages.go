package source

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// maxPageValues keeps a decoded page near MaxHeldBytes.
const maxPageValues = MaxHeldBytes / 8

// checkPages checks a column's page headers before the decoder allocates what they
// claim, and that the pages hold a value for each row.
func checkPages(in *input, chunk *format.ColumnMetaData, rows int64) error {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	if start < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > in.size-start {
		return errDamaged
	}
	section := io.NewSectionReader(in, start, chunk.TotalCompressedSize)
	buffered := bufio.NewReaderSize(section, 512)
	decoder := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(buffered))
	for rows > 0 {
		var header format.PageHeader
		if err := decoder.Decode(&header); err != nil {
			return err
		}
		end, err := section.Seek(int64(header.CompressedPageSize)-int64(buffered.Buffered()), io.SeekCurrent)
		values := max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues)
		switch {
		case err != nil || header.CompressedPageSize < 0 || end > section.Size():
			return errDamaged
		case header.UncompressedPageSize > MaxHeldBytes || max(values, header.DictionaryPageHeader.V.NumValues) > maxPageValues:
			return Faultf(in.name, "a page unpacks to more than the limit of %d MiB; write smaller row groups", MaxHeldBytes>>20)
		}
		buffered.Reset(section)
		rows -= int64(values)
	}
	if rows < 0 {
		return errDamaged
	}
	return nil
}

// parquetColumn reads one column of one row group.
type parquetColumn struct {
	index   int
	convert converter
	pages   parquet.Pages
	page    parquet.Page
	reader  parquet.ValueReader
	// left counts the page's values that are not read.
	left   int
	values []parquet.Value
	// text backs the cells whose text the page does not hold.
	text []byte
}

// available returns how many values the page still has, turning it if need be.
func (c *parquetColumn) available() (int, error) {
	for c.left == 0 {
		parquet.Release(c.page)
		c.page = nil
		page, err := c.pages.ReadPage()
		if err != nil {
			return 0, err
		}
		c.page, c.reader, c.left = page, page.Values(), int(page.NumValues())
	}
	return c.left, nil
}

// fill puts the next count values in every stride-th cell.
func (c *parquetColumn) fill(cells []Cell, stride, count int) error {
	c.values, c.text = slices.Grow(c.values[:0], count)[:count], c.text[:0]
	for read := 0; read < count; {
		n, err := c.reader.ReadValues(c.values[read:])
		if n == 0 || err != nil && !errors.Is(err, io.EOF) {
			return errDamaged
		}
		read += n
	}
	for i := range c.values {
		if value := &c.values[i]; value.IsNull() {
			cells[i*stride] = Cell{}
		} else {
			c.convert(&cells[i*stride], value, &c.text)
		}
	}
	c.left -= count
	return nil
}

func (c *parquetColumn) close() {
	parquet.Release(c.page)
	_ = c.pages.Close()
}
