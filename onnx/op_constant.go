package onnx

import (
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// constant makes a weight, which has no Hex until a node reads its elements.
func constant(n *node) {
	var values []*graph.Tensor
	if a := n.attribute("value", graph.OneTensor); a != nil {
		values = append(values, a.Tensor)
	}
	if a := n.attribute("value_float", graph.OneFloat); a != nil {
		values = append(values, graph.Listed(graph.Float32, nil, a.Floats...))
	}
	if a := n.attribute("value_floats", graph.Floats); a != nil {
		values = append(values, graph.Listed(graph.Float32, []int64{int64(len(a.Floats))}, a.Floats...))
	}
	if a := n.attribute("value_int", graph.OneInt); a != nil {
		values = append(values, graph.Listed(graph.Int64, nil, asFloats(a.Ints)...))
	}
	if a := n.attribute("value_ints", graph.Ints); a != nil {
		values = append(values, graph.Listed(graph.Int64, []int64{int64(len(a.Ints))}, asFloats(a.Ints)...))
	}
	if len(values) != 1 {
		panic(n.unsupported("it must have one value, which is dense and holds numbers"))
	}
	if n.wants(0) {
		n.im.addWeight(n.source.Outputs[0], values[0]).ofConstant = true
	}
}

func asFloats(list []int64) (converted []float64) {
	for _, x := range list {
		converted = append(converted, float64(x))
	}
	return converted
}

// constantOfShape makes a weight too: files that leave out their weights put this in their place.
func constantOfShape(n *node) {
	n.operand(0, "")
	shape, elem, fill := n.settings(0), graph.Float32, 0.0
	if _, ok := array.Count(shape, graph.MaxSize); !ok || len(shape) > array.MaxRank {
		panic(n.refuse("no tensor can have the shape %s", array.Brackets(shape)))
	}
	if a := n.attribute("value", graph.OneTensor); a != nil {
		if count, _ := array.Count(a.Tensor.Shape, 1); count != 1 {
			panic(n.refuse("its value must have one element"))
		}
		value, err := a.Tensor.Array()
		if err != nil {
			panic(n.unsupported("its value cannot be read: %v", err))
		}
		elem, fill = a.Tensor.Type, value.Numbers[0]
	}
	if n.wants(0) {
		n.im.addWeight(n.source.Outputs[0], graph.Listed(elem, shape, fill))
	}
}
