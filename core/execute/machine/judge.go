package machine

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/trace"
)

// A Feed says that a datum of a trace stands for a given cell: the one with that number in the
// order of EachGiven, or with Of set, one Byte of it.
type Feed struct {
	Given int
	Of    string // the cell's numeric type
	Byte  int
}

// Feeds has the data of a trace that stand for tensors. All other data are taken as they are.
type Feeds map[Position]Feed

// LeftOut reports whether a trace has none of the tensors, which its format allows. The givens then hold at its start.
func (f Feeds) LeftOut(t *trace.Trace) bool { return t.Host && f != nil && len(f) == 0 }

// An output is an instance of an ensure, waiting for a trace to read its cells.
type output struct {
	clause   *clause
	counters []int64
	cells    []Ref
	read     int32 // the last command that was judged
}

// A sighting is a cell as the trace has read it. Bytes has a bit for each byte read since it changed.
type sighting struct {
	cell
	bytes   uint8
	whole   *cell
	outputs []*output
}

// RunTrace is Run with a trace for the commands and for the loading of the givens. Each read of an
// ensure's cells makes a goal. Cells that no window can read are judged at the end.
func (m *Machine) RunTrace(t *trace.Trace, feeds Feeds) (goals []Goal) {
	var givens []Value
	kept := m.keptCells()
	m.EachGiven(m.Model.Givens, func(g Given) {
		if givens = append(givens, g.Value); feeds.LeftOut(t) {
			m.Preset(g.Ref, g.Value)
		}
		kept.give(g)
	})
	outputs, seen := m.outputs()
	if kept != nil {
		m.prepared = map[Ref]Value{}
	}
	var touched []*output
	m.Play(t, Player{
		Datum: func(at Position, elem string, code int64) Value {
			switch feed, fed := feeds[at]; {
			case !fed:
				return m.Code(elem, code)
			case feed.Of != "":
				return m.split(feed.Of, givens[feed.Given], feed.Byte)
			default:
				return givens[feed.Given]
			}
		},
		Read: func(r Ref, from, to int64) {
			if s := seen[r]; s != nil && s.see(*m.load(r), from, to, r.Width/8) {
				touched = append(touched, s.outputs...)
			}
		},
		Replied: func(trace.Command, bool) {
			for _, o := range touched {
				if now := int32(len(m.Issued)); o.read != now && !slices.ContainsFunc(o.cells, func(r Ref) bool { return seen[r].whole == nil }) {
					g := m.goal(o.clause, o.counters, o.cells, func(r Ref) *cell { return seen[r].whole })
					o.read, g.Read = now, now
					goals = append(goals, g)
				}
			}
			touched = touched[:0]
		},
	})
	return slices.Concat(goals, m.unread(outputs), m.unchanged(kept))
}

func (m *Machine) outputs() (outputs []*output, seen map[Ref]*sighting) {
	seen = map[Ref]*sighting{}
	for _, decl := range m.Model.Ensures {
		cl := m.clause(decl)
		m.each(cl, false, func() {
			o := &output{clause: cl, counters: cl.counters(), cells: slices.Clone(cl.cells)}
			outputs = append(outputs, o)
			for _, r := range o.cells {
				if seen[r] == nil {
					seen[r] = &sighting{}
				}
				seen[r].outputs = append(seen[r].outputs, o)
			}
		})
	}
	return outputs, seen
}

// see notes a read of some bytes, and reports whether the host now has the whole cell.
func (s *sighting) see(now cell, from, to int64, size int) bool {
	if now.Command != s.Command {
		s.bytes = 0
	}
	s.cell, s.bytes = now, s.bytes|(1<<to-1<<from)
	if s.bytes != 1<<size-1 {
		return false
	}
	s.whole = &now
	return true
}

func (m *Machine) unread(outputs []*output) (goals []Goal) {
	var first *Fault
	count := 0
	for _, o := range outputs {
		switch {
		case o.read != 0:
		case !m.Model.Shows(o.cells[0].Name, false):
			goals = append(goals, m.lastGoal(o.clause, o.counters, o.cells))
		default:
			if count++; first == nil {
				first = Faultf(Unread, o.clause.At, "the trace never reads %v, which is to hold %s", o.cells[0], Quote(m.Instance(o.clause.Clause, o.counters)))
			}
		}
	}
	if first != nil {
		panic(Faultf(Unread, first.At, "%s; it misses %d of %d outputs", first.Msg, count, len(outputs)))
	}
	return goals
}
