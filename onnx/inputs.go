package onnx

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// openSizes are those that a graph does not give as numbers. Each becomes a parameter, unless it is fixed.
type openSizes struct {
	names *namer
	set   hex.Sizes
	all   []*openSize
}

type openSize struct {
	inGraph, name string
	value         int64
	fixed, used   bool
}

// maxOpenSizes bounds the parameters of a graph.
const maxOpenSizes = 256

// size gives one axis of a declared tensor. An open one with no name is like no other.
func (im *importer) size(d *graph.Declared, axis int) Poly {
	s, dim := im.sizes, d.Dims[axis]
	if dim.Size >= 0 {
		return num(dim.Size)
	}
	at := slices.IndexFunc(s.all, func(o *openSize) bool { return o.inGraph == dim.Name })
	if dim.Name == "" || at < 0 {
		if at = len(s.all); at == maxOpenSizes {
			panic(im.refuse("it leaves over %d sizes open", maxOpenSizes).WithHelp("export it with fixed sizes"))
		}
		fallback := "size"
		if axis == 0 {
			fallback = "batch"
		}
		o := &openSize{inGraph: dim.Name, name: s.names.claim(cmp.Or(legalName(dim.Name), fallback))}
		if o.value, o.fixed = s.set[o.inGraph]; !o.fixed {
			o.value, o.fixed = s.set[o.name]
		}
		if o.value < 0 || o.value > graph.MaxSize {
			panic(im.refuse("%s cannot be %d", o.name, o.value).WithHelp("a size goes from 0 to 2^40"))
		}
		s.all = append(s.all, o)
	}
	return s.settle(variable(s.all[at].name))
}

func (s *openSizes) named(name string) *openSize {
	if at := slices.IndexFunc(s.all, func(o *openSize) bool { return o.name == name }); at >= 0 {
		return s.all[at]
	}
	return nil
}

// settle puts in the sizes that are fixed by now.
func (s *openSizes) settle(size Poly) Poly {
	return size.substitute(func(name string) (int64, bool) { return s.named(name).value, s.named(name).fixed })
}

func (s *openSizes) declarations() (text string) {
	for _, o := range s.all {
		if !o.used {
			continue
		}
		if text += fmt.Sprintf("\napp-params %s = 1", o.name); o.inGraph != "" && o.inGraph != o.name {
			text += "  // " + graph.Quote(o.inGraph)
		}
		text += fmt.Sprintf("\nassume %s >= 1\n", o.name)
	}
	return text
}

// declareInputs declares the needed tensors that are no weights, and that no node is to make.
func (im *importer) declareInputs() {
	var inputs []*Tensor
	for _, d := range im.graph.Inputs {
		if im.needed[d.Name] {
			inputs = append(inputs, im.fromDeclaration(d))
		}
	}
	for _, name := range im.options.From {
		if !slices.ContainsFunc(inputs, func(t *Tensor) bool { return t.ONNX == name }) {
			inputs = append(inputs, im.cutAt(name))
		}
	}
	for _, t := range inputs {
		if given := im.options.Given[t.ONNX]; given != nil {
			im.fit(t, given)
		}
	}
	im.checkSet()
	for _, t := range inputs {
		im.settleShape(t)
		im.specs.tensors[t.ONNX] = t
		im.inputLines[t] = im.declare(t, im.names.forTensor(t.ONNX, im.inputName(t.ONNX)))
	}
}

// inputName gives an inner tensor the name that it has as a spec.
func (im *importer) inputName(name string) string {
	if maker := im.makers[name]; maker != nil {
		return cmp.Or(legalName(im.names.nodes[maker]), "x")
	}
	return cmp.Or(legalName(name), "x")
}

// inputsRead leaves out the inputs that no spec mentions, such as a Reshape's shape, and declares the others.
func (im *importer) inputsRead() string {
	isRead := map[*Tensor]bool{}
	for _, t := range im.specs.Outputs {
		isRead[t] = true
	}
	for _, d := range im.specs.Definitions {
		for _, t := range d.Reads {
			isRead[t] = true
		}
	}
	var lines strings.Builder
	for _, t := range im.specs.Inputs {
		if isRead[t] {
			lines.WriteString(im.inputLines[t])
		} else {
			t.Name = ""
		}
	}
	im.specs.Inputs = slices.DeleteFunc(im.specs.Inputs, func(t *Tensor) bool { return !isRead[t] })
	if lines.Len() == 0 {
		return ""
	}
	return "\n" + lines.String()
}

