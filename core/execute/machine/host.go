package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// runHost runs the host's statements, and with them the hardware unless the machine is dry.
func (m *Machine) runHost(body []syntax.Stmt) {
	c := m.compiler()
	c.inHost = true
	run := c.block(body)
	run(c.newFrame())
	m.running = 0
}

// Host lists what host statements issue, with no hardware. If they read what only the hardware or the
// givens can tell, it panics with a *Fault of the kind Undecided.
func (m *Machine) Host(body []syntax.Stmt) []Issue {
	host := New(m.ctx, m.Model, m.Sizes, Config{MaxSteps: maxSurveySteps})
	host.dry = true
	host.runHost(body)
	return host.Issued
}

// recall is a read by a host that has no hardware. It knows what it has written since its last command.
func (m *Machine) recall(s site, f *frame, r Ref) Value {
	stored := r.Origin().Command
	if stored == 0 || stored < m.lastCommand {
		panic(s.fault(f, Undecided, "the host reads %v, so what it does is not known until the hardware runs", r))
	}
	return m.Load(r)
}

// hostAccess lists a statement of the host that reaches memory. Those that one in the text stands for are listed once.
func (c compiler) hostAccess(s syntax.Stmt, run exec) exec {
	assign, isStore := s.(*syntax.Assign)
	if (!isStore || !isHardware(c.memory(assign.Target))) && !slices.ContainsFunc(syntax.Expressions(s), c.readsHardware) {
		return run
	}
	return c.hostAction(s, run)
}

func (c compiler) hostAction(s syntax.Stmt, run exec) exec {
	m, at, scope := c.Machine, s.Span(), c.scope
	return func(f *frame) {
		i, last := Issue{At: at, Counters: scope.values(f, counter)}, len(m.Issued)-1
		if last < 0 || m.Issued[last].At != at || m.Issued[last].Command != nil || !slices.Equal(m.Issued[last].Counters, i.Counters) || m.running == 0 {
			m.issue(i)
		}
		run(f)
	}
}

func (c compiler) hostWait(s *syntax.Wait) exec {
	m, scope := c.Machine, c.scope
	return func(f *frame) {
		m.issue(Issue{At: s.At, Counters: scope.values(f, counter), Wait: s})
		m.await(s.At, s.Fence)
	}
}

// hwCall compiles the issuing of a command.
func (c compiler) hwCall(s *syntax.HWCall) exec {
	m, cmd := c.Machine, c.command(c.Model.Command(s.Command))
	locate := c.place(s.At, "the command "+cmd.Name, cmd.shape, s.Index)
	fields, isInteger := make([]eval, len(cmd.slots)), make([]bool, len(cmd.slots))
	for k, slot := range cmd.slots {
		value := slot.Value(s.Args)
		if fit, ok := value.(*syntax.Call); ok && fit.Fn == syntax.Fit {
			value = fit.Args[0]
		} else if code, ok := value.(*syntax.CodeLit); ok {
			value = syntax.Int(code.Code)
		}
		field := c.expr(value)
		fields[k], isInteger[k] = field.eval, field.Type == hex.Int
	}
	return func(f *frame) {
		place, values := locate(f), make([]Value, len(fields))
		if IsData(place) {
			panic(Faultf(Undecided, s.At, "which command this is depends on tensor data"))
		}
		issue := Issue{At: s.At, Counters: c.scope.values(f, counter), Command: cmd.Command, Index: Unflatten(cmd.shape, place), Slots: cmd.slots, Codes: make([]int64, len(fields))}
		for k, slot := range cmd.slots {
			if values[k] = fields[k](f); !isInteger[k] {
				issue.Codes[k] = m.codeOf(slot, values[k])
				continue
			}
			c.demandFit(f, cmd, slot, slot.Value(s.Args), values[k])
			issue.Codes[k], values[k] = values[k], m.Code(slot.Elem, values[k])
		}
		m.issue(issue)
		m.lastCommand = m.running
		m.perform(cmd, func(k int) Value { return values[k] })
	}
}

func (c compiler) demandFit(f *frame, cmd *command, slot hex.Slot, written syntax.Expr, n Value) {
	least, greatest := slot.Range()
	switch at := c.site(written.Span()); {
	case IsData(n):
		panic(at.fault(f, Undecided, "the field %s.%v depends on tensor data", cmd.Name, slot))
	case least <= n && n <= greatest:
	case slot.Width > hex.MaxWidth && (n > 0 || slot.Signed):
		panic(at.fault(f, Limit, "%s is %d, and Bolt's fields hold at most %d bits", Quote(written), n, hex.MaxWidth))
	default:
		panic(at.fault(f, Field, "%s is %d, which does not fit the field %s.%v: its %s from %d to %d",
			Quote(written), n, cmd.Name, slot, hex.Count(slot.Width, "bit goes", "bits go"), least, greatest))
	}
}
