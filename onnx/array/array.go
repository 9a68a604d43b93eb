// Package array holds the numbers of a dense tensor, and reads and writes them as JSON and .npy.
package array

import (
	"math"
	"strconv"
	"strings"
)

const (
	// MaxRank bounds the axes of a tensor.
	MaxRank = 16
	// MaxElements bounds a tensor whose numbers are held in memory.
	MaxElements = 1 << 28
	// ExactBelow is where a float64 stops telling integers apart.
	ExactBelow = 1 << 53
)

// An Array is a tensor's numbers, row-major.
type Array struct {
	Shape   []int64
	Numbers []float64
}

// A Named is an array with the name of its tensor.
type Named struct {
	Name string
	*Array
}

// Count is the number of elements of a shape, if no size is negative and it is at most limit.
// An empty shape must also be within the limit without its zeros, so that no stride overflows.
func Count(shape []int64, limit int64) (count int64, ok bool) {
	count, room := 1, limit
	for _, size := range shape {
		if size < 0 || size > room {
			return 0, false
		}
		count, room = count*size, room/max(size, 1)
	}
	return count, true
}

// Brackets prints a shape or an index, as in [2, 3].
func Brackets(sizes []int64) string {
	texts := make([]string, len(sizes))
	for i, size := range sizes {
		texts[i] = strconv.FormatInt(size, 10)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// Element names the element at a row-major place, as in x[0, 2].
func (a *Array) Element(name string, place int) string {
	if len(a.Shape) == 0 {
		return name
	}
	index, rest := make([]int64, len(a.Shape)), int64(place)
	for axis := len(index) - 1; axis >= 0; axis-- {
		index[axis], rest = rest%a.Shape[axis], rest/a.Shape[axis]
	}
	return name + Brackets(index)
}

// Half is the value of an IEEE binary16.
func Half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	magnitude := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		magnitude = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		magnitude = math.Inf(1)
	case exponent == 31:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -magnitude
	}
	return magnitude
}
