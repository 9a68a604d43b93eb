package graph

import (
	"iter"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

const (
	// MaxNodes bounds a graph.
	MaxNodes = 100_000
	// maxFields bounds all of a file but its tensors' numbers, and so the memory that reading it takes.
	maxFields = 4_000_000
)

// A reader follows onnx.proto, whose field numbers are the cases below.
type reader struct {
	path   string
	fields int
}

func (r *reader) refuse(format string, args ...any) *syntax.Error {
	return syntax.Errorf(syntax.Span{}, "%s "+format, append([]any{r.path}, args...)...)
}

func (r *reader) count() {
	if r.fields++; r.fields > maxFields {
		panic(r.refuse("has over %d fields besides its weights", maxFields).WithHelp("export a smaller part of the model"))
	}
}

func (r *reader) each(m message) iter.Seq[field] {
	return func(yield func(field) bool) {
		for f := range m.fields() {
			if r.count(); !yield(f) {
				return
			}
		}
	}
}

// Parse reads a model's bytes, and keeps them. The path names it in errors, and is where external weights are looked for.
func Parse(path string, data []byte) (_ *Graph, err error) {
	defer syntax.Catch(&err)
	r, g := &reader{path: path}, &Graph{Path: path, Inner: map[string]*Declared{}, Weights: map[string]*Tensor{}}
	var version int64
	found := false
	for f := range r.each(message{path: path, bytes: data}) {
		switch f.number {
		case 1:
			version = f.integer()
		case 7:
			found = true
			r.graph(g, f.message())
		case 8:
			r.opset(g, f.message())
		}
	}
	switch {
	case !found:
		return nil, r.refuse("holds no graph").WithHelp("give a model in ONNX's binary form; a copy may have been cut short")
	case g.Opset == 0 && (version == 1 || version == 2): // from before there were opsets
		g.Opset = 1
	case g.Opset < 1 && !slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Domain != "" }):
		return nil, r.refuse("names no version of the standard operators").WithHelp("export it again; a copy may have been cut short")
	}
	g.Inputs = slices.DeleteFunc(g.Inputs, func(d *Declared) bool { return g.Weights[d.Name] != nil })
	return g, nil
}

func standard(domain string) string {
	if domain == "ai.onnx" {
		return ""
	}
	return domain
}

func (r *reader) opset(g *Graph, m message) {
	domain, version := "", int64(0)
	for f := range r.each(m) {
		switch f.number {
		case 1:
			domain = standard(f.text())
		case 2:
			version = f.integer()
		}
	}
	if domain == "" {
		g.Opset = max(g.Opset, version)
	}
}

func (r *reader) graph(g *Graph, m message) {
	for f := range r.each(m) {
		switch f.number {
		case 1:
			if len(g.Nodes) == MaxNodes {
				panic(r.refuse("has over %d nodes", MaxNodes).WithHelp("export a smaller part of the model"))
			}
			g.Nodes = append(g.Nodes, r.node(len(g.Nodes), f.message()))
		case 5:
			r.addWeight(g, r.tensor(f.message()))
		case 15:
			r.addWeight(g, r.sparse(f.message()))
		case 11:
			g.Inputs = append(g.Inputs, r.declared(f.message()))
		case 12:
			g.Outputs = append(g.Outputs, r.declared(f.message()))
		case 13:
			d := r.declared(f.message())
			g.Inner[d.Name] = d
		}
	}
}

func (r *reader) addWeight(g *Graph, t *Tensor) {
	if g.Weights[t.Name] != nil {
		panic(t.source.damaged("a second weight is named %s", Quote(t.Name)))
	}
	g.Weights[t.Name] = t
}

func (r *reader) node(index int, m message) *Node {
	n := &Node{Index: index}
	for f := range r.each(m) {
		switch f.number {
		case 1:
			n.Inputs = append(n.Inputs, f.text())
		case 2:
			n.Outputs = append(n.Outputs, f.text())
		case 3:
			n.Name = f.text()
		case 4:
			n.Op = f.text()
		case 5:
			n.Attributes = append(n.Attributes, r.attribute(f.message()))
		case 7:
			n.Domain = standard(f.text())
		}
	}
	return n
}

func (r *reader) attribute(m message) *Attribute {
	a := &Attribute{}
	var stated AttributeKind
	var oneFloat float64
	var oneInt int64
	for f := range r.each(m) {
		switch f.number {
		case 1:
			a.Name = f.text()
		case 2:
			a.Kind, oneFloat = OneFloat, Float32.number(f.need(protowire.Fixed32Type).bits)
		case 3:
			a.Kind, oneInt = OneInt, f.integer()
		case 4:
			text := f.message().bytes // another operator's may be long
			a.Kind, a.Text = OneString, string(text[:min(len(text), maxText)])
		case 5:
			a.Kind, a.Tensor = OneTensor, r.tensor(f.message())
		case 7:
			for bits := range f.repeated(protowire.Fixed32Type) {
				r.count()
				a.Kind, a.Floats = Floats, append(a.Floats, Float32.number(bits))
			}
		case 8:
			for bits := range f.repeated(protowire.VarintType) {
				r.count()
				a.Kind, a.Ints = Ints, append(a.Ints, int64(bits))
			}
		case 20:
			stated = AttributeKind(f.integer())
		}
	}
	// The oldest files state no kind, and some writers leave out a value that is 0.
	if stated != 0 {
		a.Kind = stated
	}
	switch {
	case a.Kind == OneFloat:
		a.Floats = []float64{oneFloat}
	case a.Kind == OneInt:
		a.Ints = []int64{oneInt}
	case a.Kind == OneTensor && a.Tensor == nil:
		panic(m.damaged("the attribute %s lacks its tensor", Quote(a.Name)))
	}
	return a
}

func (r *reader) declared(m message) *Declared {
	d := &Declared{}
	for f := range r.each(m) {
		switch f.number {
		case 1:
			d.Name = f.text()
		case 2:
			for kind := range r.each(f.message()) {
				if kind.number == 1 {
					r.tensorType(d, kind.message())
				}
			}
		}
	}
	return d
}

func (r *reader) tensorType(d *Declared, m message) {
	for f := range r.each(m) {
		switch f.number {
		case 1:
			d.Type = Type(f.integer())
		case 2:
			d.Shaped = true
			for dim := range r.each(f.message()) {
				if dim.number == 1 {
					r.checkRank(len(d.Dims), d.Name)
					d.Dims = append(d.Dims, r.dim(dim.message()))
				}
			}
		}
	}
}

func (r *reader) checkRank(axesBefore int, name string) {
	if axesBefore == array.MaxRank {
		panic(r.refuse("has a tensor %s of over %d axes", Quote(name), array.MaxRank).WithHelp("merge some axes before the export"))
	}
}

func (r *reader) dim(m message) Dim {
	d := Dim{Size: -1}
	for f := range r.each(m) {
		switch f.number {
		case 1:
			d = Dim{Size: max(f.integer(), -1)}
		case 2:
			d = Dim{Size: -1, Name: f.text()}
		}
	}
	return d
}
