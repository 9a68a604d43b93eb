package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

// checkInput holds a value to its declaration.
func checkInput(m *hex.Model, sizes hex.Sizes, input *syntax.Input, a *array.Array) error {
	shape := make([]int64, len(input.Dims))
	for axis, dim := range input.Dims {
		var err error
		if shape[axis], err = m.Eval(dim, sizes); err != nil {
			return err
		}
	}
	// An empty JSON list cannot show the axes inside it.
	if len(a.Numbers) == 0 && len(a.Shape) < len(shape) && slices.Equal(a.Shape, shape[:len(a.Shape)]) {
		a.Shape = shape
	}
	if !slices.Equal(a.Shape, shape) {
		return syntax.Errorf(input.At, "%s has the shape %s, but is given one of %s", input.Name, array.Brackets(shape), array.Brackets(a.Shape)).
			WithHelp("give one list for each axis, even one of size 1; --set changes a size")
	}
	return checkElements(m, sizes, input, input.Name, a)
}

// checkElements holds numbers to an input's type and range.
func checkElements(m *hex.Model, sizes hex.Sizes, input *syntax.Input, name string, a *array.Array) error {
	limits := []float64{math.Inf(-1), math.Inf(1)}
	for i, e := range []syntax.Expr{input.From, input.To} {
		if e != nil {
			limit, err := m.Number(e, sizes)
			if err != nil {
				return err
			}
			limits[i] = limit.Float()
		}
	}
	isInteger, isCoded := input.Elem == syntax.IntType, m.Numerics[input.Elem] != nil
	for place, x := range a.Numbers {
		var wrong string
		switch {
		case math.IsNaN(x):
			wrong = "no real"
		case x < limits[0] || x > limits[1]:
			wrong = fmt.Sprintf("outside the range from %v to %v", limits[0], limits[1])
		case isInteger && (x != math.Floor(x) || math.Abs(x) >= array.ExactBelow):
			wrong = "no integer below 2^53"
		case isCoded && !hasCode(m.Format(input.Elem), x):
			wrong = "no value of " + input.Elem
		default:
			continue
		}
		return syntax.Errorf(input.At, "%s is %v, which is %s", a.Element(name, place), x, wrong).WithHelp("give the values that the input stands for")
	}
	return nil
}

func hasCode(f *hex.Format, x float64) bool {
	_, has := f.Code(exact.FromFloat(x))
	return has
}
