package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A clause is a compiled given, ensure or keep. Its counters have the first slots of its frame.
type clause struct {
	*syntax.Clause
	site
	frame    *frame
	bounds   []eval
	where    eval
	memories []*Memory
	places   []eval
	joined   string // the numeric that the cells are the bytes of, if any
	elem     string
	value    eval
	cells    []Ref // of the present instance
}

func (m *Machine) clause(decl *syntax.Clause) *clause {
	if m.clauses[decl] != nil {
		return m.clauses[decl]
	}
	c, cl := m.compiler(), &clause{Clause: decl, where: literal(hex.Bool, True).eval}
	for _, b := range decl.Binders {
		cl.bounds = append(cl.bounds, c.expr(b.Bound).eval)
		c.declare(b.Var, hex.Int, counter)
	}
	if decl.Where != nil {
		cl.where = c.expr(decl.Where).eval
	}
	for _, e := range hex.Cells(decl.Cell) {
		name, index := hex.Access(e)
		mem := m.Memory(name)
		cl.memories, cl.elem = append(cl.memories, mem), mem.Elem
		cl.places = append(cl.places, c.place(decl.At, "the "+string(decl.Kind)+"'s cell "+name, mem.Shape, index))
	}
	if join, ok := decl.Cell.(*syntax.Call); ok {
		cl.joined, cl.elem = join.Type, join.Type
	}
	if decl.Value != nil && m.Reals != nil {
		if cast, ok := decl.Value.(*syntax.Cast); ok && decl.Kind != syntax.Given {
			cl.value = c.converted(cast).eval
		} else {
			cl.value = c.expr(decl.Value).eval
		}
	}
	cl.site, cl.frame, cl.cells = c.site(decl.At), c.newFrame(), make([]Ref, len(cl.places))
	m.clauses[decl] = cl
	return cl
}

// each visits a clause's instances in order, or only those with every counter at an end of its range.
func (m *Machine) each(cl *clause, cornersOnly bool, visit func()) {
	f, visited := cl.frame, 0
	var nest func(depth int)
	nest = func(depth int) {
		if depth < len(cl.bounds) {
			for i, n := int64(0), cl.bounds[depth](f); i < n; i++ {
				if cornersOnly && i > 0 {
					i = n - 1
				}
				m.Step()
				f.values[depth] = i
				nest(depth + 1)
			}
		} else if cl.where(f) == True {
			for k, place := range cl.places {
				cl.cells[k] = Ref{cl.memories[k], place(f)}
			}
			if visited += len(cl.cells); visited > MaxCells {
				panic(Faultf(Limit, cl.At, "this %s names over %d cells", cl.Kind, MaxCells))
			}
			visit()
		}
	}
	nest(0)
}

func (cl *clause) counters() []int64 { return slices.Clone(cl.frame.values[:len(cl.bounds)]) }

// Bind names the values of a clause's counters.
func Bind(decl *syntax.Clause, counters []int64) (bindings Bindings) {
	for i, b := range decl.Binders {
		bindings = append(bindings, Binding{b.Var, counters[i]})
	}
	return bindings
}

// A Given is what one cell must hold at the start.
type Given struct {
	Ref
	Value  Value
	Clause *syntax.Clause
	// Counters is valid during the visit only.
	Counters []int64
}

// EachGiven visits the cells of given clauses in order.
func (m *Machine) EachGiven(clauses []*syntax.Clause, visit func(Given)) {
	for _, decl := range clauses {
		cl := m.clause(decl)
		m.each(cl, false, func() {
			v, counters := cl.value(cl.frame), cl.frame.values[:len(cl.bounds)]
			for k, r := range cl.cells {
				switch {
				case cl.joined != "":
					visit(Given{r, m.split(cl.joined, v, k), decl, counters})
				case r.integer && !IsData(v) && v>>r.Width != 0:
					panic(cl.fault(cl.frame, Vacuous, "no memory satisfies this given: %v has %s, and cannot hold %d", r, hex.Count(r.Width, "bit", "bits"), v))
				default:
					visit(Given{r, v, decl, counters})
				}
			}
		})
	}
}

// Cells visits the cells that a clause names, in order.
func (m *Machine) Cells(decl *syntax.Clause, visit func(Ref)) {
	cl := m.clause(decl)
	m.each(cl, false, func() {
		for _, r := range cl.cells {
			visit(r)
		}
	})
}

// Want evaluates the right side of an ensure. The goal may come from another machine.
func (m *Machine) Want(g Goal) Value {
	if g.Clause == nil || g.Clause.Value == nil {
		return g.First
	}
	cl := m.clause(g.Clause)
	copy(cl.frame.values, g.Counters)
	return cl.value(cl.frame)
}

// EvaluateSpecs computes all of every spec, for its faults. The machine must be Eager.
func (m *Machine) EvaluateSpecs() {
	for _, spec := range m.Model.Specs {
		c := m.compiler()
		c.spec(spec).element(c.newFrame())
	}
	for _, decl := range m.Model.Ensures {
		cl := m.clause(decl)
		m.each(cl, false, func() { cl.value(cl.frame) })
	}
}
