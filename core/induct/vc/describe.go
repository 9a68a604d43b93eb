package vc

import (
	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// This file lets tactics see what tracing finds. No proof depends on it.

// A Summary sets what the hardware leaves in an ensure's cell beside what the ensure asks for, both
// under the ideal meanings and over the ensure's own counters.
type Summary struct {
	Ensure   *syntax.Clause
	Counters []*solver.Term
	// Found is nil if tracing would never end.
	Found, Wanted *solver.Term
	Open          []OpenLoop
}

// An OpenLoop is a loop of which the effect on a cell got no closed form.
type OpenLoop struct {
	Loop, Buffer string
	// Outer names the loops around it, and At has their counters at the read of Index after Count iterations.
	Outer     []string
	At, Index []*solver.Term
	Count     *solver.Term
	// Numeric is the type that the cell's bytes make with those that follow, if they are read so.
	Numeric string
	// Recurrence is what each iteration does to the cell. It is nil if that depends on other cells, which
	// depend on yet earlier iterations. Writers then has the iterations that write the cell, if they are known.
	Recurrence *sums.Recurrence
	Writers    []sums.Event
}

func (c course) open(p place, m *memory) OpenLoop {
	open := OpenLoop{Loop: c.stem, At: c.outer, Index: c.index(p.cells[0]), Count: c.count, Numeric: p.numeric}
	if m != nil {
		open.Buffer = m.buffer
		for _, counter := range m.nest[:len(c.outer)] {
			open.Outer = append(open.Outer, counter.Name)
		}
	}
	return open
}

// Summarise traces each ensure's cell, taking the invariants to be true. A prover runs the program only once.
func (p *Prover) Summarise(invariants map[string][]syntax.Claim) (summaries []Summary, err error) {
	defer catch(&err)
	g := p.newGenerator(invariants)
	g.ideal, g.atoms = true, p.region.Model.Atoms()
	_, end := g.block(p.region.Model.Inline(), g.start())
	specs := g.evaluator(end)
	for _, spec := range p.region.Model.Specs {
		specs = specs.with(spec.Name, specs.eval(spec.Value))
	}
	for _, ensure := range p.region.Model.Ensures {
		p.startClock()
		ev := specs.quantified(ensure)
		t, s := p.tracer(end)
		s = s.Given(solver.And(ev.guard...))
		found := t.finite(s, ev.scalar(ensure.Cell))
		summaries = append(summaries, Summary{ensure, ev.counters, found, t.finite(s, ev.scalar(ensure.Value)), t.open})
	}
	return summaries, nil
}
