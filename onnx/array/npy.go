package array

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// IsNPY reports whether a file's bytes start as NumPy's do.
func IsNPY(data []byte) bool { return bytes.HasPrefix(data, []byte("\x93NUMPY")) }

var (
	npyType  = regexp.MustCompile(`'descr': *'([<>|=]?)([^']{0,16})'`)
	npyOrder = regexp.MustCompile(`'fortran_order': *(True|False)`)
	npyShape = regexp.MustCompile(`'shape': *\(([0-9, ]*)\)`)

	errHeader = errors.New("its header is damaged")
)

// npyNumbers gives the number that an element's bits stand for, by NumPy's name for the type.
var npyNumbers = map[string]func(bits uint64) float64{
	"f2": func(b uint64) float64 { return Half(uint16(b)) },
	"f4": func(b uint64) float64 { return float64(math.Float32frombits(uint32(b))) },
	"f8": math.Float64frombits,
	"i1": as[int8], "i2": as[int16], "i4": as[int32], "i8": as[int64],
	"u1": as[uint64], "u2": as[uint64], "u4": as[uint64], "u8": as[uint64], "b1": as[uint64],
}

func as[T int8 | int16 | int32 | int64 | uint64](bits uint64) float64 { return float64(T(bits)) }

// FromNPY reads an array of floats, integers or truth values, in C or Fortran order.
func FromNPY(data []byte) (*Array, error) {
	header, body, ok := cutHeader(data)
	kind, order, sizes := npyType.FindStringSubmatch(header), npyOrder.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if !ok || kind == nil || order == nil || sizes == nil {
		return nil, errHeader
	}
	number := npyNumbers[kind[2]]
	if number == nil {
		return nil, fmt.Errorf("its elements have the type %q", kind[2])
	}
	a := &Array{}
	for word := range strings.FieldsSeq(strings.ReplaceAll(sizes[1], ",", " ")) {
		size, err := strconv.ParseInt(word, 10, 64)
		if err != nil || len(a.Shape) == MaxRank {
			return nil, errHeader
		}
		a.Shape = append(a.Shape, size)
	}
	width := int64(kind[2][1] - '0')
	if count, ok := Count(a.Shape, MaxElements); !ok || count*width != int64(len(body)) {
		return nil, fmt.Errorf("its %d bytes of data do not fit its shape %s", len(body), Brackets(a.Shape))
	}
	a.Numbers = make([]float64, int64(len(body))/width)
	for i := range a.Numbers {
		place := int64(i)
		if order[1] == "True" {
			place = columnMajor(a.Shape, place)
		}
		var element [8]byte
		if copy(element[:], body[place*width:][:width]); kind[1] == ">" {
			slices.Reverse(element[:width])
		}
		a.Numbers[i] = number(binary.LittleEndian.Uint64(element[:]))
	}
	return a, nil
}

func cutHeader(data []byte) (header string, body []byte, ok bool) {
	if len(data) < 12 {
		return "", nil, false
	}
	length, rest := int64(binary.LittleEndian.Uint16(data[8:])), data[10:]
	if data[6] > 1 {
		length, rest = int64(binary.LittleEndian.Uint32(data[8:])), data[12:]
	}
	if length > min(int64(len(rest)), 1<<16) {
		return "", nil, false
	}
	return string(rest[:length]), rest[length:], true
}

func columnMajor(shape []int64, rowMajor int64) (place int64) {
	for _, size := range slices.Backward(shape) {
		place, rowMajor = place*size+rowMajor%size, rowMajor/size
	}
	return place
}
