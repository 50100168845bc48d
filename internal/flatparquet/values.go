package flatparquet

import (
	"encoding/binary"
	"fmt"

	"github.com/parquet-go/parquet-go/format"
)

// decoder fills a slice with a page's next values, none of which is null.
type decoder func(values [][]byte) error

var booleans = [2][]byte{{0}, {1}}

func damagedIf(damaged bool) error {
	if damaged {
		return ErrDamaged
	}
	return nil
}

// decoderFor returns the decoder of a page that has up to count values.
func (r *Reader) decoderFor(encoding format.Encoding, data []byte, count int64) (decoder, error) {
	physical, width := r.column.Physical, uint64(r.column.Width)
	isBytes := physical == format.ByteArray || physical == format.FixedLenByteArray
	switch {
	case encoding == plainDictionary || encoding == format.RLEDictionary:
		return r.dictionary.decoder(data), nil
	case encoding == format.Plain:
		return plainDecoder(r.column, data), nil
	case encoding == format.RLE && physical == format.Boolean:
		return booleanRunDecoder(data), nil
	case encoding == format.DeltaBinaryPacked && (physical == format.Int32 || physical == format.Int64):
		return r.deltaDecoder(data, count), nil
	case encoding == format.DeltaLengthByteArray && physical == format.ByteArray:
		return lengthsDecoder(data, count), nil
	case encoding == format.DeltaByteArray && isBytes:
		return r.prefixDecoder(data, count), nil
	case encoding == format.ByteStreamSplit && physical != format.Boolean && width > 0:
		return r.splitDecoder(data), damagedIf(uint64(len(data))%width != 0)
	}
	name := fmt.Sprintf("number %d", encoding)
	if encoding >= plainDictionary && encoding <= format.ByteStreamSplit {
		name = encoding.String()
	}
	return nil, refusal("its %s values have the encoding %s, which is not read; write them with PLAIN or a dictionary", physical, name)
}

func plainDecoder(column *Column, data []byte) decoder {
	switch column.Physical {
	case format.ByteArray:
		return prefixedDecoder(data)
	case format.Boolean:
		return bitDecoder(data)
	default:
		return fixedDecoder(data, int(column.Width))
	}
}

func prefixedDecoder(data []byte) decoder {
	in := cursor{data: data}
	return func(values [][]byte) error {
		for i := range values {
			values[i] = in.prefixed()
		}
		return damagedIf(in.damaged)
	}
}

func bitDecoder(data []byte) decoder {
	bits := bitRun{data: data, width: 1}
	return func(values [][]byte) error {
		for i := range values {
			bit, found := bits.next()
			if !found {
				return ErrDamaged
			}
			values[i] = booleans[bit]
		}
		return nil
	}
}

func fixedDecoder(data []byte, width int) decoder {
	in := cursor{data: data}
	return func(values [][]byte) error {
		run := in.take(uint64(width) * uint64(len(values)))
		if in.damaged {
			return ErrDamaged
		}
		for i := range values {
			values[i], run = run[:width:width], run[width:]
		}
		return nil
	}
}

func booleanRunDecoder(data []byte) decoder {
	in := cursor{data: data}
	runs := hybrid{cursor: cursor{data: in.prefixed()}, width: 1}
	return func(values [][]byte) error {
		for i := range values {
			values[i] = booleans[min(runs.next(), 1)] // Some writers repeat 0xff for true.
		}
		return damagedIf(runs.damaged)
	}
}

func (r *Reader) deltaDecoder(data []byte, count int64) decoder {
	integers := newDeltas(data, count)
	return func(values [][]byte) error {
		space, err := r.scratch(8 * int64(len(values)))
		if err != nil {
			return err
		}
		for i := range values {
			binary.LittleEndian.PutUint64(space[8*i:], uint64(integers.next()))
			values[i] = space[8*i:][:r.column.Width]
		}
		return damagedIf(integers.damaged)
	}
}

// lengthsDecoder reads DELTA_LENGTH_BYTE_ARRAY: all the lengths, and then all the bytes.
func lengthsDecoder(data []byte, count int64) decoder {
	lengths := newDeltas(data, count)
	text := lengths.after()
	return func(values [][]byte) error {
		for i := range values {
			values[i] = text.take(uint64(uint32(lengths.next())))
		}
		return damagedIf(lengths.damaged || text.damaged)
	}
}

// prefixDecoder reads DELTA_BYTE_ARRAY: how much each value shares with the one before, and then the rest of each.
func (r *Reader) prefixDecoder(data []byte, count int64) decoder {
	shared := newDeltas(data, count)
	suffixes := lengthsDecoder(shared.after().data, count)
	return func(values [][]byte) error {
		if err := suffixes(values); err != nil {
			return err
		}
		total, err := r.measurePrefixed(shared, values)
		if err != nil {
			return err
		}
		space, err := r.scratch(total)
		if err != nil {
			return err
		}
		last := r.last
		for i, suffix := range values {
			last = append(append(space[:0], last[:uint32(shared.next())]...), suffix...)
			space = space[len(last):]
			values[i] = last
		}
		r.last, err = r.file.budget.resize(r.last, int64(len(last)))
		copy(r.last, last)
		return err
	}
}

// measurePrefixed checks the lengths of the next values, on a copy of the decoder, and returns their sum.
func (r *Reader) measurePrefixed(shared deltas, suffixes [][]byte) (total int64, err error) {
	length := int64(len(r.last))
	for _, suffix := range suffixes {
		prefix := int64(uint32(shared.next()))
		if prefix > length || shared.damaged {
			return 0, ErrDamaged
		}
		length = prefix + int64(len(suffix))
		if r.column.Width > 0 && length != r.column.Width {
			return 0, ErrDamaged
		}
		total += length
	}
	return total, nil
}

// splitDecoder reads BYTE_STREAM_SPLIT: the first byte of every value, then the second of every value, and so on.
func (r *Reader) splitDecoder(data []byte) decoder {
	width := int(r.column.Width)
	count, next := len(data)/width, 0
	return func(values [][]byte) error {
		if len(values) > count-next {
			return ErrDamaged
		}
		space, err := r.scratch(int64(width * len(values)))
		if err != nil {
			return err
		}
		for i := range values {
			value := space[i*width:][:width]
			for b := range value {
				value[b] = data[b*count+next]
			}
			values[i] = value
			next++
		}
		return nil
	}
}

// scratch returns space for values that the page does not hold whole. It is valid until the next call.
func (r *Reader) scratch(n int64) (space []byte, err error) {
	if err := spend(&r.file.budget.unpacked, n); err != nil {
		return nil, err
	}
	r.space, err = r.file.budget.resize(r.space, n)
	return r.space, err
}

const plainDictionary = format.PlainDictionary //nolint:staticcheck // Deprecated for writing, and common in files.
