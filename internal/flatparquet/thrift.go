package flatparquet

import (
	"encoding/binary"
	"iter"
)

// cursor takes bytes from the front of data. Once they run out it gives zeros, and remembers that they did.
type cursor struct {
	data    []byte
	damaged bool
}

func (c *cursor) fail() {
	c.data = nil
	c.damaged = true
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.data)) {
		c.fail()
		return nil
	}
	taken := c.data[:n:n]
	c.data = c.data[n:]
	return taken
}

// takeUpTo is take for a run whose padding a writer may leave out.
func (c *cursor) takeUpTo(n uint64) []byte { return c.take(min(n, uint64(len(c.data)))) }

func (c *cursor) byte() byte {
	if taken := c.take(1); taken != nil {
		return taken[0]
	}
	return 0
}

// prefixed takes the bytes that follow their length, which is four bytes long.
func (c *cursor) prefixed() []byte {
	if length := c.take(4); length != nil {
		return c.take(uint64(binary.LittleEndian.Uint32(length)))
	}
	return nil
}

func (c *cursor) uvarint() uint64 {
	value, n := binary.Uvarint(c.data)
	if n <= 0 {
		c.fail()
		return 0
	}
	c.data = c.data[n:]
	return value
}

func (c *cursor) zigzag() int64 {
	value := c.uvarint()
	return int64(value>>1) ^ -int64(value&1)
}

// The types of Thrift's compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	thriftMap
	thriftStruct
	thriftUUID
)

const maxThriftDepth = 32

// thrift reads the compact protocol, and allocates nothing for a stated length.
type thrift struct {
	cursor
	// pending is the type of the value that comes next, or 0 once it is read.
	pending byte
	depth   int
}

func thriftOf(data []byte) *thrift { return &thrift{cursor: cursor{data: data}, pending: thriftStruct} }

// expect takes the next value's type, which must be from least to most.
func (t *thrift) expect(least, most byte) {
	if t.pending < least || t.pending > most {
		t.fail()
	}
	t.pending = 0
}

func (t *thrift) int() int64 {
	t.expect(thriftInt16, thriftInt64)
	return t.zigzag()
}

// bool reads a field of a struct, whose type is its value.
func (t *thrift) bool() bool {
	truth := t.pending == thriftTrue
	t.expect(thriftTrue, thriftFalse)
	return truth
}

func (t *thrift) binary() []byte {
	t.expect(thriftBinary, thriftBinary)
	return t.take(t.uvarint())
}

// fields yields the ids of a struct's fields, and skips each value that the caller does not read.
func (t *thrift) fields() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		t.expect(thriftStruct, thriftStruct)
		var id int64
		for head := t.byte(); head != 0; head = t.byte() {
			id += int64(head >> 4)
			if head>>4 == 0 {
				id = t.zigzag()
			}
			t.pending = head & 0xf
			if t.pending == 0 {
				t.fail()
			}
			if t.damaged || !yield(id) {
				return
			}
			t.skip()
		}
	}
}

// items yields once for each item of a list, and skips each that the caller does not read.
func (t *thrift) items(yield func() bool) {
	t.expect(thriftList, thriftSet)
	head := t.byte()
	count := uint64(head >> 4)
	if count == 0xf {
		count = t.uvarint()
	}
	for ; count > 0 && !t.damaged; count-- {
		t.beginItem(head & 0xf)
		if !yield() {
			return
		}
		t.skip()
	}
}

// beginItem sets the type of an item of a list or a map, where even a boolean takes a byte.
func (t *thrift) beginItem(kind byte) { t.pending = max(kind, thriftByte) }

func (t *thrift) skip() {
	t.depth++
	if t.depth > maxThriftDepth {
		t.fail()
	}
	switch t.pending {
	case 0, thriftTrue, thriftFalse:
	case thriftByte:
		t.take(1)
	case thriftInt16, thriftInt32, thriftInt64:
		t.int()
	case thriftDouble:
		t.take(8)
	case thriftUUID:
		t.take(16)
	case thriftBinary:
		t.binary()
	case thriftList, thriftSet:
		t.items(func() bool { return true })
	case thriftStruct:
		t.fields()(func(int64) bool { return true })
	case thriftMap:
		t.skipMap()
	default:
		t.fail()
	}
	t.pending = 0
	t.depth--
}

func (t *thrift) skipMap() {
	count := t.uvarint()
	if count == 0 {
		return
	}
	for kinds := t.byte(); count > 0 && !t.damaged; count-- {
		t.beginItem(kinds >> 4)
		t.skip()
		t.beginItem(kinds & 0xf)
		t.skip()
	}
}
