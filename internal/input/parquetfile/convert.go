package parquetfile

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// converter returns a value as a number or, if a number would lose something, as the text of a cell
// appended to buffer.
type converter func(v parquet.Value, buffer []byte) (float64, []byte)

func logicalType(t parquet.Type) format.LogicalTypeValue {
	if logical := t.LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

func isText(t parquet.Type) bool {
	switch logicalType(t).(type) {
	case *format.StringType, *format.EnumType, *format.JsonType, nil:
		return t.Kind() == parquet.ByteArray
	}
	return false
}

// converterFor returns nil for a type that is neither number nor text.
func converterFor(t parquet.Type, element *format.SchemaElement) converter {
	if isText(t) {
		return func(v parquet.Value, buffer []byte) (float64, []byte) { return 0, append(buffer, v.ByteArray()...) }
	}
	if _, isHalf := element.LogicalType.Value.(*format.Float16Type); isHalf && element.TypeLength.V == 2 {
		return fromHalf
	}
	switch logical := logicalType(t).(type) {
	case *format.NullType:
		return func(parquet.Value, []byte) (float64, []byte) { return math.NaN(), nil }
	case *format.DateType:
		return moments(func(v parquet.Value) time.Time { return time.Unix(86400*int64(v.Int32()), 0) })
	case *format.TimestampType:
		perSecond := ticksPerSecond(logical.Unit)
		return moments(func(v parquet.Value) time.Time {
			return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond))
		})
	case *format.TimeType:
		perDay := 86400 * float64(ticksPerSecond(logical.Unit))
		return func(v parquet.Value, _ []byte) (float64, []byte) { return float64(signed(v)) / perDay, nil }
	case *format.DecimalType:
		return decimals(int(logical.Scale))
	case *format.UUIDType:
		return func(v parquet.Value, buffer []byte) (float64, []byte) {
			return 0, hex.AppendEncode(buffer, v.ByteArray())
		}
	case *format.IntType:
		if !logical.IsSigned {
			return fromUnsigned
		}
	}
	switch t.Kind() {
	case parquet.Boolean:
		return fromBoolean
	case parquet.Int32, parquet.Int64:
		return fromSigned
	case parquet.Int96:
		return moments(fromJulian)
	case parquet.Float:
		return func(v parquet.Value, buffer []byte) (float64, []byte) { return finite(float64(v.Float()), buffer) }
	case parquet.Double:
		return func(v parquet.Value, buffer []byte) (float64, []byte) { return finite(v.Double(), buffer) }
	}
	return nil
}

func finite(x float64, buffer []byte) (float64, []byte) {
	switch {
	case math.IsNaN(x):
		return math.NaN(), nil // the file's own payload could pass for a word
	case math.IsInf(x, 0):
		return 0, strconv.AppendFloat(buffer, x, 'g', -1, 64)
	}
	return x, nil
}

// fromHalf reads IEEE 754 binary16: a sign, five bits of exponent and ten of fraction.
func fromHalf(v parquet.Value, buffer []byte) (float64, []byte) {
	bits := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	size := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		size = math.Inf(1)
	case exponent == 31:
		size = math.NaN()
	}
	if bits>>15 == 1 {
		size = -size
	}
	return finite(size, buffer)
}

func fromBoolean(v parquet.Value, buffer []byte) (float64, []byte) {
	if v.Boolean() {
		return 0, append(buffer, "TRUE"...)
	}
	return 0, append(buffer, "FALSE"...)
}

func signed(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// longID is where whole numbers start to be kept as text, so that ids stay distinct.
const longID = 1e15

func fromSigned(v parquet.Value, buffer []byte) (float64, []byte) {
	n := signed(v)
	if -longID < n && n < longID {
		return float64(n), nil
	}
	return 0, strconv.AppendInt(buffer, n, 10)
}

func fromUnsigned(v parquet.Value, buffer []byte) (float64, []byte) {
	n := v.Uint64()
	if v.Kind() == parquet.Int32 {
		n = uint64(v.Uint32())
	}
	if n < longID {
		return float64(n), nil
	}
	return 0, strconv.AppendUint(buffer, n, 10)
}

func decimals(scale int) converter {
	if scale < 0 || scale > 300 {
		return nil
	}
	return func(v parquet.Value, buffer []byte) (float64, []byte) {
		if kind := v.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
			buffer = strconv.AppendInt(buffer, signed(v), 10)
		} else {
			twosComplement := v.ByteArray()
			n := new(big.Int).SetBytes(twosComplement)
			if len(twosComplement) > 0 && twosComplement[0] >= 0x80 {
				n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(twosComplement))))
			}
			buffer = n.Append(buffer, 10)
		}
		if scale > 0 {
			buffer = strconv.AppendInt(append(buffer, 'e'), int64(-scale), 10)
		}
		return 0, buffer
	}
}

func moments(moment func(parquet.Value) time.Time) converter {
	return func(v parquet.Value, buffer []byte) (float64, []byte) { return 0, cells.AppendTime(buffer, moment(v)) }
}

func ticksPerSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

// fromJulian reads the timestamps of Spark and Hive: nanoseconds, and then a Julian day.
func fromJulian(v parquet.Value) time.Time {
	const julian1970 = 2_440_588
	words := v.Int96()
	return time.Unix(86400*(int64(words[2])-julian1970), int64(words[1])<<32|int64(words[0]))
}
