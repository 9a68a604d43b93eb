package machine

import "github.com/bolt-prover/bolt/core/lang/syntax"

// races finds accesses from different iterations of one par-for. A clock ticks once per iteration,
// so that an earlier access is concurrent just if its time lies between the start of a running
// par-for and the start of that loop's present iteration.
type races struct {
	clock    uint32
	parallel []parallelLoop
	observer bool // an invariant is reading, which is no access
}

type parallelLoop struct {
	first, present uint32
	loop           *syntax.For
}

// BeginParallel starts a par-for.
func (r *races) BeginParallel(loop *syntax.For) {
	r.parallel = append(r.parallel, parallelLoop{first: r.clock + 1, loop: loop})
}

// NextParallel starts an iteration of the innermost par-for, or several that are known not to race with one another.
func (r *races) NextParallel() {
	if r.clock++; r.clock == 0 {
		panic(Faultf(Limit, syntax.Span{}, "the par-for loops have over 2^32 iterations in all"))
	}
	r.parallel[len(r.parallel)-1].present = r.clock
}

// EndParallel ends the innermost par-for.
func (r *races) EndParallel() { r.parallel = r.parallel[:len(r.parallel)-1] }

// Contest holds accesses to a run of cells against those of other iterations.
func (m *Machine) Contest(r Ref, stride int64, count int, write bool) {
	if len(m.parallel) == 0 {
		return
	}
	// A cell with the same times as the last one has the same outcome.
	for count > 0 {
		c := m.cell(r.Memory, r.Cell)
		read, written := c.read, c.written
		if at := (site{at: m.parallel[0].loop.At}); write {
			m.noteWrite(nil, at, r, c)
		} else {
			m.noteRead(nil, at, r, c)
		}
		if count, r.Cell = count-1, r.Cell+stride; count == 0 || stride != 1 || r.Cell%pageSize == 0 {
			continue
		}
		page := r.pages[r.Cell>>pageBits][r.Cell%pageSize:]
		for i := 0; i < len(page) && count > 0 && page[i].read == read && page[i].written == written; i++ {
			page[i].read, page[i].written, count, r.Cell = c.read, c.written, count-1, r.Cell+1
		}
	}
}

func (r *races) concurrent(time uint32) *syntax.For {
	for i := len(r.parallel) - 1; i >= 0; i-- {
		if p := &r.parallel[i]; time >= p.first {
			if time < p.present {
				return p.loop
			}
			break
		}
	}
	return nil
}

func (m *Machine) noteRead(f *frame, s site, r Ref, c *cell) {
	if m.observer {
		return
	}
	if loop := m.concurrent(c.written); loop != nil {
		panic(race(f, s, loop, r, "reads", "writes"))
	}
	// A concurrent read stays so for as long as this one could be, so one time is enough.
	if m.concurrent(c.read) == nil {
		c.read = m.clock
	}
}

func (m *Machine) noteWrite(f *frame, s site, r Ref, c *cell) {
	if loop := m.concurrent(c.written); loop != nil {
		panic(race(f, s, loop, r, "writes", "writes too"))
	}
	if loop := m.concurrent(c.read); loop != nil {
		panic(race(f, s, loop, r, "writes", "reads"))
	}
	c.written = m.clock
}

func race(f *frame, s site, loop *syntax.For, r Ref, does, other string) *Fault {
	return s.fault(f, Race, "par-for %s races: one iteration %s %v, which another %s", loop.Var, does, r, other)
}
