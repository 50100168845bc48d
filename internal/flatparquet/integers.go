package flatparquet

import (
	"encoding/binary"
	"math"
)

// bitRun is integers of one width that are packed from the lowest bit up.
type bitRun struct {
	data []byte
	// width and at count bits.
	width, at uint64
}

// next reports false if the data have run out.
func (r *bitRun) next() (uint64, bool) {
	first, shift := r.at/8, r.at%8
	r.at += r.width
	if r.at > 8*uint64(len(r.data)) {
		return 0, false
	}
	rest := r.data[first:]
	var value uint64
	if len(rest) >= 8 {
		value = binary.LittleEndian.Uint64(rest) >> shift
	} else {
		value = littleEndian(rest) >> shift
	}
	if shift+r.width > 64 {
		value |= uint64(rest[8]) << (64 - shift)
	}
	return value & (1<<r.width - 1), true
}

func littleEndian(raw []byte) (value uint64) {
	for i, b := range raw {
		value |= uint64(b) << (8 * i)
	}
	return value
}

// hybrid decodes the encoding RLE, in which runs of one value alternate with bit-packed runs.
type hybrid struct {
	cursor
	width uint64
	// left counts the values of the current run, which are in packed or else all equal to repeated.
	left     uint64
	isPacked bool
	packed   bitRun
	repeated uint64
}

func (h *hybrid) next() uint64 {
	for h.left == 0 {
		if h.damaged {
			return 0
		}
		h.beginRun()
	}
	h.left--
	if !h.isPacked {
		return h.repeated
	}
	value, found := h.packed.next()
	if !found {
		h.fail()
	}
	return value
}

// skipRun passes count values if the current run repeats the given one that often, and reports whether it did.
func (h *hybrid) skipRun(value uint64, count int) bool {
	if h.isPacked || h.repeated != value || h.left < uint64(count) {
		return false
	}
	h.left -= uint64(count)
	return true
}

func (h *hybrid) beginRun() {
	head := h.uvarint()
	h.left = head >> 1
	h.isPacked = head&1 == 1
	switch {
	case h.left > math.MaxInt32 || h.width > 32:
		h.fail()
	case h.isPacked:
		h.packed = bitRun{data: h.takeUpTo(h.left * h.width), width: h.width}
		h.left *= 8
	case h.left > 0:
		h.repeated = littleEndian(h.take((h.width + 7) / 8))
	}
}

// deltas decodes the encoding DELTA_BINARY_PACKED: a first value, and then blocks of differences.
type deltas struct {
	cursor
	miniblocks, perMiniblock uint64
	// left counts the values to come, and inMiniblock those of them that packed holds.
	left, inMiniblock uint64
	started           bool
	last, leastDelta  int64
	// widths holds those of the block's miniblocks that are to come.
	widths []byte
	packed bitRun
}

// newDeltas reads the header of no more than most values.
func newDeltas(data []byte, most int64) deltas {
	d := deltas{cursor: cursor{data: data}}
	perBlock := d.uvarint()
	d.miniblocks = d.uvarint()
	d.left = d.uvarint()
	d.last = d.zigzag()
	d.perMiniblock = perBlock / max(d.miniblocks, 1)
	if d.left > uint64(most) || perBlock > math.MaxInt32 || d.perMiniblock == 0 || d.perMiniblock%8 != 0 || d.perMiniblock*d.miniblocks != perBlock {
		d.fail()
	}
	return d
}

func (d *deltas) next() int64 {
	if d.left == 0 || d.damaged {
		d.fail()
		return 0
	}
	d.left--
	if !d.started {
		d.started = true
		return d.last
	}
	if d.inMiniblock == 0 {
		d.beginMiniblock()
	}
	d.inMiniblock--
	delta, found := d.packed.next()
	if !found {
		d.fail()
	}
	d.last += d.leastDelta + int64(delta)
	return d.last
}

func (d *deltas) beginMiniblock() {
	if len(d.widths) == 0 {
		d.leastDelta = d.zigzag()
		d.widths = d.take(d.miniblocks)
	}
	if d.damaged || d.widths[0] > 64 {
		d.fail()
		return
	}
	width := uint64(d.widths[0])
	d.widths = d.widths[1:]
	d.packed = bitRun{data: d.takeUpTo(d.perMiniblock * width / 8), width: width}
	d.inMiniblock = d.perMiniblock
}

// after returns what follows all the values of a decoder that has not started.
func (d *deltas) after() cursor {
	ahead := *d
	for passed := uint64(1); passed < ahead.left && !ahead.damaged; passed += ahead.perMiniblock {
		ahead.beginMiniblock()
	}
	return ahead.cursor
}
