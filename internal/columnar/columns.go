package columnar

import (
	"encoding/binary"
	"math"
)

// Column gathers one field of the rows.
type Column[R any] interface {
	// add returns about how many bytes the column then holds.
	add(rows []R) int
	// contents is valid until reset, but for its least and most, which are the caller's.
	contents() contents
	reset()
}

// gathered is what every kind of column holds.
type gathered struct {
	plain  []byte
	levels []uint8
	nulls  int
}

func (g *gathered) reset() { *g = gathered{plain: g.plain[:0], levels: g.levels[:0]} }

// note records whether an optional column has a value, and returns that.
func (g *gathered) note(present bool) bool {
	var level uint8
	if present {
		level = 1
	}
	g.levels = append(g.levels, level)
	g.nulls += 1 - int(level)
	return present
}

func (g *gathered) unbounded() contents {
	return contents{plain: g.plain, levels: g.levels, nulls: g.nulls}
}

// OptionalDouble is a column of numbers, none of which is NaN.
func OptionalDouble[R any](field func(*R) *float64) Column[R] { return &doubles[R]{field: field} }

type doubles[R any] struct {
	gathered
	field func(*R) *float64
}

func (c *doubles[R]) add(rows []R) int {
	for i := range rows {
		if value := c.field(&rows[i]); c.note(value != nil) {
			c.plain = binary.LittleEndian.AppendUint64(c.plain, math.Float64bits(*value))
		}
	}
	return len(c.plain)
}

func (c *doubles[R]) contents() contents {
	least, most := math.Inf(1), math.Inf(-1)
	for rest := c.plain; len(rest) > 0; rest = rest[8:] {
		value := math.Float64frombits(binary.LittleEndian.Uint64(rest))
		if value < least {
			least = value
		}
		if value > most {
			most = value
		}
	}
	// The format asks for bounds that take in both zeros.
	if least == 0 {
		least = math.Copysign(0, -1)
	}
	if most == 0 {
		most = math.Abs(most)
	}
	all := c.unbounded()
	if least <= most {
		all.least = binary.LittleEndian.AppendUint64(nil, math.Float64bits(least))
		all.most = binary.LittleEndian.AppendUint64(nil, math.Float64bits(most))
	}
	return all
}

// OptionalInt32 is a column of small whole numbers.
func OptionalInt32[R any](field func(*R) *int32) Column[R] { return &int32s[R]{field: field} }

type int32s[R any] struct {
	gathered
	field func(*R) *int32
}

func (c *int32s[R]) add(rows []R) int {
	for i := range rows {
		if value := c.field(&rows[i]); c.note(value != nil) {
			c.plain = binary.LittleEndian.AppendUint32(c.plain, uint32(*value))
		}
	}
	return len(c.plain)
}

func (c *int32s[R]) contents() contents {
	least, most := int32(math.MaxInt32), int32(math.MinInt32)
	for rest := c.plain; len(rest) > 0; rest = rest[4:] {
		value := int32(binary.LittleEndian.Uint32(rest))
		least, most = min(least, value), max(most, value)
	}
	all := c.unbounded()
	if least <= most {
		all.least = binary.LittleEndian.AppendUint32(nil, uint32(least))
		all.most = binary.LittleEndian.AppendUint32(nil, uint32(most))
	}
	return all
}

// Int64 is a required column of whole numbers.
func Int64[R any](field func(*R) int64) Column[R] { return &int64s[R]{field: field} }

type int64s[R any] struct {
	gathered
	field func(*R) int64
}

func (c *int64s[R]) add(rows []R) int {
	for i := range rows {
		c.plain = binary.LittleEndian.AppendUint64(c.plain, uint64(c.field(&rows[i])))
	}
	return len(c.plain)
}

func (c *int64s[R]) contents() contents {
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for rest := c.plain; len(rest) > 0; rest = rest[8:] {
		value := int64(binary.LittleEndian.Uint64(rest))
		least, most = min(least, value), max(most, value)
	}
	all := c.unbounded()
	all.least = binary.LittleEndian.AppendUint64(nil, uint64(least))
	all.most = binary.LittleEndian.AppendUint64(nil, uint64(most))
	return all
}

// Bool is a required column of true or false.
func Bool[R any](field func(*R) bool) Column[R] { return &bools[R]{field: field} }

type bools[R any] struct {
	field        func(*R) bool
	bits         []byte
	count, trues uint
}

func (c *bools[R]) reset() { *c = bools[R]{field: c.field, bits: c.bits[:0]} }

func (c *bools[R]) add(rows []R) int {
	for i := range rows {
		if c.count%8 == 0 {
			c.bits = append(c.bits, 0)
		}
		bit := bitOf(c.field(&rows[i]))
		c.bits[c.count/8] |= bit << (c.count % 8)
		c.trues += uint(bit)
		c.count++
	}
	return len(c.bits)
}

func (c *bools[R]) contents() contents {
	return contents{plain: c.bits, least: []byte{bitOf(c.trues == c.count)}, most: []byte{bitOf(c.trues > 0)}}
}

func bitOf(set bool) byte {
	if set {
		return 1
	}
	return 0
}
