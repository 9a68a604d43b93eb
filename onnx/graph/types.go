package graph

import (
	"fmt"
	"math"

	"github.com/bolt-prover/bolt/onnx/array"
)

// A Type is the type of a tensor's elements, with ONNX's number for it.
type Type int64

// The types that Bolt reads.
const (
	Float32  Type = 1
	Uint8    Type = 2
	Int8     Type = 3
	Uint16   Type = 4
	Int16    Type = 5
	Int32    Type = 6
	Int64    Type = 7
	Bool     Type = 9
	Float16  Type = 10
	Float64  Type = 11
	Uint32   Type = 12
	Uint64   Type = 13
	BFloat16 Type = 16
)

type layout struct {
	name          string
	bytes         int
	float, signed bool
}

var layouts = map[Type]layout{
	Float16: {"float16", 2, true, true}, BFloat16: {"bfloat16", 2, true, true},
	Float32: {"float32", 4, true, true}, Float64: {"float64", 8, true, true},
	Int8: {"int8", 1, false, true}, Int16: {"int16", 2, false, true}, Int32: {"int32", 4, false, true}, Int64: {"int64", 8, false, true},
	Uint8: {"uint8", 1, false, false}, Uint16: {"uint16", 2, false, false}, Uint32: {"uint32", 4, false, false}, Uint64: {"uint64", 8, false, false},
	Bool: {"bool", 1, false, false},
}

func (t Type) String() string {
	switch {
	case t.Known():
		return layouts[t].name
	case t == 8:
		return "string"
	case t == 14 || t == 15:
		return "complex"
	case 17 <= t && t <= 20:
		return "float8"
	}
	return fmt.Sprintf("number %d", int64(t))
}

// Known reports whether Bolt reads the type.
func (t Type) Known() bool { return layouts[t].bytes > 0 }

// IsFloat reports whether the elements stand for reals.
func (t Type) IsFloat() bool { return layouts[t].float }

// Signed reports whether an element can be negative.
func (t Type) Signed() bool { return layouts[t].signed }

// Range gives the least and the greatest value of an integer type of up to 32 bits.
func (t Type) Range() (least, greatest int64, ok bool) {
	l := layouts[t]
	switch {
	case l.float || l.bytes == 0 || l.bytes == 8:
		return 0, 0, false
	case t == Bool:
		return 0, 1, true
	case l.signed:
		return -1 << (8*l.bytes - 1), 1<<(8*l.bytes-1) - 1, true
	}
	return 0, 1<<(8*l.bytes) - 1, true
}

// number is the value of an element whose bits are the low ones given.
func (t Type) number(bits uint64) float64 {
	switch t {
	case Float16:
		return array.Half(uint16(bits))
	case BFloat16:
		return float64(math.Float32frombits(uint32(bits) << 16))
	case Float32:
		return float64(math.Float32frombits(uint32(bits)))
	case Float64:
		return math.Float64frombits(bits)
	}
	l := layouts[t]
	unused := 64 - 8*l.bytes
	if l.signed {
		return float64(int64(bits<<unused) >> unused)
	}
	return float64(bits << unused >> unused)
}
