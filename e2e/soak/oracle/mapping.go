package oracle

import (
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The faults that say nothing against a mapping's commands.
const (
	NoCode Fault = "a given cell cannot hold this input"
	Empty  Fault = "no ensure compares a cell"
)

// each visits the instances of some clauses.
func (m *Machine) each(clauses []*syntax.Clause, visit func(*syntax.Clause, *scope)) {
	var bind func(c *syntax.Clause, binders []syntax.Binder, s *scope)
	bind = func(c *syntax.Clause, binders []syntax.Binder, s *scope) {
		if len(binders) > 0 {
			for i := range m.eval(binders[0].Bound, s).Int {
				bind(c, binders[1:], s.with(binders[0].Var, Value{Int: i}))
			}
		} else if c.Where == nil || m.eval(c.Where, s).Int != 0 {
			visit(c, s)
		}
	}
	for _, c := range clauses {
		bind(c, c.Binders, nil)
	}
}

func (m *Machine) cellsOf(c *syntax.Clause, s *scope) (cells []Cell) {
	for _, e := range hex.Cells(c.Cell) {
		name, index := hex.Access(e)
		cells = append(cells, m.cell(name, index, s))
	}
	return cells
}

// Load fills the given cells.
func (m *Machine) Load() {
	m.each(m.Givens, func(c *syntax.Clause, s *scope) {
		v, cells := m.eval(c.Value, s), m.cellsOf(c, s)
		if v.Real != nil && !m.Ideal {
			panic(NoCode)
		}
		for k, cell := range cells {
			if _, taken := m.cells[cell]; taken {
				fail("two givens share %v", cell)
			}
			if m.cells[cell] = v; len(cells) > 1 {
				m.cells[cell] = m.Code(syntax.ByteType, v.Int>>(8*k))
			}
		}
	})
}

// Issue runs the mmio block.
func (m *Machine) Issue() { m.block(m.MMIO.Body, nil) }

// Kept gives what the keep cells hold now.
func (m *Machine) Kept() map[Cell]Value {
	kept := map[Cell]Value{}
	m.each(m.Keeps, func(c *syntax.Clause, s *scope) {
		for _, cell := range m.cellsOf(c, s) {
			kept[cell] = m.Get(cell)
		}
	})
	return kept
}

// Judge fails unless the kept cells are as they were, and each output that has not strayed has the
// spec's value. With reads, not nil, an output is what the host read of it.
func (m *Machine) Judge(kept, reads map[Cell]Value) {
	for _, spec := range m.Specs {
		m.name(spec.Name, nil) // for its faults
	}
	for cell, was := range kept {
		if now := m.Get(cell); !now.Strayed && m.compare(was, now) != 0 {
			fail("%v is not kept", cell)
		}
	}
	compared := false
	m.each(m.Ensures, func(c *syntax.Clause, s *scope) {
		got, want := m.eval(c.Cell, s), m.eval(c.Value, s)
		if cell := m.cellsOf(c, s)[0]; reads != nil {
			if got = reads[cell]; got.Of == "" {
				fail("%v is never read", cell)
			}
		}
		if compared = true; !got.Strayed && !want.Strayed && m.compare(got, want) != 0 {
			fail("%v ends at %s, not at %s", m.cellsOf(c, s), m.Number(got).RatString(), m.Number(want).RatString())
		}
	})
	if !compared {
		panic(Empty)
	}
}

// Check runs a mapping on data, and gives the Fault that shows it wrong there, or nil.
func (m *Machine) Check(data Data) error {
	return m.Try(data, func() {
		m.Load()
		kept := m.Kept()
		m.Issue()
		m.Judge(kept, nil)
	})
}
