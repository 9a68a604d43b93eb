package machine

import (
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An Issue is a command that the host has issued.
type Issue struct {
	// At is the hw_call, or the line of the trace; Counters has the host's loops around it.
	At       syntax.Span
	Counters Bindings
	// Command is nil for a wait, an access to a window, and a write to an unknown address.
	Command *syntax.Command
	Index   []int64
	Slots   []hex.Slot
	Codes   []int64 // one for each slot
}

// String gives the command as a call with its values. A long list leaves out the fields that are 0.
func (i Issue) String() string {
	if i.Command == nil {
		return strings.TrimSpace(i.At.Text())
	}
	var args []string
	for k, slot := range i.Slots {
		if i.Codes[k] != 0 || len(i.Slots) <= 6 {
			args = append(args, fmt.Sprintf("%v=%d", slot, i.Codes[k]))
		}
	}
	return fmt.Sprintf("%s(%s)", Subscript(i.Command.Name, i.Index), strings.Join(args, ", "))
}

// A command is compiled when it is first issued.
type command struct {
	*syntax.Command
	shape []int64
	slots []hex.Slot
	body  exec
	frame *frame
}

func (m *Machine) command(decl *syntax.Command) *command {
	if m.commands[decl] == nil {
		c, compiled := m.compiler(), &command{Command: decl, slots: m.Model.Slots(decl), shape: m.box(decl.Index)}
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

func (m *Machine) issue(i Issue) {
	if len(m.Issued) >= MaxCommands {
		panic(Faultf(Limit, i.At, "the host issues over %d commands", MaxCommands))
	}
	m.Step()
	m.Issued = append(m.Issued, i)
}

// perform stores the fields of the command just issued, and runs its body.
func (m *Machine) perform(cmd *command, field func(k int) Value) {
	m.running = int32(len(m.Issued))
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
		m.store(r, m.cell(r.Memory, r.Cell), field(k), 0)
	}
	if !m.dry {
		copy(cmd.frame.values, index)
		cmd.body(cmd.frame)
	}
	m.running, m.depends = 0, 0
}

// hwCall compiles the issuing of a command. The host runs in bits, on a machine of its own.
func (c compiler) hwCall(s *syntax.HWCall) exec {
	m, cmd := c.Machine, c.command(c.Model.Command(s.Command))
	locate := c.place(s.At, "the command "+cmd.Name, cmd.shape, s.Index)
	var fields []eval
	for _, slot := range cmd.slots {
		fields = append(fields, c.expr(slot.Value(s)).eval)
	}
	return func(f *frame) {
		issue := Issue{s.At, c.scope.values(f, counter), cmd.Command, Unflatten(cmd.shape, locate(f)), cmd.slots, make([]int64, len(fields))}
		for k, slot := range cmd.slots {
			if issue.Codes[k] = fields[k](f); issue.Codes[k]>>slot.Width != 0 {
				value := slot.Value(s)
				panic(c.site(value.Span()).fault(f, Field, "%s is %d, which does not fit the field %s.%v: its %s from 0 to %d",
					Quote(value), issue.Codes[k], cmd.Name, slot, hex.Count(slot.Width, "bit goes", "bits go"), int64(1)<<slot.Width-1))
			}
		}
		m.issue(issue)
	}
}

// Host lists what host statements issue. The host cannot see the hardware, so none is run.
func (m *Machine) Host(body []syntax.Stmt) []Issue {
	host := New(m.ctx, m.Model, m.Sizes, Config{MaxSteps: maxSurveySteps})
	host.dry = true
	host.execute(body)
	return host.Issued
}

func (m *Machine) runMMIO() {
	for _, i := range m.Host(m.Model.MMIO.Body) {
		if m.issue(i); i.Command != nil {
			m.perform(m.command(i.Command), func(k int) Value { return m.Code(i.Slots[k].Elem, i.Codes[k]) })
		}
	}
}
