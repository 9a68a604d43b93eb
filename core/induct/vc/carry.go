package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/solver"
)

const (
	// maxRetraces bounds the reads of one memory that lead to one another.
	maxRetraces = 20
	// maxStepped bounds the iterations that a tracer goes through one by one.
	maxStepped = 16
)

// A detour unwinds to the first read of a memory, which then follows a cell that moves with the counter.
type detour struct {
	memory  string
	counter *term
	index   []*term
}

// carried traces a place through the iterations so far. The memory is nil for a fold.
func (t *tracer) carried(s sums.Scope, p place, c course, m *memory) (value *term) {
	if value := t.heldValue(s, p, c); value != nil {
		return value
	}
	open, outer := c.open(p, m), t.reading[c.name]
	t.reading[c.name] = append(outer, open)
	defer func() { t.reading[c.name] = outer }()
	t.watch(s, c.name)
	fromEntry := m != nil && m.effect.fromEntry
	if len(outer) == 0 && !fromEntry {
		defer func() {
			r := recover()
			if d, ok := r.(detour); ok && d.memory == c.name {
				value = t.detoured(s, p, c, open, d)
			} else if r != nil {
				panic(r)
			}
		}()
	}
	known := false
	if m != nil {
		open.Writers, known = t.writers(s, p, c, m)
	}
	if !known && !fromEntry && t.steps(s, c.count) {
		open.Writers, known = []sums.Event{{At: solver.Sub(c.count, one), Happens: solver.Lt(zero, c.count)}}, true
	}
	t.reading[c.name][len(outer)] = open
	switch {
	case known && (len(open.Writers) <= 1 || !fromEntry):
		return s.Latest(open.Writers, func(s sums.Scope, k *term) *term {
			return t.value(s, p.whole(func(cell *term) *term { return c.after(k, cell) }))
		}, t.later(p.whole(c.before)))
	case fromEntry:
		return p.unknown()
	}
	return t.recurrence(s, p, c, open, s.Fresh(c.stem, solver.Int), c.index(p.cells[0]))
}

// lastChange is the count of iterations after which the cell that is read stays as it is, if it changes at all.
func (o OpenLoop) lastChange() *term {
	if len(o.Writers) == 1 {
		return solver.Add(o.Writers[0].At, one)
	}
	return o.Count
}

func (t *tracer) detoured(s sums.Scope, p place, c course, open OpenLoop, d detour) *term {
	t.moving[c.name] = true
	defer delete(t.moving, c.name)
	changes := solver.True
	if len(open.Writers) == 1 {
		changes = open.Writers[0].Happens
	}
	c.count = open.lastChange()
	return s.Choose(changes, func(s sums.Scope) *term { return t.recurrence(s, p, c, open, d.counter, d.index) }, t.later(p.whole(c.before)))
}

// steps reports whether so few iterations are to be gone through one by one, from the last.
func (t *tracer) steps(s sums.Scope, count *term) bool {
	if t.stepwise {
		return s.Holds(solver.Le(count, solver.Const(maxStepped)))
	}
	t.mayStep = t.mayStep || s.Holds(solver.Le(count, solver.Const(maxStepped)))
	return false
}

// watch looks at the reads of a memory that are in progress, for signs that they would never end.
func (t *tracer) watch(s sums.Scope, memory string) {
	reads := t.reading[memory]
	last := reads[len(reads)-1]
	var indices [][]*term
	repeats := 0 // as when two registers feed each other
	for _, read := range reads {
		if !slices.EqualFunc(read.At, last.At, (*term).Is) {
			continue
		}
		indices = append(indices, read.Index)
		if read.Writers == nil && slices.EqualFunc(read.Index, last.Index, (*term).Is) {
			repeats++
		}
	}
	if first := reads[0]; len(indices) == len(reads) && len(reads) >= 3 && !t.moving[memory] && !t.stepwise {
		k := s.Fresh(first.Loop, solver.Int)
		if index := guess.Moving(indices, first.lastChange(), k, t.prover.isSize); index != nil {
			panic(detour{memory, k, index})
		}
	}
	limit := maxRetraces
	if t.stepwise {
		limit += maxStepped
	}
	if len(reads) > limit || repeats >= 3 {
		t.open = append(t.open, t.outermostEndless(reads[0]))
		panic(errEndless)
	}
}

// outermostEndless is the read to blame. The loops inside an endless one are read as often.
func (t *tracer) outermostEndless(blamed OpenLoop) OpenLoop {
	for _, loop := range slices.Backward(blamed.Outer) {
		if reads := t.reading[blamed.Buffer+"@"+loop]; len(reads) >= 3 {
			blamed = reads[0]
		}
	}
	return blamed
}

// recurrence traces one arbitrary iteration k back to its own head, and has the result closed. The cell
// that it follows has an index that may depend on k, and that must be the place's own at the end. Any such
// choice is sound, as the cell's values at the heads are then the recurrence's. For a shift register,
// m[i] after n iterations is followed back as m[i - n + k], which stays the same from the time it came in.
func (t *tracer) recurrence(s sums.Scope, p place, c course, open OpenLoop, k *term, index []*term) *term {
	own := c.index(p.cells[0])
	at := func(iteration, cell *term) *term {
		moved := solver.Binding{k.ID: iteration}.InAll(index)
		for axis, i := range c.index(cell) {
			moved[axis] = solver.Add(moved[axis], solver.Sub(i, own[axis]))
		}
		return cell.With(slices.Concat(c.outer, []*term{c.count}, moved))
	}
	unknown := p.unknown()
	if unknown.Sort == solver.Bool || !slices.EqualFunc(index, own, (*term).Is) &&
		!s.Holds(solver.And(solver.Le(zero, c.count), solver.AllEq(c.index(at(c.count, p.cells[0])), own))) {
		return unknown
	}
	r := sums.Recurrence{Counter: k, Count: c.count, Old: s.Fresh("old", unknown.Sort)}
	r.First = t.later(p.whole(func(cell *term) *term { return c.before(at(zero, cell)) }))
	for n, cell := range p.cells {
		value := r.Old
		if p.numeric != "" {
			value = idealByte(p.numeric, r.Old, n)
		}
		t.held[c.head(k)] = append(t.held[c.head(k)], heldCell{c.index(at(k, cell)), value})
	}
	r.Step = t.value(s.Given(solver.Within(k, c.count)), p.whole(func(cell *term) *term { return c.after(k, at(solver.Add(k, one), cell)) }))
	closed := s.Close(r)
	if open.Recurrence = &r; closed == nil || closed.Name == sums.Fold {
		t.open = append(t.open, open)
	}
	if closed == nil {
		return unknown
	}
	return closed
}

// heldValue gives a place in terms of the variable of a recurrence that is being worked out, or nil
// if it is not shown to be that recurrence's.
func (t *tracer) heldValue(s sums.Scope, p place, c course) *term {
	held, values := t.held[c.head(c.count)], []*term{}
	for _, cell := range p.cells {
		if at := slices.IndexFunc(held, func(h heldCell) bool { return s.Holds(solver.AllEq(h.index, c.index(cell))) }); at >= 0 {
			values = append(values, held[at].value)
		}
	}
	switch {
	case len(values) == 0:
		return nil
	case p.numeric == "":
		return values[0]
	case len(values) < len(p.cells):
		return t.bytewise(s, p)
	}
	return rejoinedIdeal(s, p.numeric, values)
}
