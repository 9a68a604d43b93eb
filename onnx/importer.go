package onnx

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// An importer is one translation in progress.
type importer struct {
	graph   *graph.Graph
	options Options
	specs   *Specs
	makers  map[string]*graph.Node
	// needed has the tensors that the outputs depend on.
	needed map[string]bool
	names  *namer
	sizes  *openSizes
	// constants has the names of the floats that no short decimal spells.
	constants map[float64]string
	// inputLines declares the inputs that are no weights, and body has all that comes after them.
	inputLines map[*Tensor]string
	body       strings.Builder
}

func newImporter(g *graph.Graph, o Options) *importer {
	im := &importer{
		graph: g, options: o, specs: &Specs{tensors: map[string]*Tensor{}}, makers: map[string]*graph.Node{},
		needed: map[string]bool{}, names: newNamer(g, o.Taken), constants: map[float64]string{}, inputLines: map[*Tensor]string{},
	}
	im.sizes = &openSizes{names: im.names, set: o.Sizes}
	im.findMakers()
	return im
}

func (im *importer) refuse(format string, args ...any) *syntax.Error {
	return syntax.Errorf(syntax.Span{}, "%s: %s", im.graph.Path, fmt.Sprintf(format, args...))
}

const exportAgain = "the graph is not valid ONNX: export it again"

func (im *importer) translate() {
	outputs := im.outputNames()
	nodes := im.nodesFor(outputs)
	im.declareInputs()
	for _, n := range nodes {
		if im.translateNode(n); im.body.Len() > syntax.MaxSourceBytes {
			panic(im.refuse("by %v, its Hex is over the limit of %d MiB", n, syntax.MaxSourceBytes>>20).WithHelp("take it in parts, with --from and --to"))
		}
	}
	for _, name := range outputs {
		t := im.tensor(name)
		if im.specs.Outputs = append(im.specs.Outputs, t); t.Name == "" {
			im.body.WriteString("\n" + im.declare(t, im.names.forTensor(name, "constant")))
		}
	}
	im.checkDeclared()
}

// tensor finds one that is an input or a weight, or that an earlier node made.
func (im *importer) tensor(name string) *Tensor {
	if stored := im.graph.Weights[name]; im.specs.tensors[name] == nil && stored != nil {
		im.addWeight(name, stored)
	}
	return im.specs.tensors[name]
}

func (im *importer) addWeight(name string, stored *graph.Tensor) *Tensor {
	t := &Tensor{ONNX: name, Type: stored.Type, Shape: fixedShape(stored.Shape), Stored: stored}
	if given := im.options.Given[name]; given != nil {
		im.fit(t, given)
	}
	im.specs.tensors[name] = t
	return t
}

// declare makes a tensor an input, and gives the line that says so.
func (im *importer) declare(t *Tensor, name string) string {
	if !t.Type.Known() {
		panic(im.unknownType(t))
	}
	t.Name, im.specs.Inputs = name, append(im.specs.Inputs, t)
	line := "input " + name + ": Int"
	if t.Type.IsFloat() {
		line = "input " + name + ": Real"
	}
	if len(t.Shape) > 0 {
		line += brackets(t.Shape)
	}
	if least, greatest, ok := t.Type.Range(); ok {
		line += fmt.Sprintf(" from %d to %d", least, greatest)
	}
	return line + t.comment() + "\n"
}

func (im *importer) unknownType(t *Tensor) *syntax.Error {
	return im.refuse("the elements of %s have the type %v", graph.Quote(t.ONNX), t.Type).
		WithHelp("Bolt reads integers, and floats of 16 bits or more")
}

// comment gives the graph's name for a tensor, where that is another.
func (t *Tensor) comment() string {
	if t.Name == t.ONNX {
		return ""
	}
	return "  // " + graph.Quote(t.ONNX)
}

// Heading starts every file that Import writes.
const Heading = "// Written by bolt import from "

