package flatparquet

import (
	"hash/crc32"
	"math"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"
)

// pageCharge is the work of turning a page, counted as bytes.
const pageCharge = 1024

// turnPage reads the chunk's next page, of whatever kind.
func (r *Reader) turnPage() error {
	header, err := r.readHeader()
	if err != nil {
		return err
	}
	packed, err := r.peek(header.packed)
	if err != nil {
		return err
	}
	r.advance(header.packed)
	if header.checksum != 0 && header.checksum != crc32.ChecksumIEEE(packed) || header.values < 0 || header.values > math.MaxInt32 {
		return ErrDamaged
	}
	switch header.kind {
	case format.DictionaryPage:
		return r.openDictionary(header, packed)
	case format.DataPage, format.DataPageV2:
		return r.openDataPage(header, packed)
	default:
		return damagedIf(header.kind != format.IndexPage)
	}
}

// peek returns the chunk's next n bytes, which are valid until any reader of the file peeks again.
func (r *Reader) peek(n int64) (_ []byte, err error) {
	f := r.file
	if n > r.chunk.length {
		return nil, ErrDamaged
	}
	f.packed, err = f.budget.resize(f.packed, n)
	if err != nil {
		return nil, err
	}
	if err := spend(&f.budget.unpacked, n); err != nil {
		return nil, err
	}
	return f.packed, f.readAt(f.packed, r.chunk.start)
}

func (r *Reader) advance(n int64) {
	r.chunk.start += n
	r.chunk.length -= n
}

// readHeader looks further and further, since a header does not state its length and may hold long statistics.
func (r *Reader) readHeader() (pageHeader, error) {
	if err := spend(&r.file.budget.unpacked, pageCharge); err != nil {
		return pageHeader{}, err
	}
	for window := int64(256); ; window *= 8 {
		data, err := r.peek(min(window, r.chunk.length, MaxPageBytes))
		if err != nil {
			return pageHeader{}, err
		}
		t := thriftOf(data)
		header := decodePageHeader(t)
		if !t.damaged {
			r.advance(int64(len(data) - len(t.data)))
			return header, nil
		}
		if int64(len(data)) < window {
			return pageHeader{}, ErrDamaged
		}
	}
}

// mostUnpackedPerByte is what a codec can reach at best. Brotli has no such bound worth knowing.
var mostUnpackedPerByte = map[format.CompressionCodec]int64{
	format.Snappy: 32, format.Lz4: 256, format.Lz4Raw: 256, format.Gzip: 1040, format.Zstd: 1 << 15,
}

// unpack returns a page's bytes in a buffer that replaces the given one. The first plain bytes are not compressed.
func (r *Reader) unpack(buffer []byte, header pageHeader, packed []byte, plain int64) ([]byte, error) {
	size, b := header.unpacked, &r.file.budget
	// A version 2 page of nothing but nulls may have no values to compress.
	if r.chunk.codec == format.Uncompressed || header.storedPlain || plain == header.packed || plain == size {
		plain, size = header.packed, header.packed
	}
	if most, bounded := mostUnpackedPerByte[r.chunk.codec]; size < plain || bounded && size/most > header.packed {
		return nil, ErrDamaged
	}
	buffer, err := b.resize(buffer, size)
	if err != nil {
		return nil, err
	}
	if err := spend(&b.unpacked, size); err != nil {
		return nil, err
	}
	copy(buffer, packed[:plain])
	if plain == size {
		return buffer, nil
	}
	values, err := r.file.unpacker.unpack(r.chunk.codec, buffer[plain:], packed[plain:])
	return append(buffer[:plain], values...), err
}

func (r *Reader) openDictionary(header pageHeader, packed []byte) (err error) {
	if header.encoding != format.Plain && header.encoding != plainDictionary {
		return ErrDamaged
	}
	r.dictionary.page, err = r.unpack(r.dictionary.page, header, packed, 0)
	if err != nil {
		return err
	}
	return r.dictionary.index(header.values, &r.file.budget)
}

func (r *Reader) openDataPage(header pageHeader, packed []byte) (err error) {
	repetitions, definitions := header.repetitionBytes, header.definitionBytes
	if header.values > r.unpaged || min(repetitions, definitions, header.nulls) < 0 || repetitions > header.packed || definitions > header.packed-repetitions {
		return ErrDamaged
	}
	r.page, err = r.unpack(r.page, header, packed, repetitions+definitions)
	if err != nil || header.values == 0 {
		return err
	}
	in := cursor{data: r.page}
	r.levels = hybrid{width: 1}
	r.nullsLeft = -1
	switch {
	case header.kind == format.DataPageV2:
		in.take(uint64(repetitions))
		r.levels.data = in.take(uint64(definitions))
		r.nullsLeft = header.nulls
	case !r.column.optional:
	case header.levelEncoding == format.RLE:
		r.levels.data = in.prefixed()
	case header.levelEncoding == format.BitPacked:
		r.levels = oldLevels(in.take(uint64(header.values+7) / 8))
	default:
		return ErrDamaged
	}
	if in.damaged {
		return ErrDamaged
	}
	r.left = header.values
	r.unpaged -= header.values
	r.decode, err = r.decoderFor(header.encoding, in.data, header.values)
	return err
}

// oldLevels reads the encoding BIT_PACKED, which is one run that is packed from the highest bit down.
func oldLevels(data []byte) hybrid {
	for i, b := range data {
		data[i] = bits.Reverse8(b)
	}
	return hybrid{left: 8 * uint64(len(data)), isPacked: true, packed: bitRun{data: data, width: 1}}
}
