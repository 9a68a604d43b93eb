package onnx_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	file "github.com/bolt-prover/bolt/e2e/onnxfile"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

var image = file.Input("x", f32, 1, 2, 4, 4)

func TestRefusals(t *testing.T) {
	relu := file.Node("Relu", "x", "y")
	for _, c := range []struct {
		file    []byte
		options onnx.Options
		want    string // in the message and its help
	}{
		{file: model(21, image, relu), want: "it has opset 21"},
		{file: model(13, image, file.Node("LSTM", "x", "h", file.Text(3, "rnn/0")), file.Node("Einsum", "h", "y")), want: `node 0, LSTM "rnn/0": Bolt does not know this operator, nor that of node 1, Einsum`},
		{file: model(13, image, file.Node("Relu", "x", "y", file.Text(7, "com.example"))), want: "node 0, com.example.Relu: Bolt does not know"},
		{file: model(13, image, file.Node("Relu", "x", "y", with("alpha", 0.1))), want: `no attribute "alpha"`},
		{file: model(13, image, file.Node("Clip", "x", "y", with("max", 6.0))), want: `at opset 13 it has no attribute "max"`},
		{file: model(13, image, file.Node("Softmax", "x", "y", with("axis", 1.0))), want: "axis is of the wrong kind"},
		{file: model(13, image, file.Node("Softmax", "x", "y", with("axis", 4))), want: "there is no axis 4"},
		{file: model(13, image, file.Node("Relu", "x,x", "y")), want: "no more than 1 inputs"},
		{file: model(13, image, file.Node("Add", "x", "y")), want: "lacks its input 1"},
		{file: model(13, image, file.Node("Add", "x,y", "y")), want: `it reads "y", which is no input`},
		{file: model(13, image, relu, relu), want: `two tensors are named "y"`},
		{file: model(13, image, counting("b", f32, 3), file.Node("Add", "x,b", "y")), want: "the sizes 4 and 3 do not broadcast; its inputs have the shapes [1, 2, 4, 4], [3]"},
		{file: model(13, image, counting("b", graph.Int32, 4), file.Node("Add", "x,b", "y")), want: `"x" is float32, but "b" is int32`},
		{file: model(19, file.Input("x", 17, 2), relu), want: "the type float8"},
		{file: model(13, image, counting("w", f32, 1, 3, 1, 1), file.Node("Conv", "x,w", "y")), want: "do not fit its input's channels"},
		{file: model(13, image, file.Node("MaxPool", "x", "y", with("kernel_shape", []int{5, 5}))), want: "kernel is larger"},
		{file: model(13, image, file.Node("MaxPool", "x", "y", with("kernel_shape", []int{1, 1}), with("strides", []int{0, 1}))), want: "strides cannot be [0, 1]"},
		{file: model(13, image, file.List("p", 0, 0, 1<<40, 1<<40, 0, 0, 0, 0), file.Node("Pad", "x,p", "y")), want: "node 0, Pad: its sizes are too large"},
		{file: model(13, file.Input("x", f32, 1<<30, 1<<30), relu), want: "over 2^40 elements"},
		{file: model(13, file.Input("x", f32, 1, 1, "height"), file.Node("MaxPool", "x", "y", with("kernel_shape", []int{2}))), want: "--set height="},
		{file: model(13, file.Input("x", f32, "N", 2), file.List("s", 1, 2), file.Node("Reshape", "x,s", "y")), want: "--set N=1"},
		{file: model(13, image, file.Input("s", graph.Int64, 2), file.Node("Reshape", "x,s", "y")), want: "it is an input of the graph\ngive its value with --inputs"},
		{file: model(13, image, scalar("on", graph.Bool, 1), file.Node("Dropout", "x,,on", "y")), want: "its output is random"},
		{file: model(13, image, file.Node("Dropout", "x", "d,y")), want: `cannot compute its output "y"`},
		{file: file.Model(13, image, relu, file.Declared(12, "y", f32, 1, 2, 4, 5)), want: "declared as float32[1, 2, 4, 5], but node 0, Relu gives float32[1, 2, 4, 4]"},
		{model(13, image, relu), onnx.Options{To: []string{"z"}}, `no tensor named "z"`},
		{model(13, image, file.Node("Relu", "x", "y", file.Text(3, "act"))), onnx.Options{To: []string{"act"}}, `that is a node; its output is "y"`},
		{model(13, image, relu), onnx.Options{From: []string{"y"}, To: []string{"x"}}, `"y" does not lead to "x"`},
		{model(13, image, file.Node("Mystery", "x", "h"), file.Node("Relu", "h", "y")), onnx.Options{From: []string{"h"}}, "cannot be inferred: node 0, Mystery"},
		{model(13, image, relu), onnx.Options{Sizes: hex.Sizes{"batch": 2}}, `no size named "batch"`},
		{model(13, image, relu), onnx.Options{Given: map[string]*array.Array{"x": {Shape: []int64{1}, Numbers: []float64{0}}}}, "has the shape [1, 2, 4, 4], but is given one of [1]"},
	} {
		_, err := importFile(c.file, c.options)
		if mistake, ok := errors.AsType[*syntax.Error](err); !ok || mistake.Help == "" || !strings.Contains(mistake.Msg+"\n"+mistake.Help, c.want) {
			t.Errorf("got %#v, want %q and a way forward", err, c.want)
		}
	}
}

