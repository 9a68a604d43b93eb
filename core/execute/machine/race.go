package machine

import "github.com/bolt-prover/bolt/core/lang/syntax"

// races finds accesses from different iterations of one par-for. A clock ticks once per iteration,
// so that an earlier access is concurrent just if its time lies between the start of a running
// par-for and the start of that loop's present iteration. MaxSteps keeps the clock within 32 bits.
type races struct {
	clock    uint32
	parallel []parallelLoop
	observer bool // an invariant is reading, which is no access
}

type parallelLoop struct {
	first, present uint32
	loop           *syntax.For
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