func (im *importer) settleShape(t *Tensor) {
	defer onOverflow(func() error {
		return im.refuse("%s has over 2^40 elements", graph.Quote(t.ONNX)).WithHelp("use smaller sizes")
	})
	for axis, size := range t.Shape {
		t.Shape[axis] = im.sizes.settle(size)
		for _, name := range t.Shape[axis].variables() {
			im.sizes.named(name).used = true
		}
	}
	checkSize(t.Shape)
}

func (im *importer) checkSet() {
	var known []string
	for _, o := range im.sizes.all {
		known = append(known, o.name)
	}
	for _, name := range slices.Sorted(maps.Keys(im.options.Sizes)) {
		if !slices.ContainsFunc(im.sizes.all, func(o *openSize) bool { return name == o.name || name == o.inGraph }) {
			panic(im.refuse("it leaves no size named %q open", name).WithHelp("its inputs have fixed sizes").Suggest(name, known))
		}
	}
}

func (im *importer) fromDeclaration(d *graph.Declared) *Tensor {
	t, given := &Tensor{ONNX: d.Name, Type: d.Type}, im.options.Given[d.Name]
	switch {
	case d.Type == 0:
		panic(im.refuse("%s is not declared as a tensor", graph.Quote(d.Name)).WithHelp("Bolt reads no sequences, maps or optionals"))
	case !d.Shaped && given == nil:
		panic(im.refuse("the shape of %s is not declared", graph.Quote(d.Name)).WithHelp("give it a value with --inputs"))
	case !d.Shaped:
		t.Shape = fixedShape(given.Shape)
	}
	for axis := range d.Dims {
		t.Shape = append(t.Shape, im.size(d, axis))
	}
	return t
}

// cutAt makes an input of an inner tensor. The nodes before it give its shape or, if Bolt does not know them, the file does.
func (im *importer) cutAt(name string) *Tensor {
	if stored := im.graph.Weights[name]; stored != nil {
		return &Tensor{ONNX: name, Type: stored.Type, Shape: fixedShape(stored.Shape)}
	}
	t, err := im.inferred(name)
	if err == nil {
		return &Tensor{ONNX: name, Type: t.Type, Shape: slices.Clone(t.Shape)}
	}
	for _, d := range append(slices.Clip(im.graph.Outputs), im.graph.Inner[name]) {
		if d != nil && d.Name == name {
			return im.fromDeclaration(d)
		}
	}
	panic(im.refuse("the shape of %s is not declared, and cannot be inferred: %s", graph.Quote(name), strings.TrimPrefix(err.Error(), im.graph.Path+": ")).
		WithHelp("add the shapes to the file, as onnx.shape_inference does"))
}

// inferred translates the nodes that lead to a tensor, and keeps only its type and shape.
func (im *importer) inferred(name string) (_ *Tensor, err error) {
	defer syntax.Catch(&err)
	before := newImporter(im.graph, Options{To: []string{name}, Given: im.options.Given})
	before.sizes = im.sizes
	defer func() {
		for _, o := range im.sizes.all {
			o.used = false
		}
	}()
	before.translate()
	return before.specs.Outputs[0], nil
}

// fit holds a value to a tensor's shape, and takes the open sizes from it.
func (im *importer) fit(t *Tensor, given *array.Array) {
	shape := given.Shape
	for len(shape) > 0 && len(shape) < len(t.Shape) && len(given.Numbers) == 0 { // an empty JSON list cannot show the axes inside it
		size, _ := t.Shape[len(shape)].Fixed()
		shape = append(slices.Clip(shape), size)
	}
	fits := len(shape) == len(t.Shape)
	for axis := 0; fits && axis < len(shape); axis++ {
		t.Shape[axis] = im.sizes.settle(t.Shape[axis])
		if size, isFixed := t.Shape[axis].Fixed(); isFixed {
			fits = size == shape[axis]
		} else if o := im.sizes.named(t.Shape[axis].String()); o != nil {
			o.value, o.fixed = shape[axis], true
		}
	}
	if !fits {
		panic(im.refuse("%s has the shape %s, but is given one of %s", graph.Quote(t.ONNX), brackets(t.Shape), array.Brackets(shape)).
			WithHelp("give one list for each axis, even one of size 1"))
	}
	t.Shape = fixedShape(shape)
}
