package array

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// FromJSON reads a number or nested lists of numbers from valid JSON. True is 1, and false 0.
func FromJSON(text string) (*Array, error) {
	r := &listReader{text: text, rank: -1}
	if err := r.value(0); err != nil {
		return nil, err
	}
	return &r.array, nil
}

// A listReader takes the shape from the first list at each depth, and holds the others to it.
type listReader struct {
	text  string
	array Array
	rank  int // the depth of the numbers, or -1 before the first
	index []int64
}

func (r *listReader) accept(symbol string) bool {
	var found bool
	r.text, found = strings.CutPrefix(strings.TrimLeft(r.text, " \t\r\n"), symbol)
	return found
}

func (r *listReader) place() string {
	if len(r.index) == 0 {
		return "it"
	}
	return "the element " + Brackets(r.index)
}

func (r *listReader) value(depth int) error {
	if !r.accept("[") {
		return r.number(depth)
	}
	switch {
	case r.rank >= 0 && depth >= r.rank:
		return fmt.Errorf("%s is a list, unlike those before it", r.place())
	case depth == MaxRank:
		return fmt.Errorf("its lists are nested more than %d deep", MaxRank)
	case depth == len(r.array.Shape):
		r.array.Shape = append(r.array.Shape, -1)
	}
	var length int64
	for ; !r.accept("]"); length++ {
		r.accept(",")
		r.index = append(r.index, length)
		if err := r.value(depth + 1); err != nil {
			return err
		}
		r.index = r.index[:depth]
	}
	if want := r.array.Shape[depth]; want >= 0 && want != length {
		return fmt.Errorf("%s has the length %d, but those before it have %d", r.place(), length, want)
	}
	r.array.Shape[depth] = length
	return nil
}

func (r *listReader) number(depth int) error {
	end := strings.IndexAny(r.text, ",] \t\r\n")
	if end < 0 {
		end = len(r.text)
	}
	word := r.text[:end]
	x, err := strconv.ParseFloat(word, 64)
	switch {
	case word == "true":
		x = 1
	case word != "false" && errors.Is(err, strconv.ErrSyntax):
		return fmt.Errorf("%s is not a number", r.place())
	}
	if depth != len(r.array.Shape) {
		return fmt.Errorf("%s is not a list, unlike those before it", r.place())
	}
	r.text, r.rank, r.array.Numbers = r.text[end:], depth, append(r.array.Numbers, x)
	return nil
}

// WriteJSON writes one object on one line, with nested lists for each array. JSON has no word for
// an infinity, so that is 1e999, which most readers take for one.
func WriteJSON(to io.Writer, arrays []Named) error {
	w := listWriter{bufio.NewWriter(to)}
	w.put('{')
	for i, a := range arrays {
		if i > 0 {
			w.put(',')
		}
		key, err := json.Marshal(a.Name)
		if err != nil {
			return err
		}
		w.put(append(key, ':')...)
		w.lists(a.Shape, a.Numbers)
	}
	w.put('}', '\n')
	return w.Flush()
}

type listWriter struct{ *bufio.Writer }

func (w listWriter) put(text ...byte) {
	_, _ = w.Write(text) // Flush gives the first error
}

func (w listWriter) lists(shape []int64, numbers []float64) {
	if len(shape) == 0 {
		w.put(appendNumber(w.AvailableBuffer(), numbers[0])...)
		return
	}
	w.put('[')
	for i := range shape[0] {
		if i > 0 {
			w.put(',')
		}
		each := int64(len(numbers)) / shape[0]
		w.lists(shape[1:], numbers[i*each:(i+1)*each])
	}
	w.put(']')
}

func appendNumber(text []byte, x float64) []byte {
	switch {
	case math.IsInf(x, 1):
		return append(text, "1e999"...)
	case math.IsInf(x, -1):
		return append(text, "-1e999"...)
	case x == math.Floor(x) && math.Abs(x) < ExactBelow:
		return strconv.AppendInt(text, int64(x), 10)
	}
	return strconv.AppendFloat(text, x, 'g', -1, 64)
}
