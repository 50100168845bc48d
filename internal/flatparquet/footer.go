package flatparquet

import (
	"math"

	"github.com/parquet-go/parquet-go/format"
)

// The numbers of fields here are those of parquet.thrift.

type rowGroup struct {
	rows   int64
	chunks []chunk
}

// chunk is one column of one row group.
type chunk struct {
	start, length        int64
	physical             format.Type
	codec                format.CompressionCodec
	encrypted, elsewhere bool
}

func (f *File) decodeFooter(footer []byte) error {
	t, leaves := thriftOf(footer), -1
	for field := range t.fields() {
		switch field {
		case 2:
			if leaves >= 0 {
				return ErrDamaged
			}
			leaves = f.decodeSchema(t)
		case 3:
			f.Rows = t.int()
		case 4:
			for range t.items {
				if group := decodeRowGroup(t); group.rows != 0 {
					f.groups = append(f.groups, group)
				}
			}
		case 5:
			for range t.items {
				f.decodeMetadata(t)
			}
		}
	}
	var rows int64
	for _, group := range f.groups {
		if group.rows < 0 || group.rows > math.MaxInt64-rows || len(group.chunks) != leaves {
			return ErrDamaged
		}
		rows += group.rows
	}
	// Only the signature of a file with encrypted columns may follow.
	const signatureBytes = 28
	if t.damaged || leaves < 0 || rows != f.Rows || len(t.data) != 0 && len(t.data) != signatureBytes {
		return ErrDamaged
	}
	return nil
}

func (f *File) decodeMetadata(t *thrift) {
	var key, value []byte
	for field := range t.fields() {
		switch field {
		case 1:
			key = t.binary()
		case 2:
			value = t.binary()
		}
	}
	f.Metadata[string(key)] = string(value)
}

func decodeRowGroup(t *thrift) (group rowGroup) {
	for field := range t.fields() {
		switch field {
		case 1:
			for range t.items {
				group.chunks = append(group.chunks, decodeChunk(t))
			}
		case 3:
			group.rows = t.int()
		}
	}
	return group
}

func decodeChunk(t *thrift) (c chunk) {
	described := false
	for field := range t.fields() {
		switch field {
		case 1:
			c.elsewhere = len(t.binary()) > 0
		case 3:
			described = c.decodeMetadata(t)
		case 8:
			c.encrypted = true
		}
	}
	if !described && !c.encrypted {
		t.fail()
	}
	return c
}

// decodeMetadata reports whether the chunk has a place in the file.
func (c *chunk) decodeMetadata(t *thrift) bool {
	var dictionary int64
	placed := false
	for field := range t.fields() {
		switch field {
		case 1:
			c.physical = format.Type(t.int())
		case 4:
			c.codec = format.CompressionCodec(t.int())
		case 7:
			c.length = t.int()
		case 9:
			c.start = t.int()
			placed = true
		case 11:
			dictionary = t.int()
		}
	}
	if dictionary > 0 && (c.start == 0 || dictionary < c.start) {
		c.start = dictionary
	}
	return placed
}

// pageHeader joins the headers of every kind of page.
type pageHeader struct {
	kind             format.PageType
	packed, unpacked int64
	checksum         uint32
	// values counts nulls too.
	values                  int64
	encoding, levelEncoding format.Encoding
	// The rest belongs to version 2, whose levels come before the packed values.
	nulls                            int64
	repetitionBytes, definitionBytes int64
	storedPlain                      bool
}

func decodePageHeader(t *thrift) (h pageHeader) {
	for field := range t.fields() {
		switch field {
		case 1:
			h.kind = format.PageType(t.int())
		case 2:
			h.unpacked = t.int()
		case 3:
			h.packed = t.int()
		case 4:
			h.checksum = uint32(t.int())
		case 5, 7:
			h.decodeVersion1(t, field == 5)
		case 8:
			h.decodeVersion2(t)
		}
	}
	return h
}

func (h *pageHeader) decodeVersion1(t *thrift, hasLevels bool) {
	for field := range t.fields() {
		switch {
		case field == 1:
			h.values = t.int()
		case field == 2:
			h.encoding = format.Encoding(t.int())
		case field == 3 && hasLevels:
			h.levelEncoding = format.Encoding(t.int())
		}
	}
}

func (h *pageHeader) decodeVersion2(t *thrift) {
	for field := range t.fields() {
		switch field {
		case 1:
			h.values = t.int()
		case 2:
			h.nulls = t.int()
		case 4:
			h.encoding = format.Encoding(t.int())
		case 5:
			h.definitionBytes = t.int()
		case 6:
			h.repetitionBytes = t.int()
		case 7:
			h.storedPlain = !t.bool()
		}
	}
}
