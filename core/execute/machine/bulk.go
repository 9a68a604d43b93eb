package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Bulk keeps the data of a machine in bits, and runs the statements that touch them. The machine keeps
// the integers, the commands and the units.
type Bulk interface {
	// Compile is told what the par-for around the statements stores to, if there is one.
	Compile(body []syntax.Stmt, outer Outer, contested map[string]bool) func(Frame)
	Code(Ref) int64
	SetCode(Ref, int64)
}

// A Frame has the values of the machine's locals. Outer finds one of those, or gives nil.
type (
	Frame = *frame
	Outer func(name string) (hex.Type, func(Frame) Value)
)

// touchesData reports whether an expression names a datum, other than a byte of memory that it reads as an integer.
func (c compiler) touchesData(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.CodeLit:
		return true
	case *syntax.Name:
		return c.Model.State(e.Name) != nil && c.Memory(e.Name).inBulk
	case *syntax.Call:
		if cell, ok := append(syntax.Children(e), nil)[0].(*syntax.Index); ok && e.Fn == syntax.Code {
			return slices.ContainsFunc(cell.Index, c.touchesData)
		} else if def := c.Model.Defs[e.Fn]; def != nil && c.touchesData(def.Body) || c.Model.Fns[e.Fn] != nil || e.Type != "" {
			return true
		}
	}
	return slices.ContainsFunc(syntax.Children(e), c.touchesData)
}

// isOnData reports whether a statement itself touches data.
func (c compiler) isOnData(s syntax.Stmt) bool {
	if assign, ok := s.(*syntax.Assign); ok && c.touchesData(syntax.Ref(assign.Target)) {
		return true
	}
	_, isCommand := s.(*syntax.HWCall)
	return !isCommand && slices.ContainsFunc(syntax.Expressions(s), c.touchesData)
}

// inBulk gives how many statements at the head of a block go to the Bulk: one that touches data and has nothing
// of the machine's own in it, or after a local that is a datum, all.
func (c compiler) inBulk(body []syntax.Stmt) int {
	if _, isLocal := body[0].(*syntax.Local); c.Bulk == nil || c.dry {
		return 0
	} else if isLocal && c.isOnData(body[0]) {
		return len(body)
	}
	onData, isOwn := false, false
	syntax.InspectStmts(body[:1], func(s syntax.Stmt) {
		switch s.(type) {
		case *syntax.On, *syntax.Instruction, *syntax.HWCall, *syntax.Wait:
			isOwn = true
		}
		onData = onData || c.isOnData(s)
	})
	return int(truth(onData && !isOwn || c.isOnData(body[0])))
}

// delegated compiles statements when they are first run, since a model may have some that the Bulk refuses.
func (c compiler) delegated(body []syntax.Stmt) exec {
	var run func(Frame)
	return func(f *frame) {
		if run == nil {
			run = c.Bulk.Compile(body, func(name string) (hex.Type, func(Frame) Value) {
				if c.scope.find(name) == nil {
					return hex.Type{}, nil
				}
				local := c.expr(syntax.Ref(name))
				return local.Type, local.eval
			}, c.contested)
		}
		run(f)
	}
}

// Read is the hardware's or the host's read of a cell that the machine keeps.
func (m *Machine) Read(r Ref) Value {
	if r.watched {
		m.access(r, false)
	}
	return m.Load(r)
}

// Write is their write of an integer, which wraps.
func (m *Machine) Write(r Ref, n Value) {
	m.store(r, m.cell(r.Memory, r.Cell), n&(1<<r.Width-1), m.bulkWriter())
}

// bulkWriter stands for any statement that the Bulk runs.
func (m *Machine) bulkWriter() int32 {
	if len(m.writers) == 1 {
		m.writers = append(m.writers, syntax.Span{})
	}
	return 1
}

// InHardware reports whether it is the hardware that runs.
func (m *Machine) InHardware() bool { return m.inHardware }

