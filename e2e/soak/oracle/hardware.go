package oracle

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// block runs a par-for in order, so it sees no race.
func (m *Machine) block(body []syntax.Stmt, s *scope) {
	for _, stmt := range body {
		switch stmt := stmt.(type) {
		case *syntax.Assign:
			if v, local := m.eval(stmt.Value, s), s.find(stmt.Target); local != nil {
				local.value = m.fit(local.elem, v)
			} else {
				m.cells[m.cell(stmt.Target, stmt.Index, s)] = m.fit(m.State(stmt.Target).Elem, v)
			}
		case *syntax.Local:
			if s = s.with(stmt.Name, m.eval(stmt.Value, s)); stmt.Type != "" {
				s.elem, s.value = stmt.Type, m.fit(stmt.Type, s.value)
			}
		case *syntax.If:
			cond := m.eval(stmt.Cond, s)
			if m.lost = m.lost || cond.Strayed; cond.Int != 0 {
				m.block(stmt.Then, s)
			} else {
				m.block(stmt.Else, s)
			}
		case *syntax.For:
			for i := range m.eval(stmt.Bound, s).Int {
				m.block(stmt.Body, s.with(stmt.Var, Value{Int: i}))
			}
		case *syntax.Assert:
			if holds := m.eval(stmt.Claim.Cond, s); holds.Int == 0 && !holds.Strayed {
				fail("%v is false", stmt.Claim.Cond)
			}
		case *syntax.HWCall:
			m.issue(stmt, s)
		case *syntax.Wait:
		default:
			panic(fmt.Sprintf("block: unhandled node %T", stmt))
		}
	}
}

// issue packs a command's fields, and writes them to its address, wherever that leads.
func (m *Machine) issue(call *syntax.HWCall, s *scope) {
	command, data := m.Command(call.Command), int64(0)
	for _, slot := range m.slots[command] {
		v := m.eval(slot.Value(call.Args), s).Int
		if v < 0 || v>>slot.Width != 0 {
			fail("%d does not fit %v", v, slot)
		}
		data |= v << slot.Low
	}
	m.Write(m.eval(command.Address, nil).Int, data)
}

// A place is where an address leads: to a command, to a byte of a window, or nowhere.
type place struct {
	command *syntax.Command
	window  *syntax.Window
	offset  int64
}

func (m *Machine) decode(address int64) (p place) {
	if decode := m.Bus["decode"]; decode != nil {
		address = m.eval(decode, (*scope)(nil).with("address", Value{Int: address})).Int
	}
	claims := 0
	for _, command := range m.Commands {
		if m.eval(command.Address, nil).Int == address {
			p.command, claims = command, claims+1
		}
	}
	for _, window := range m.Windows {
		state, offset := m.State(window.Buffer), address-m.eval(window.Address, nil).Int
		if 0 <= offset && offset+m.word() <= m.eval(state.Dims[0], nil).Int*int64(m.Width(state.Elem)/8) {
			p.window, p.offset, claims = window, offset, claims+1
		}
	}
	if claims > 1 {
		fail("%d parts claim the address %#x", claims, address)
	}
	return p
}

func (m *Machine) word() int64 { return m.eval(m.Bus["word"], nil).Int }

// byteAt finds a byte of a word in a window: its cell, and its lowest bit there.
func (m *Machine) byteAt(p place, k int64) (Cell, int64) {
	bytes := int64(m.Width(m.State(p.window.Buffer).Elem) / 8)
	return At(p.window.Buffer, (p.offset+k)/bytes), 8 * ((p.offset + k) % bytes)
}

// Write is a write on the bus.
func (m *Machine) Write(address, data int64) {
	switch p := m.decode(address); {
	case p.command != nil:
		for _, slot := range m.slots[p.command] {
			m.cells[m.cell(slot.Register, slot.Index, nil)] = m.Code(slot.Elem, data>>slot.Low)
		}
		m.inHardware = true
		m.block(p.command.Body, nil)
		m.inHardware = false
	case p.window != nil && p.window.Write:
		for k := range m.word() {
			cell, low := m.byteAt(p, k)
			v := m.Get(cell)
			m.cells[cell] = Value{Int: v.Int&^(0xFF<<low) | data>>(8*k)&0xFF<<low, Of: v.Of}
		}
	}
}

// Read is a read of a window. It gives the cells that the word has bytes of.
func (m *Machine) Read(address int64) map[Cell]Value {
	p, seen := m.decode(address), map[Cell]Value{}
	for k := int64(0); p.window != nil && p.window.Read && k < m.word(); k++ {
		cell, _ := m.byteAt(p, k)
		seen[cell] = m.Get(cell)
	}
	return seen
}
