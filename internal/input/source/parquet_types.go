package source

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// converter sets a cell from a value that is not null. It may append to text and share that.
type converter func(cell *Cell, value *parquet.Value, text *[]byte)

func converterFor(t parquet.Type) converter {
	if logical := t.LogicalType(); logical != nil {
		if convert := logicalConverter(logical, t.Kind()); convert != nil {
			return convert
		}
	}
	switch t.Kind() {
	case parquet.Boolean:
		return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = BoolCell(v.Boolean()) }
	case parquet.Int32, parquet.Int64:
		return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = IntegerCell(signed(v)) }
	case parquet.Int96:
		return convertInt96
	case parquet.Float:
		return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = NumberCell(widen(v.Float())) }
	case parquet.Double:
		return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = NumberCell(v.Double()) }
	default:
		return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = TextCell(v.ByteArray()) }
	}
}

// logicalConverter returns nil where the physical type says it all.
func logicalConverter(logical *format.LogicalType, kind parquet.Kind) converter {
	switch t := logical.Value.(type) {
	case *format.DecimalType:
		return decimalConverter(int(t.Scale))
	case *format.DateType:
		return func(cell *Cell, v *parquet.Value, _ *[]byte) {
			*cell = Cell{kind: Time, whole: signed(v) * secondsPerDay}
		}
	case *format.TimestampType:
		unit := int64(time.Second / t.Unit.Value.Duration())
		return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = Cell{kind: Time, whole: v.Int64() / unit} }
	case *format.UUIDType:
		return convertUUID
	case *format.NullType:
		return func(cell *Cell, _ *parquet.Value, _ *[]byte) { *cell = Cell{} }
	case *format.IntType:
		if !t.IsSigned && kind == parquet.Int32 {
			return func(cell *Cell, v *parquet.Value, _ *[]byte) { *cell = IntegerCell(int64(v.Uint32())) }
		} else if !t.IsSigned {
			return convertUint64
		}
	}
	return nil
}

func signed(v *parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func convertUint64(cell *Cell, v *parquet.Value, text *[]byte) {
	start := len(*text)
	*text = strconv.AppendUint(*text, v.Uint64(), 10)
	*cell = DecimalCell((*text)[start:])
}

func convertUUID(cell *Cell, v *parquet.Value, text *[]byte) {
	start, id := len(*text), v.ByteArray()
	*text = fmt.Appendf(*text, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
	*cell = TextCell((*text)[start:])
}

// convertInt96 reads Spark's timestamps: nanoseconds into the day, then a Julian day.
func convertInt96(cell *Cell, v *parquet.Value, _ *[]byte) {
	const unixEpochDay = 2440588
	raw := v.ByteArray()
	nanoseconds, day := int64(binary.LittleEndian.Uint64(raw)), int64(binary.LittleEndian.Uint32(raw[8:]))
	*cell = Cell{kind: Time, whole: (day-unixEpochDay)*secondsPerDay + nanoseconds/int64(time.Second)}
}

// widen returns the number that a float32 prints as, so that 0.1 stays 0.1.
func widen(narrow float32) float64 {
	// Below 8, no two numbers of six decimals share a float32.
	if short := math.Round(float64(narrow)*1e6) / 1e6; math.Abs(short) < 8 && float32(short) == narrow {
		return short
	}
	var buffer [32]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], float64(narrow), 'e', -1, 32)), 64)
	return wide
}

// maxDecimalBytes is the width of the widest decimal that any engine writes.
const maxDecimalBytes = 32

func decimalConverter(scale int) converter {
	var unscaled, modulus big.Int
	return func(cell *Cell, v *parquet.Value, text *[]byte) {
		if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
			unscaled.SetInt64(signed(v))
		} else if raw := v.ByteArray(); len(raw) > maxDecimalBytes {
			*cell = TextCell([]byte("a decimal of too many digits"))
			return
		} else {
			unscaled.SetBytes(raw)
			if len(raw) > 0 && raw[0] >= 0x80 {
				unscaled.Sub(&unscaled, modulus.Lsh(modulus.SetInt64(1), uint(8*len(raw))))
			}
		}
		// An exact quotient of exact numbers is correctly rounded.
		const exactBits, exactPower = 53, 22
		if unscaled.BitLen() <= exactBits && scale >= 0 && scale <= exactPower {
			*cell = NumberCell(float64(unscaled.Int64()) / math.Pow10(scale))
			return
		}
		start := len(*text)
		*text = appendScaled(*text, &unscaled, scale)
		*cell = DecimalCell((*text)[start:])
	}
}

// appendScaled writes a whole number with all its digits, as an id needs, and a fraction as its nearest float64.
func appendScaled(to []byte, unscaled *big.Int, scale int) []byte {
	start := len(to)
	if unscaled.IsInt64() {
		to = strconv.AppendInt(to, unscaled.Int64(), 10)
	} else {
		to = unscaled.Append(to, 10)
	}
	for scale > 0 && len(to) > start+1 && to[len(to)-1] == '0' {
		to, scale = to[:len(to)-1], scale-1
	}
	if scale == 0 {
		return to
	}
	number, _ := strconv.ParseFloat(string(strconv.AppendInt(append(to, 'e'), int64(-scale), 10)[start:]), 64)
	return strconv.AppendFloat(to[:start], number, 'f', -1, 64)
}
