// Package onnxfile writes small ONNX files for tests, field by field.
package onnxfile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// Number is a field that holds an integer.
func Number(field protowire.Number, value int64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, field, protowire.VarintType), uint64(value))
}

// Nested is a field that holds others, or any bytes.
func Nested(field protowire.Number, parts ...[]byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, field, protowire.BytesType), bytes.Join(parts, nil))
}

// Text is a field that holds a string.
func Text(field protowire.Number, text string) []byte { return Nested(field, []byte(text)) }

// Float is a field that holds a float32.
func Float(field protowire.Number, value float64) []byte {
	return protowire.AppendFixed32(protowire.AppendTag(nil, field, protowire.Fixed32Type), math.Float32bits(float32(value)))
}

// Model is a file whose graph has some inputs, weights, nodes and outputs.
func Model(opset int64, parts ...[]byte) []byte {
	return slices.Concat(Number(1, 8), Nested(7, parts...), Nested(8, Number(2, opset)))
}

// Input declares a tensor. A size is an int, or a name.
func Input(name string, t graph.Type, sizes ...any) []byte { return Declared(11, name, t, sizes...) }

// Output names one, and says no more of it.
func Output(name string) []byte { return Nested(12, Text(1, name)) }

// Declared is Input for any of a graph's fields: 12 has its outputs, and 13 the inner tensors.
func Declared(field protowire.Number, name string, t graph.Type, sizes ...any) []byte {
	var dims [][]byte
	for _, size := range sizes {
		if n, isFixed := size.(int); isFixed {
			dims = append(dims, Nested(1, Number(1, int64(n))))
		} else {
			dims = append(dims, Nested(1, Text(2, size.(string))))
		}
	}
	return Nested(field, Text(1, name), Nested(2, Nested(1, Number(1, int64(t)), Nested(2, dims...))))
}

// Tensor has the fields of one of float32, int64 or a narrower integer, and is also a whole .pb file.
func Tensor(name string, t graph.Type, shape []int64, numbers ...float64) []byte {
	fields := [][]byte{Number(2, int64(t)), Text(8, name)}
	for _, size := range shape {
		fields = append(fields, Number(1, size))
	}
	for _, x := range numbers {
		switch t {
		case graph.Float32:
			fields = append(fields, Float(4, x))
		case graph.Int64:
			fields = append(fields, Number(7, int64(x)))
		default:
			fields = append(fields, Number(5, int64(x)))
		}
	}
	return bytes.Join(fields, nil)
}

// Weight is a tensor whose numbers are in the file.
func Weight(name string, t graph.Type, shape []int64, numbers ...float64) []byte {
	return Nested(5, Tensor(name, t, shape, numbers...))
}

// List is a weight that holds a shape or some axes.
func List(name string, numbers ...float64) []byte {
	return Weight(name, graph.Int64, []int64{int64(len(numbers))}, numbers...)
}

// External is a weight of float32 that lies in another file.
func External(name, location string, offset int, shape ...int64) []byte {
	entry := func(key, value string) []byte { return Nested(13, Text(1, key), Text(2, value)) }
	return Nested(5, Tensor(name, graph.Float32, shape), entry("location", location), entry("offset", fmt.Sprint(offset)), Number(14, 1))
}

// Node applies an operator to names with commas between them. The rest are attributes, or other fields.
func Node(op, inputs, outputs string, rest ...[]byte) []byte {
	fields := [][]byte{Text(4, op)}
	for i, names := range []string{inputs, outputs} {
		for name := range strings.SplitSeq(names, ",") {
			if names != "" {
				fields = append(fields, Text(protowire.Number(1+i), name))
			}
		}
	}
	return Nested(1, append(fields, rest...)...)
}

// With is an attribute: an int, a float64, a string, a list of ints, or the bytes of a Tensor.
func With(name string, value any) []byte {
	var kind graph.AttributeKind
	var fields []byte
	switch value := value.(type) {
	case int:
		kind, fields = graph.OneInt, Number(3, int64(value))
	case float64:
		kind, fields = graph.OneFloat, Float(2, value)
	case string:
		kind, fields = graph.OneString, Text(4, value)
	case []byte:
		kind, fields = graph.OneTensor, Nested(5, value)
	case []int:
		kind = graph.Ints
		for _, n := range value {
			fields = append(fields, Number(8, int64(n))...)
		}
	}
	return Nested(5, Text(1, name), fields, Number(20, int64(kind)))
}
