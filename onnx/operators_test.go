package onnx_test

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/cli/format"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	file "github.com/bolt-prover/bolt/e2e/onnxfile"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/compute"
	"github.com/bolt-prover/bolt/onnx/graph"
)

const f32 = graph.Float32

var with = file.With

// model is a file whose output is y.
func model(opset int64, parts ...[]byte) []byte {
	return file.Model(opset, append(parts, file.Output("y"))...)
}

func importFile(data []byte, o onnx.Options) (*onnx.Specs, error) {
	g, err := graph.Parse("m.onnx", data)
	if err != nil {
		return nil, err
	}
	return onnx.Import(g, o)
}

func mustImport(t *testing.T, data []byte, o onnx.Options) *onnx.Specs {
	t.Helper()
	specs, err := importFile(data, o)
	golden.Must(t, err)
	checkLayout(t, specs.Text)
	return specs
}

func checkLayout(t *testing.T, text string) {
	t.Helper()
	if laidOut, err := format.Hex(&syntax.Source{Text: text}); laidOut != text {
		t.Errorf("bolt fmt would change\n%s\nto\n%s%v", text, laidOut, err)
	}
}

// counting is a weight that holds 1, 2, 3 and so on.
func counting(name string, t graph.Type, shape ...int64) []byte {
	count, _ := array.Count(shape, 1000)
	return file.Weight(name, t, shape, upTo(count)...)
}

func upTo(count int64) (numbers []float64) {
	for i := range count {
		numbers = append(numbers, float64(i+1))
	}
	return numbers
}

func vector(name string, t graph.Type, numbers ...float64) []byte {
	return file.Weight(name, t, []int64{int64(len(numbers))}, numbers...)
}

func scalar(name string, t graph.Type, x float64) []byte { return file.Weight(name, t, nil, x) }

func flattened(t sim.Tensor) (numbers []float64) {
	if t.Value != nil {
		x, _ := t.Value.Float64()
		return []float64{x}
	}
	for _, e := range t.Elems {
		numbers = append(numbers, flattened(e)...)
	}
	return numbers
}

// output gives y as JSON, with 1, 2, 3 and so on in each input that is no weight. The executor
// that verdicts rest on must read the Hex in the same way.
func output(t *testing.T, specs *onnx.Specs, set hex.Sizes) string {
	t.Helper()
	sizes, err := specs.Model.Sizes(set)
	golden.Must(t, err)
	job := compute.Job{Model: specs.Model, Sizes: sizes, Inputs: map[string]*array.Array{}}
	for _, input := range specs.Inputs {
		a := &array.Array{}
		for _, dim := range specs.Model.Input(input.Name).Dims {
			size, err := specs.Model.Eval(dim, sizes)
			golden.Must(t, err)
			a.Shape = append(a.Shape, size)
		}
		count, _ := array.Count(a.Shape, 1000)
		if a.Numbers = upTo(count); input.Stored != nil {
			a, err = input.Stored.Array()
			golden.Must(t, err)
		}
		job.Inputs[input.Name] = a
	}
	name := specs.Outputs[0].Name
	results, err := compute.Run(t.Context(), job, []string{name})
	golden.Must(t, err)
	exact, err := sim.Evaluate(specs.Model, sizes, syntax.Ref(name), func(input string, place int64) *big.Rat {
		return new(big.Rat).SetFloat64(job.Inputs[input].Numbers[place])
	})
	if golden.Must(t, err); !slices.Equal(flattened(exact), results[0].Numbers) {
		t.Errorf("the executor gives %v, and compute %v", exact, results[0].Numbers)
	}
	var text strings.Builder
	golden.Must(t, array.WriteJSON(&text, []array.Named{{Array: results[0].Array}}))
	return strings.TrimSuffix(strings.TrimPrefix(text.String(), `{"":`), "}\n")
}

