package vc

import (
	"context"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// This file lets tactics look at a program. No proof depends on it.

// Observe runs the program with no invariants, and checks nothing. A prover runs the program only once.
func (p *Prover) Observe() (steps []*Step, err error) {
	defer catch(&err)
	g := p.newGenerator(nil)
	steps, _ = g.block(p.region.Model.Inline(), g.start())
	return steps, nil
}

// Within calls look with the prover working under ctx. Only there may Apart, Holds and Simplify be
// called, and not from two goroutines; what stops them comes back as the error.
func (p *Prover) Within(ctx context.Context, look func()) (err error) {
	defer catch(&err)
	defer syntax.Catch(&err)
	p.ctx = ctx
	look()
	return nil
}

// Apart reports whether it is shown that no cell is reached by one of some accesses in one iteration
// of a loop, and by one of the others in another.
func (p *Prover) Apart(loop *Step, some, others []Access) bool {
	p.startClock()
	return p.apart(loop, some, others)
}

// Holds reports whether it is shown that a claim is true when a step starts.
func (p *Prover) Holds(s *Step, claim *solver.Term) bool {
	return p.holds(s.at.path, p.Simplify(s, solver.True, claim))
}

// Simplify gives a term that is equal to t when a step starts, if given holds.
func (p *Prover) Simplify(s *Step, given, t *solver.Term) *solver.Term {
	p.startClock()
	return p.simplifier(s.at.running, settled).simplify(t, s.at.path.and(given))
}

// Cell is what a cell or a var holds when the step starts, or nil for a var that is not in scope.
func (s *Step) Cell(buffer string, index []*solver.Term) *solver.Term {
	if s.at.state[buffer] == nil {
		return nil
	}
	return cellAt(s.at.state[buffer], index)
}

// Evaluate gives the value of a checked scalar expression when a step starts.
func (p *Prover) Evaluate(s *Step, e syntax.Expr) *solver.Term {
	return p.Simplify(s, solver.True, p.newGenerator(nil).evaluator(s.at).scalar(e))
}

// IsMemory reports whether t stands for a cell whose content is not known.
func (p *Prover) IsMemory(t *solver.Term) bool { return p.memories[t.Name] != nil }

// IsFold reports whether t stands for the value of a sum or a reduce.
func (p *Prover) IsFold(t *solver.Term) bool { return p.folds.of(t) != nil }

// CellOf gives the buffer and the index of a term for which IsMemory holds.
func (p *Prover) CellOf(t *solver.Term) (buffer string, index []*solver.Term) {
	m := p.memories[t.Name]
	return m.buffer, t.Args[len(m.nest):]
}

// Counters names the loops around a step, outermost first.
func (s *Step) Counters() (names []string) {
	for _, counter := range s.at.running {
		names = append(names, counter.Name)
	}
	return names
}

// Region is the sizes that the proof is about.
func (p *Prover) Region() *Region { return p.region }
