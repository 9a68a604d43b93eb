// Package picture finds which tensor element lies in which buffer cell, from a mapping's given, ensure
// and keep clauses. Its work is bounded whatever the sizes, so it may miss an overlap: it only draws,
// and no verdict rests on it.
package picture

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Options say what to draw, and how large.
type Options struct {
	// Only, if not empty, names the one tensor or buffer to draw.
	Only string
	// Rows bounds a grid's rows, and Width the characters of a row.
	Rows, Width int
	// Layers bounds the grids; the other layers are only counted.
	Layers int
	// Wrong, if it is the failure of an ensure or a keep, has its cell pointed out.
	Wrong *machine.Fault
}

// A Picture has the buffers and registers that clauses name, in the order of their first mention.
type Picture struct {
	Buffers []*Buffer
	// Omitted counts the layers beyond Options.Layers.
	Omitted int
}

// A Buffer is a memory, and what lies in it.
type Buffer struct {
	Name, Elem string
	Shape      []int64
	Layers     []*Layer
	// Stretches counts the parts into which the layers' ends cut the buffer.
	Stretches int

	size    int64
	regions []*region
}

// A Layer is what one clause puts in one buffer.
type Layer struct {
	Clause *syntax.Clause
	// Tensor is the first that the clause mentions, if any, and Holds its value without the cast.
	Tensor, Holds string
	// First and Last name its lowest and highest cell, and are empty if it has none. It covers the
	// buffer's stretches from From up to To.
	First, Last string
	From, To    int
	// Steps say how far a step of each counter moves a value.
	Steps []string
	Notes []Note
	Grid  Grid
}

// A Note is a sentence about a layer. A Fault is one that makes the mapping wrong.
type Note struct {
	Text  string
	Fault bool
}

// Draw pictures a mapping at sizes that Model.Sizes gave. Its errors are *syntax.Error.
func Draw(m *hex.Model, sizes hex.Sizes, o Options) (p Picture, err error) {
	defer syntax.Catch(&err)
	buffers, drawn := survey(m, sizes), 0
	for _, b := range buffers {
		var chosen []*region
		for _, r := range b.regions {
			if o.Only != "" && o.Only != b.Name && !slices.Contains(r.tensors, o.Only) {
				continue
			}
			if drawn++; drawn > o.Layers {
				p.Omitted++
			} else {
				chosen = append(chosen, r)
			}
		}
		if chosen != nil {
			b.draw(chosen, o)
			p.Buffers = append(p.Buffers, b)
		}
	}
	return p, nil
}

// Names lists the tensors and buffers that Options.Only may name.
func Names(m *hex.Model) (names []string) {
	for _, clause := range clauses(m) {
		names = append(names, tensorsIn(m, expand(m, clause.Value))...)
		for _, cell := range hex.Cells(clause.Cell) {
			name, _ := hex.Access(cell)
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func clauses(m *hex.Model) []*syntax.Clause { return slices.Concat(m.Givens, m.Ensures, m.Keeps) }

func survey(m *hex.Model, sizes hex.Sizes) (buffers []*Buffer) {
	byName := map[string]*Buffer{}
	for _, clause := range clauses(m) {
		for _, cell := range hex.Cells(clause.Cell) {
			name, _ := hex.Access(cell)
			if byName[name] == nil {
				byName[name] = newBuffer(m, sizes, m.State(name))
				buffers = append(buffers, byName[name])
			}
			if b := byName[name]; len(b.regions) == 0 || b.regions[len(b.regions)-1].clause != clause {
				b.regions = append(b.regions, newRegion(m, sizes, clause, b))
			}
		}
	}
	return buffers
}

func newBuffer(m *hex.Model, sizes hex.Sizes, state *syntax.State) *Buffer {
	b := &Buffer{Name: state.Name, Elem: state.Elem, size: 1}
	for _, dim := range state.Dims {
		n, err := m.Eval(dim, sizes)
		if err == nil {
			b.size, err = hex.Arith(syntax.Mul, b.size, n)
		}
		if err != nil || b.size >= 1<<56 {
			panic(syntax.Errorf(dim.Span(), "%s is too large to draw", b.Name).WithHelp("choose sizes that give it fewer than 2^56 cells"))
		}
		b.Shape = append(b.Shape, n)
	}
	return b
}

// String is the buffer's declaration, at these sizes.
func (b *Buffer) String() string { return machine.Subscript(b.Name, b.Shape) + " of " + b.Elem }

func (b *Buffer) cellName(cell int64) string {
	return machine.Subscript(b.Name, machine.Unflatten(b.Shape, cell))
}

func (b *Buffer) draw(chosen []*region, o Options) {
	share := work / len(chosen)
	for _, r := range b.regions {
		r.measure(work / len(b.regions))
	}
	b.findOverlaps(&budget{work})
	var ends []int64
	for _, r := range chosen {
		if r.lowest != nil {
			ends = append(ends, r.extent.low, r.extent.high+1)
		}
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	b.Stretches = max(len(ends)-1, 0)
	for _, r := range chosen {
		l := &Layer{Clause: r.clause, Holds: r.holds()}
		if r.tensors != nil {
			l.Tensor = r.tensors[0]
		}
		if r.lowest != nil {
			l.First, l.Last = b.cellName(r.extent.low), b.cellName(r.extent.high)
			l.From, l.To = slices.Index(ends, r.extent.low), slices.Index(ends, r.extent.high+1)
			l.Steps, l.Grid = r.describeSteps(), r.grid(o, &budget{share * len(r.parts)}) // each byte is a search of its own
		}
		l.Notes = r.notes
		b.Layers = append(b.Layers, l)
	}
}
