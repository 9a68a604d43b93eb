package machine

import "github.com/bolt-prover/bolt/core/lang/hex"

// speculation runs both sides of a branch on symbolic data, and merges what they store.
type speculation struct {
	path Value // the condition under which the present code runs
	undo *journal
}

// A journal has the contents that cells had before a branch first stored to them.
type journal struct {
	order  []Ref
	before map[Ref]cell
}

func (m *Machine) remember(r Ref, c *cell) {
	if _, seen := m.undo.before[r]; !seen {
		m.undo.order, m.undo.before[r] = append(m.undo.order, r), *c
	}
}

func open(cond Value) bool { return cond != False && cond != True }

// selected is Select for a condition that may be known.
func (m *Machine) selected(cond, x, y Value) Value {
	switch {
	case cond == True || x == y:
		return x
	case cond == False:
		return y
	}
	return m.Reals.Select(cond, x, y)
}

func (m *Machine) not(cond Value) Value {
	if open(cond) {
		return m.Reals.Select(cond, False, True)
	}
	return True - cond
}

// assuming evaluates e where an open condition holds.
func (m *Machine) assuming(cond Value, f *frame, e eval) Value {
	outer := m.path
	m.path = m.selected(cond, outer, False)
	v := e(f)
	m.path = outer
	return v
}

func (m *Machine) choose(cond, x, y Value, t hex.Type) Value {
	if t == hex.Int && x != y {
		return m.Integer(m.Reals.Select(cond, m.Real(x), m.Real(y)))
	}
	return m.selected(cond, x, y)
}

// try runs one side of a branch and takes its stores back. It gives them as a journal.
func (m *Machine) try(cond Value, f *frame, body exec) *journal {
	outer, own := m.undo, &journal{before: map[Ref]cell{}}
	m.undo = own
	m.assuming(cond, f, func(f *frame) Value { body(f); return 0 })
	m.undo = outer
	for r, before := range own.before {
		c := m.cell(r.Memory, r.Cell)
		own.before[r] = *c
		c.value, c.state, c.Origin = before.value, before.state, before.Origin
	}
	return own
}

func (m *Machine) merge(f *frame, s site, cond Value, then, otherwise exec) {
	sides := [2]*journal{m.try(cond, f, then), m.try(m.not(cond), f, otherwise)}
	for i, side := range sides {
		for _, r := range side.order {
			mine := side.before[r]
			other, both := sides[1-i].before[r]
			if both && i == 1 || !both && s.scope.lacks(r.Memory) {
				continue
			}
			if !both {
				other = *m.load(r)
			}
			values := [2]Value{}
			values[i], values[1-i] = mine.value, other.value
			if r.integer && (mine.state != known || other.state != known) {
				panic(s.fault(f, Undecided, "this branch on tensor data may leave %v with an integer that nothing has set", r))
			}
			merged := m.choose(cond, values[0], values[1], hex.ElemType(r.Elem))
			m.store(r, m.cell(r.Memory, r.Cell), merged, mine.writer)
		}
	}
}