func TestText(t *testing.T) {
	specs := mustImport(t, model(14, file.Input("input.1", f32, "N", 2, 4), file.External("onnx::Conv_7_of_the_first_layer", "absent", 0, 3, 2, 3), counting("8", f32, 3),
		file.Node("Conv", "input.1,onnx::Conv_7_of_the_first_layer,8", "9", file.Text(3, "/features/Conv"), with("pads", []int{1, 0})),
		file.Node("Constant", "", "six", with("value", file.Tensor("", f32, nil, 6))), scalar("low", f32, 0.1), file.Node("Clip", "9,low,six", "y")), onnx.Options{})
	const want = `// Written by bolt import from "m.onnx", opset 14.
// Outputs: y.

app-params N = 1
assume N >= 1

input input_1: Real[N, 2, 4]  // "input.1"

// node 0, Conv "/features/Conv"
input conv1_w: Real[3, 2, 3]  // "onnx::Conv_7_of_the_first_layer"
input conv1_b: Real[3]  // "8"
spec conv1 = map n < N, o < 3, col < 3:  // "9"
  conv1_b[o] + sum c < 2, kc < 3:
    if 0 <= col + kc - 1 then input_1[n, c, col + kc - 1] * conv1_w[o, c, kc] else 0

// node 2, Clip
deriving clip1_min = 13421773 * pow2(-27)  // the float32 0.1
spec y = map i < N, j < 3, k < 3: clamp(conv1[i, j, k], clip1_min, 6.0)
`
	if specs.Text != want {
		t.Errorf("got\n%s", specs.Text)
	}
	conv := specs.Definitions[0]
	if len(conv.Reads) != 3 || conv.Makes[0] != specs.Tensor("9") || !strings.HasPrefix(conv.Text, "spec conv1 =") || specs.Tensor("six") != nil || specs.Tensor("8").Stored == nil {
		t.Errorf("the first definition is %+v", conv)
	}
}

func TestNamesStayInComments(t *testing.T) {
	for _, breaker := range []string{"\n", "\r", "\u2028", "\u0085", "\x00", "\x1b[2J", "\u202e", "\xff\xfe", `"` + "\\\n", strings.Repeat("é", 999) + "\n"} {
		name := breaker + "spec smuggled = 1"
		g, err := graph.Parse(name, file.Model(13, file.Input(name, f32, name), file.Node("Relu", name, name+"!", file.Text(3, name)), file.Output(name+"!")))
		golden.Must(t, err)
		specs, err := onnx.Import(g, onnx.Options{})
		golden.Must(t, err)
		reread, err := onnx.LoadText("saved", syntax.Decode("saved", []byte(specs.Text)).Text)
		if golden.Must(t, err); len(reread.Specs) != 1 || strings.ContainsFunc(specs.Text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%q gives\n%s", breaker, specs.Text)
		}
	}
}

func names(tensors []*onnx.Tensor) string {
	var all []string
	for _, t := range tensors {
		all = append(all, t.Name+"["+syntax.Commas(t.Shape)+"]")
	}
	return strings.Join(all, " ")
}

