package machine

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Goal is a value that a run has left, and that must equal Machine.Want of it.
type Goal struct {
	// Clause is an ensure or a keep, or nil for a register that must be idle again.
	Clause   *syntax.Clause
	Counters []int64
	Cell     Ref // for a join, its lowest byte
	Elem     string
	Got      Value
	First    Value // what a keep or an idle value asks for
	Origin   Origin
	// Read is the command of a trace that read the value, from 1, or 0.
	Read int32
}

// Run runs a mapping from its givens, and lists what must then hold. A body that is not nil has the
// hardware's statements to run in place of the mmio block. The caller must have had Survey look at the mapping.
func (m *Machine) Run(body []syntax.Stmt) []Goal {
	kept := m.keptCells()
	m.EachGiven(m.Model.Givens, func(g Given) {
		m.Preset(g.Ref, g.Value)
		kept.give(g)
	})
	if body == nil {
		m.RunHost()
	} else {
		m.execute(body)
	}
	var goals []Goal
	for _, decl := range m.Model.Ensures {
		cl := m.clause(decl)
		m.each(cl, false, func() { goals = append(goals, m.lastGoal(cl, cl.counters(), cl.cells)) })
	}
	return append(goals, m.unchanged(kept)...)
}

// RunHost runs the mapping's mmio block.
func (m *Machine) RunHost() {
	m.runHost(m.Model.MMIO.Body)
	m.settleUnits()
}

// Preset gives a cell its first contents.
func (m *Machine) Preset(r Ref, v Value) {
	c := m.cell(r.Memory, r.Cell)
	c.value, c.state = v, known
}

// lastGoal has the host read an instance of an ensure, after all else.
func (m *Machine) lastGoal(cl *clause, counters []int64, cells []Ref) Goal {
	m.readLast(cl, cells)
	return m.goal(cl, counters, cells, m.load)
}

func (m *Machine) readLast(cl *clause, cells []Ref) {
	if m.units != nil {
		if last := len(m.Issued) - 1; last < 0 || m.Issued[last].At != cl.At {
			m.issue(Issue{At: cl.At})
		}
		for _, r := range cells {
			m.access(r, false)
		}
		m.settleUnits()
		m.running = 0
	}
}

// goal takes the cells of an instance of an ensure from a view of memory.
func (m *Machine) goal(cl *clause, counters []int64, cells []Ref, view func(Ref) *cell) Goal {
	first := view(cells[0])
	g := Goal{Clause: cl.Clause, Counters: counters, Cell: cells[0], Elem: cl.elem, Got: first.value, Origin: first.Origin}
	if cl.joined != "" {
		var bytes []Value
		for _, r := range cells {
			bytes = append(bytes, view(r).value)
		}
		g.Got = m.join(cl.joined, bytes)
	}
	return g
}

// givenContents has the values of the givens, if a keep may need them.
type givenContents map[Ref]Value

func (m *Machine) keptCells() givenContents {
	if len(m.Model.Keeps) == 0 {
		return nil
	}
	return givenContents{}
}

func (kept givenContents) give(g Given) {
	if kept != nil {
		kept[g.Ref] = g.Value
	}
}

// unchanged lists the cells that were stored to, and must hold their first contents again.
func (m *Machine) unchanged(given givenContents) (goals []Goal) {
	m.endResting()
	check := func(decl *syntax.Clause, counters func() []int64, r Ref) {
		if !r.Origin().Written() {
			return
		}
		first, isGiven := given[r]
		if prepared, ok := m.prepared[r]; ok && !isGiven && decl != nil {
			first = prepared
		} else if !isGiven {
			before := cell{}
			m.settle(r, &before)
			first = before.value
		}
		c := m.load(r)
		goals = append(goals, Goal{Clause: decl, Counters: counters(), Cell: r, Elem: r.Elem, Got: c.value, First: first, Origin: c.Origin})
	}
	for _, decl := range m.Model.Keeps {
		cl := m.clause(decl)
		m.each(cl, false, func() {
			for _, r := range cl.cells {
				check(decl, cl.counters, r)
			}
		})
	}
	for _, state := range m.Model.States {
		if mem := m.memories[state.Name]; mem != nil && state.MustEndIdle() {
			for _, number := range slices.Sorted(maps.Keys(mem.pages)) {
				for i := range mem.pages[number] {
					check(nil, func() []int64 { return nil }, Ref{mem, number<<pageBits + int64(i)})
				}
			}
		}
	}
	return goals
}

// IsOutput reports whether the goal is an ensure's.
func (g Goal) IsOutput() bool { return g.Clause != nil && g.Clause.Kind == syntax.Ensure }
