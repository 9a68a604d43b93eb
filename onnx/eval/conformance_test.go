package eval_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/cli/format"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/eval"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// conformanceData is where Debian's libonnx-testdata puts ONNX's own tests.
const conformanceData = "/usr/share/libonnx-testdata/data"

// forRealGraphs are the operators that are not counted among the single-node tests.
var forRealGraphs = []string{"Constant", "ConstantOfShape", "Dropout", "LRN"}

// refusals are the single-node tests that have no answer, and why.
var refusals = map[string]string{"test_operator_sqrt": "has no value"}

// TestConformance runs every test that ONNX has. One of other operators may be refused, but none may be wrong.
func TestConformance(t *testing.T) {
	var models []string
	for _, suite := range []string{"node", "pytorch-converted", "pytorch-operator", "simple"} {
		found, _ := filepath.Glob(filepath.Join(conformanceData, suite, "*", "model.onnx"))
		models = append(models, found...)
	}
	if len(models) == 0 && os.Getenv("CI") == "" {
		t.Skip("make onnx-testdata installs the conformance tests")
	}
	matched, refused := map[bool]int{}, map[bool]int{}
	for _, path := range models {
		name := filepath.Base(filepath.Dir(path))
		g, err := graph.Read(path)
		golden.Must(t, err)
		counted := len(g.Nodes) == 1 && slices.Contains(onnx.Operators(), g.Nodes[0].Op) && !slices.Contains(forRealGraphs, g.Nodes[0].Op) &&
			filepath.Base(filepath.Dir(filepath.Dir(path))) != "simple"
		data := filepath.Join(filepath.Dir(path), "test_data_set_0")
		request := eval.Request{Sources: []string{data}}
		outputs, err := eval.Graph(t.Context(), g, request)
		if err != nil {
			refused[counted]++
			mistake, ok := errors.AsType[*syntax.Error](err)
			if !ok || mistake.Help == "" || counted && (refusals[name] == "" || !strings.Contains(mistake.Msg, refusals[name])) {
				t.Errorf("%s: %v", name, err)
			}
		} else if wrong := differences(t, outputs, g, data); wrong != "" {
			t.Errorf("%s is wrong: %s", name, wrong)
		} else {
			matched[counted]++
			checkLayout(t, g, request)
		}
	}
	t.Logf("single nodes: %d matched, %d refused; other tests: %d matched, %d refused", matched[true], refused[true], matched[false], refused[false])
	if matched[true] < 290 {
		t.Errorf("only %d single-node tests matched", matched[true])
	}
}

// differences is tighter than ONNX's own tolerance of a thousandth, but allows for the float32 sums in what it expects.
func differences(t *testing.T, outputs []array.Named, g *graph.Graph, folder string) string {
	if len(outputs) != len(g.Outputs) {
		return fmt.Sprint(len(outputs), " outputs")
	}
	for i, got := range outputs {
		path := filepath.Join(folder, fmt.Sprintf("output_%d.pb", i))
		data, err := os.ReadFile(path)
		golden.Must(t, err)
		stored, err := graph.ParseTensor(path, data)
		golden.Must(t, err)
		want, err := stored.Array()
		golden.Must(t, err)
		if got.Name != g.Outputs[i].Name || !slices.Equal(got.Shape, want.Shape) {
			return fmt.Sprintf("%s has the shape %v, not %v", got.Name, got.Shape, want.Shape)
		}
		for place, y := range want.Numbers {
			x := got.Numbers[place]
			if x != y && (!stored.Type.IsFloat() || !(math.Abs(x-y) <= 1e-6+1e-5*math.Abs(y))) {
				return fmt.Sprintf("%s is %v, not %v", got.Element(got.Name, place), x, y)
			}
		}
	}
	return ""
}

func checkLayout(t *testing.T, g *graph.Graph, request eval.Request) {
	options, err := request.Options(g)
	golden.Must(t, err)
	specs, err := onnx.Import(g, options)
	golden.Must(t, err)
	if laidOut, err := format.Hex(&syntax.Source{Text: specs.Text}); laidOut != specs.Text {
		t.Errorf("%s: bolt fmt would change\n%s\nto\n%s%v", g.Path, specs.Text, laidOut, err)
	}
}