func (im *importer) text() string {
	var outputs []string
	for _, t := range im.specs.Outputs {
		outputs = append(outputs, t.Name)
	}
	return fmt.Sprintf("%s%s, opset %d.\n// Outputs: %s.\n", Heading, graph.Quote(filepath.Base(im.graph.Path)), im.graph.Opset, strings.Join(outputs, ", ")) +
		im.sizes.declarations() + im.inputsRead() + im.body.String()
}

// checkDeclared holds the inferred outputs to what the file says of them.
func (im *importer) checkDeclared() {
	for _, d := range im.graph.Outputs {
		t := im.specs.tensors[d.Name]
		if t == nil || t.Maker == nil {
			continue
		}
		agrees := slices.EqualFunc(d.Dims, t.Shape, func(dim graph.Dim, size Poly) bool {
			n, isFixed := size.Fixed()
			return dim.Size < 0 || !isFixed || dim.Size == n
		})
		if d.Shaped && !agrees || d.Type != 0 && d.Type != t.Type {
			panic(im.refuse("the output %s is declared as %v%s, but %v gives %v%s", graph.Quote(d.Name), d.Type, declaredShape(d), t.Maker.Node, t.Type, brackets(t.Shape)).
				WithHelp("correct the declaration, or check the sizes of the inputs"))
		}
	}
}

func declaredShape(d *graph.Declared) string {
	var sizes []string
	for _, dim := range d.Dims {
		if sizes = append(sizes, fmt.Sprint(dim.Size)); dim.Size < 0 {
			sizes[len(sizes)-1] = "?"
		}
	}
	return "[" + strings.Join(sizes, ", ") + "]"
}

// An operator checks a node, and defines its outputs.
type operator func(*node)

var operators = map[string]operator{
	"Conv": conv, "ConvInteger": convInteger, "QLinearConv": qLinearConv, "ConvTranspose": convTranspose,
	"Gemm": gemm, "MatMul": matMul, "MatMulInteger": matMulInteger, "QLinearMatMul": qLinearMatMul,
	"MaxPool": maxPool, "AveragePool": averagePool, "GlobalAveragePool": globalAveragePool,
	"Add": arithmetic("+"), "Sub": arithmetic("-"), "Mul": arithmetic("*"), "Div": arithmetic("/"), "Sum": sum,
	"Relu": relu, "Clip": clip, "Sigmoid": curve("1 / (1 + exp(-%s))"),
	"Tanh": curve("tanh(%s)"), "Exp": curve("exp(%s)"), "Sqrt": curve("sqrt(%s)"), "Erf": curve("erf(%s)"),
	"BatchNormalization": batchNormalization, "LayerNormalization": layerNormalization, "LRN": localResponse, "Softmax": softmax,
	"ReduceSum": reduceSum, "ReduceMean": reduceMean, "ReduceMax": reduceMax,
	"Reshape": reshape, "Flatten": flatten, "Squeeze": squeeze, "Unsqueeze": unsqueeze, "Dropout": dropout,
	"Transpose": transpose, "Concat": concat, "Pad": pad, "Slice": slice, "DepthToSpace": depthToSpace,
	"QuantizeLinear": quantizeLinear, "DequantizeLinear": dequantizeLinear,
	"Constant": constant, "ConstantOfShape": constantOfShape,
}

// Operators lists those that Import knows.
func Operators() []string { return slices.Sorted(maps.Keys(operators)) }

func (im *importer) translateNode(source *graph.Node) {
	n := &node{im: im, source: source, opset: im.graph.Opset, definition: &Definition{Node: source}, attributesRead: map[string]bool{}}
	defer onOverflow(n.tooLarge)
	operators[source.Op](n)
	n.finish()
	if len(n.definition.Makes) > 0 {
		im.specs.Definitions = append(im.specs.Definitions, n.definition)
		fmt.Fprintf(&im.body, "\n// %v\n%s%s", source, n.declarations, n.definition.Text)
	}
}