// examples have what ONNX's conformance tests leave out. They also seed the fuzzer.
var examples = []struct {
	name string
	file []byte
	want string
}{
	{"conv with SAME_LOWER and a dilation", model(11, counting("x", f32, 1, 1, 4), file.Weight("w", f32, []int64{1, 1, 2}, 10, 1),
		file.Node("Conv", "x,w", "y", with("auto_pad", "SAME_LOWER"), with("dilations", []int{3}))), "[[[2,3,14,20]]]"},
	{"grouped transposed conv", model(11, counting("x", f32, 1, 2, 2), file.Weight("w", f32, []int64{2, 1, 2}, 1, 10, 100, 1000), vector("b", f32, 0, 5),
		file.Node("ConvTranspose", "x,w,b", "y", with("group", 2), with("strides", []int{2}), with("pads", []int{1, 0}))), "[[[10,2,20],[3005,405,4005]]]"},
	{"transposed conv cropped at its start", model(11, counting("x", f32, 1, 1, 2), file.Weight("w", f32, []int64{1, 1, 2}, 1, 10),
		file.Node("ConvTranspose", "x,w", "y", with("auto_pad", "SAME_LOWER"))), "[[[12,20]]]"},
	{"zero points for each filter", model(10, counting("x", graph.Uint8, 1, 1, 2), file.Weight("w", graph.Int8, []int64{2, 1, 1}, 5, -5), scalar("xz", graph.Uint8, 3), vector("wz", graph.Int8, 1, -2),
		file.Node("ConvInteger", "x,w,xz,wz", "y", with("pads", []int{1, 0}))), "[[[0,-8,-4],[0,6,3]]]"},
	{"requantized conv saturates and rounds to even", model(10, counting("x", graph.Int8, 1, 1, 3), file.Weight("w", graph.Int8, []int64{2, 1, 1}, 1, 100), scalar("one", f32, 1),
		scalar("z", graph.Int8, 0), vector("ws", f32, 0.5, 1), scalar("yz", graph.Int8, -1), vector("b", graph.Int32, 2, 0),
		file.Node("QLinearConv", "x,one,z,w,ws,z,one,yz,b", "y")), "[[[1,1,1],[99,127,127]]]"},
	{"zero points for each row and column", model(10, counting("a", graph.Uint8, 2, 1), counting("b", graph.Uint8, 1, 2), vector("az", graph.Uint8, 0, 5), vector("bz", graph.Uint8, 3, 0),
		file.Node("MatMulInteger", "a,b,az,bz", "y")), "[[-2,2],[6,-6]]"},
	{"vector times a stack", model(13, counting("a", f32, 2), counting("b", f32, 2, 2, 1), file.Node("MatMul", "a,b", "y")), "[[5],[11]]"},
	{"stack times a vector", model(13, counting("a", f32, 2, 1, 2), counting("b", f32, 2), file.Node("MatMul", "a,b", "y")), "[[5],[11]]"},
	{"ceil_mode adds no window in the padding", model(12, counting("x", f32, 1, 1, 3),
		file.Node("MaxPool", "x", "y", with("kernel_shape", []int{2}), with("strides", []int{2}), with("pads", []int{1, 1}), with("ceil_mode", 1))), "[[[1,3]]]"},
	{"an average counts padding, but nothing past it", model(19, counting("x", f32, 1, 1, 5),
		file.Node("AveragePool", "x", "y", with("kernel_shape", []int{4}), with("strides", []int{4}), with("pads", []int{1, 0}), with("ceil_mode", 1), with("count_include_pad", 1))), "[[[1.5,4.5]]]"},
	{"dilated average", model(19, counting("x", f32, 1, 1, 4),
		file.Node("AveragePool", "x", "y", with("kernel_shape", []int{2}), with("dilations", []int{2}), with("pads", []int{1, 0}))), "[[[2,2,3]]]"},
	{"the first of equal maxima, in each channel", model(12, file.Weight("x", graph.Int8, []int64{1, 2, 2}, -4, -4, 1, 2),
		file.Node("MaxPool", "x", "m,y", with("kernel_shape", []int{2}))), "[[[0],[3]]]"},
	{"a pooled integer still divides as one", model(14, counting("x", graph.Uint8, 1, 1, 3), scalar("two", graph.Uint8, 2),
		file.Node("MaxPool", "x", "m", with("kernel_shape", []int{3})), file.Node("Div", "m,two", "y")), "[[[1]]]"},
	{"division rounds toward 0", model(14, vector("a", graph.Int32, 7, -7, 7, -7), vector("b", graph.Int32, 2, 2, -2, -2), file.Node("Div", "a,b", "y")), "[3,-3,-3,3]"},
	{"two scalar integers", model(14, scalar("a", graph.Int32, 7), scalar("b", graph.Int32, 2), file.Node("Add", "a,b", "s"), file.Node("Div", "s,b", "y")), "4"},
	{"int8 wraps", model(14, vector("a", graph.Int8, 100, -100), file.Node("Add", "a,a", "y")), "[-56,56]"},
	{"a mean of integers", model(18, vector("x", graph.Int32, -1, -2), file.Node("ReduceMean", "x", "y", with("keepdims", 0))), "-1"},
	{"axes as an operand", model(18, counting("x", graph.Int64, 2, 2), file.List("axes", 0), file.Node("ReduceMax", "x,axes", "y")), "[[3,4]]"},
	{"wrapping pad on one axis", model(19, counting("x", f32, 1, 2), file.List("pads", 3, 1), file.List("axes", -1),
		file.Node("Pad", "x,pads,,axes", "y", with("mode", "wrap"))), "[[2,1,2,1,2,1]]"},
	{"a long reflection", model(13, counting("x", f32, 3), file.List("pads", 5, 0), file.Node("Pad", "x,pads", "y", with("mode", "reflect"))), "[2,1,2,3,2,1,2,3]"},
	{"a crop comes before a pad", model(13, counting("x", f32, 3), file.List("pads", -1, 2), file.Node("Pad", "x,pads", "y", with("mode", "reflect"))), "[2,3,2,3]"},
	{"slice by attributes", model(9, counting("x", f32, 4), file.Node("Slice", "x", "y", with("starts", []int{-3}), with("ends", []int{1<<63 - 1}))), "[2,3,4]"},
	{"reversing slice", model(13, counting("x", f32, 5), file.List("s", -1), file.List("e", -1<<63), file.List("step", -2), file.Node("Slice", "x,s,e,,step", "y")), "[5,3,1]"},
	{"a weight of one number", model(9, file.List("shape", 2), counting("x", f32, 2), file.Node("ConstantOfShape", "shape", "w", with("value", file.Tensor("", f32, []int64{1}, 0.5))),
		file.Node("Mul", "x,w", "y")), "[0.5,1]"},
	{"a float is exact", model(13, counting("x", f32, 1), scalar("tenth", f32, 0.1), file.Node("Mul", "x,tenth", "y")), "[0.10000000149011612]"},
	{"names that counters would hide", model(13, counting("i", f32, 1, 2), counting("k", f32, 2, 1), counting("j", f32, 1), file.Node("Gemm", "i,k,j", "y")), "[[6]]"},
	{"names that are keywords", model(13, counting("sum", f32, 1), counting("max", f32, 1), file.Node("Add", "sum,max", "input"), file.Node("Relu", "input", "y")), "[2]"},
}