// Mark holds accesses to a run of cells against those of other units.
func (m *Machine) Mark(first Ref, stride int64, count int, write bool) {
	for i := int64(0); write && first.storers != nil && i < int64(count); i++ {
		*first.storer(first.Cell + i*stride) = m.running
	}
	if first.marks == nil {
		return
	}
	o := &m.units.order
	each, me := int64(o.agents+1), o.agent()
	for r := first; count > 0; {
		page, at := m.marksOf(Ref{r.Memory, r.Cell &^ (pageSize - 1)}), r.Cell&(pageSize-1)
		page = page[:cap(page)]
		// A cell with the same marks as the last one has the same outcome, and is given the same marks.
		var before, after [hex.MaxUnits + 2]moment
		for known := false; count > 0 && uint64(at) < pageSize; count, at, r.Cell = count-1, at+stride, r.Cell+stride {
			switch marks := page[at*each:][:each]; {
			case known && !write && marks[0] == before[0]:
				marks[1+me] = o.now
			case known && write && slices.Equal(marks, before[:each]):
				copy(marks, after[:])
			default:
				copy(before[:], marks)
				m.mark(r, write)
				copy(after[:], marks)
				known = true
			}
		}
	}
}

// ReadBack has the host read an ensure's cells after all else. If a trace has read some, it must have read all those that a window shows.
func (m *Machine) ReadBack(ensure *syntax.Clause, read map[Ref]bool) {
	cl := m.clause(ensure)
	isShown := read != nil && m.Model.Shows(cl.memories[0].Name, false)
	m.each(cl, false, func() {
		if !isShown {
			m.readLast(cl, cl.cells)
		} else if at := slices.IndexFunc(cl.cells, func(r Ref) bool { return !read[r] }); at >= 0 {
			panic(Faultf(Unread, cl.At, "the trace never reads %v, which is to hold %s", cl.cells[at], Quote(m.Instance(ensure, cl.counters()))))
		}
	})
}

// EndUnchanged demands that the integers which are kept, idle or at rest be so in the end.
func (m *Machine) EndUnchanged() {
	for _, g := range m.unchanged(nil) {
		if g.Got != g.First && g.Clause != nil { // a trace may have prepared it
			panic(Faultf(Unsupported, g.Clause.At, "%v is to be kept, but is stored to", g.Cell))
		} else if g.Got != g.First {
			panic(Faultf(Wrong, g.Cell.At, "%v ends as %d, but must be idle again, at %d", g.Cell, g.Got, g.First))
		}
	}
}

// GoalAt gives an instance of a clause, with no value, if the counters meet its condition.
func (m *Machine) GoalAt(decl *syntax.Clause, counters []int64) (g Goal, isInstance bool) {
	cl := m.clause(decl)
	if copy(cl.frame.values, counters); cl.where(cl.frame) != True {
		return g, false
	}
	return Goal{Clause: decl, Counters: counters, Cell: Ref{cl.memories[0], cl.places[0](cl.frame)}, Elem: cl.elem}, true
}

// Running is the place in Issued of the present command, from 1, or 0.
func (m *Machine) Running() int32 { return m.running }

// HasHadCommand reports whether the host has issued a command yet.
func (m *Machine) HasHadCommand() bool { return m.lastCommand > 0 }

// storer gives the command that last stored to a cell in bulk, of a memory that instructions are fetched from.
func (mem *Memory) storer(place int64) *int32 {
	if mem.storers[place>>pageBits] == nil {
		mem.storers[place>>pageBits] = new([pageSize]int32)
	}
	return &mem.storers[place>>pageBits][place&(pageSize-1)]
}

func (m *Machine) isFetchedFrom(name string) (fetched bool) {
	for _, command := range m.Model.Commands {
		syntax.InspectStmts(command.Body, func(s syntax.Stmt) {
			if instruction, ok := s.(*syntax.Instruction); ok {
				from, _ := hex.Access(instruction.Cell)
				fetched = fetched || from == name
			}
		})
	}
	return fetched
}