func TestParts(t *testing.T) {
	data := model(13, file.Input("x", f32, "N", 2, 3), file.Node("Flatten", "x", "1"), file.Node("Relu", "1", "2"), file.Node("Mystery", "2", "3"),
		file.Declared(13, "3", f32, "N", 5), file.Node("Relu", "3", "y"))
	for _, c := range []struct {
		options         onnx.Options
		inputs, outputs string
	}{
		{onnx.Options{To: []string{"2", "1", "2"}}, "x[N, 2, 3]", "relu1[N, 6] flatten1[N, 6]"},
		{onnx.Options{From: []string{"1"}, To: []string{"2"}}, "flatten1[N, 6]", "relu1[N, 6]"},
		{onnx.Options{From: []string{"1"}, To: []string{"2"}, Sizes: hex.Sizes{"N": 4}}, "flatten1[4, 6]", "relu1[4, 6]"},
		{onnx.Options{From: []string{"3"}}, "mystery1[N, 5]", "y[N, 5]"},
		{onnx.Options{To: []string{"2"}, Taken: map[string]bool{"x": true, "relu1": true}}, "x_2[N, 2, 3]", "relu1_2[N, 6]"},
	} {
		if specs := mustImport(t, data, c.options); names(specs.Inputs) != c.inputs || names(specs.Outputs) != c.outputs {
			t.Errorf("%+v gives\n%s", c.options, specs.Text)
		}
	}
}

// networks is a folder of real graphs that may lie beside the project.
var networks = golden.Path("../shared/networks")

func TestRealGraphs(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(networks, "models", "*.onnx"))
	if len(paths) == 0 {
		t.Skip("there are no graphs in", networks)
	}
	for _, path := range paths {
		started := time.Now()
		g, err := graph.Read(path)
		golden.Must(t, err)
		specs, err := onnx.Import(g, onnx.Options{})
		if golden.Must(t, err); time.Since(started) > 2*time.Second {
			t.Errorf("%s takes %v", path, time.Since(started))
		}
		checkLayout(t, specs.Text)
		for name, d := range g.Inner {
			if tensor := specs.Tensor(name); tensor != nil && d.Shaped && !slices.EqualFunc(d.Dims, tensor.Shape, func(dim graph.Dim, size onnx.Poly) bool {
				n, _ := size.Fixed()
				return n == dim.Size
			}) {
				t.Errorf("%s declares %s as %v, not %v", path, name, d.Dims, tensor.Shape)
			}
		}
	}
}

// Each tensor of a compiled network's placement must be found by its name in the graph.
func TestPlacedTensorsAreFound(t *testing.T) {
	for _, network := range []string{"tiny_resnet", "resnet18", "resnet18_head"} {
		data, err := os.ReadFile(filepath.Join(networks, network+".json"))
		if err != nil {
			t.Skip(err)
		}
		var placement struct {
			Source  string
			EndsAt  string `json:"ends_at"`
			Tensors []struct {
				ONNX  string
				Shape []int64
			}
		}
		golden.Must(t, json.Unmarshal(data, &placement))
		g, err := graph.Read(filepath.Join(networks, "models", placement.Source))
		golden.Must(t, err)
		specs, err := onnx.Import(g, onnx.Options{To: []string{placement.EndsAt}})
		golden.Must(t, err)
		for _, placed := range placement.Tensors {
			if found := specs.Tensor(placed.ONNX); found == nil || syntax.Commas(found.Shape) != syntax.Commas(placed.Shape) {
				t.Errorf("%s: %s of %v is %+v", network, placed.ONNX, placed.Shape, found)
			}
		}
	}
}

func TestTheManualListsTheOperators(t *testing.T) {
	page, err := os.ReadFile(golden.Path("docs/graphs.md"))
	golden.Must(t, err)
	for _, op := range onnx.Operators() {
		if !strings.Contains(string(page), "`"+op+"`") {
			t.Errorf("docs/graphs.md does not name %s", op)
		}
	}
}

// seedFiles are the examples and, where they are installed, ONNX's tests of one known operator.
func seedFiles() (files [][]byte) {
	for _, c := range examples {
		files = append(files, c.file)
	}
	paths, _ := filepath.Glob("/usr/share/libonnx-testdata/data/*/*/model.onnx")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		if g, err := graph.Parse(path, data); err == nil && len(g.Nodes) == 1 && slices.Contains(onnx.Operators(), g.Nodes[0].Op) {
			files = append(files, data)
		}
	}
	return files
}

// FuzzImport holds that any bytes are refused in the graph's terms, or give Hex that checks and is laid out.
func FuzzImport(f *testing.F) {
	for _, data := range seedFiles() {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		specs, err := importFile(data, onnx.Options{})
		if err == nil {
			checkLayout(t, specs.Text)
		} else if mistake, ok := errors.AsType[*syntax.Error](err); !ok || mistake.Span.Source != nil || mistake.Help == "" {
			t.Fatalf("%v\n%#v", err, err)
		}
	})
}