func TestOperators(t *testing.T) {
	for _, c := range examples {
		t.Run(c.name, func(t *testing.T) {
			specs := mustImport(t, c.file, onnx.Options{})
			if got := output(t, specs, nil); got != c.want {
				t.Errorf("got %s, want %s, from\n%s", got, c.want, specs.Text)
			}
		})
	}
}

func TestANamedSizeIsAParameter(t *testing.T) {
	data := model(13, file.Input("x", f32, "batch size", 2, 2), file.List("shape", -1, 2),
		file.Node("Reshape", "x,shape", "rows"), file.Node("Concat", "rows,rows", "twice", with("axis", 0)),
		file.Node("ReduceMean", "twice", "mean", with("axes", []int{0})), file.Node("Sub", "rows,mean", "centred"), file.Node("Flatten", "centred", "y", with("axis", 0)))
	open := mustImport(t, data, onnx.Options{})
	if shape := syntax.Commas(open.Tensor("y").Shape); shape != "1, 4 * batch_size" {
		t.Errorf("y has the shape %s", shape)
	}
	const want = "[[-3,-3,-1,-1,1,1,3,3]]"
	if got := output(t, open, hex.Sizes{"batch_size": 2}); got != want {
		t.Errorf("got %s from\n%s", got, open.Text)
	}
	for _, o := range []onnx.Options{
		{Sizes: hex.Sizes{"batch_size": 2}}, {Sizes: hex.Sizes{"batch size": 2}},
		{Given: map[string]*array.Array{"x": {Shape: []int64{2, 2, 2}, Numbers: upTo(8)}}},
	} {
		if fixed := mustImport(t, data, o); len(fixed.Model.Params) > 0 || output(t, fixed, nil) != want {
			t.Errorf("%v gives\n%s", o, fixed.Text)
		}
	}
}
