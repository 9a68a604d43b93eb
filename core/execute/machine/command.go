package machine

import (
	"math/big"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A command is compiled when it is first issued.
type command struct {
	*syntax.Command
	shape   []int64
	slots   []hex.Slot
	covered *big.Int // the bits of its slots
	body    exec
	frame   *frame
}

func (m *Machine) command(decl *syntax.Command) *command {
	if m.commands[decl] == nil {
		c, compiled := m.compiler(), &command{Command: decl, slots: m.Model.Slots(decl), shape: m.box(decl.Index)}
		compiled.covered = new(big.Int)
		for _, slot := range compiled.slots {
			for bit := range slot.Width {
				compiled.covered.SetBit(compiled.covered, slot.Low+bit, 1)
			}
		}
		for _, b := range decl.Index {
			c.declare(b.Var, hex.Int, plain)
		}
		if !m.dry {
			compiled.body = c.block(decl.Body)
		}
		compiled.frame, m.commands[decl] = c.newFrame(), compiled
	}
	return m.commands[decl]
}

func (m *Machine) box(index []syntax.Binder) []int64 {
	var bounds []syntax.Expr
	for _, b := range index {
		bounds = append(bounds, b.Bound)
	}
	shape, _ := m.Shape(bounds)
	return shape
}

// perform stores the fields of the command just issued, and runs its body.
func (m *Machine) perform(cmd *command, field func(k int) Value) {
	outer := m.depends
	index := m.Issued[m.running-1].Index
	if m.Blame {
		m.depends = m.intern([]int32{m.running})
	}
	for k, slot := range cmd.slots {
		r := Ref{Memory: m.Memory(slot.Register)}
		for axis, i := range index {
			r.Cell = r.Cell*r.Shape[axis] + i
		}
		if len(slot.Index) > 0 {
			r.Cell = r.Cell*r.Shape[len(index)] + slot.Index[0].(*syntax.IntLit).Value
		}
		v := field(k)
		if slot.Signed {
			v = m.lowBits(v, r.Width)
		}
		m.store(r, m.cell(r.Memory, r.Cell), v, 0)
	}
	if !m.dry {
		copy(cmd.frame.values, index)
		m.inHardware = true
		cmd.body(cmd.frame)
	}
	m.running, m.depends, m.inHardware = 0, outer, false
}
