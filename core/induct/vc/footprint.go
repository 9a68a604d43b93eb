package vc

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A Selection picks accesses of a step.
type Selection func(*Step) []Access

// Read selects a step's reads.
func Read(s *Step) []Access { return s.Reads }

// Written selects a step's write.
func Written(s *Step) []Access {
	if s.Write == nil {
		return nil
	}
	return []Access{*s.Write}
}

// Changed selects a step's write, where it does not store back what was there.
func Changed(s *Step) []Access {
	writes := Written(s)
	for i := range writes {
		writes[i].Guard = s.Changes
	}
	return writes
}

// Footprint lists the selected accesses to a buffer in steps, or to any if buffer is empty. Each is
// quantified over the counters of the loops in steps that it lies in, and guarded by the ifs.
func Footprint(steps []*Step, buffer string, selected Selection) (accesses []Access) {
	for _, s := range steps {
		own := slices.DeleteFunc(slices.Clone(selected(s)), func(a Access) bool { return buffer != "" && a.Buffer != buffer })
		body := Footprint(s.Body, buffer, selected)
		if loop, ok := s.Stmt.(*syntax.For); ok {
			// The reads of a loop's own step are its bound's and its where-by claims'.
			counter := solver.Var(loop.Var)
			for _, a := range slices.Concat(body, own) {
				accesses = append(accesses, a.over(counter, s.Bound))
			}
			own, body = slices.DeleteFunc(own, func(a Access) bool { return a.mentions(counter) }), nil
		}
		accesses = append(accesses, own...)
		for _, a := range body {
			accesses = append(accesses, a.when(s.Cond))
		}
		for _, a := range Footprint(s.Else, buffer, selected) {
			accesses = append(accesses, a.when(solver.Not(s.Cond)))
		}
	}
	// The branches of an if often touch the same cell.
	var merged []Access
	for _, a := range accesses {
		if at := slices.IndexFunc(merged, a.sameCells); at >= 0 {
			merged[at].Guard = either(merged[at].Guard, a.Guard)
		} else {
			merged = append(merged, a)
		}
	}
	return merged
}

// either is a || b, with the conjuncts that they share kept in front.
func either(a, b *term) *term {
	inBoth := func(t *term) bool {
		return slices.ContainsFunc(solver.Conjuncts(a), t.Is) && slices.ContainsFunc(solver.Conjuncts(b), t.Is)
	}
	without := func(t *term, drop func(*term) bool) *term {
		return solver.And(slices.DeleteFunc(slices.Clone(solver.Conjuncts(t)), drop)...)
	}
	shared := without(a, func(t *term) bool { return !inBoth(t) })
	if a, b = without(a, inBoth), without(b, inBoth); a.Is(solver.Not(b)) {
		return shared
	}
	return solver.And(shared, solver.Or(a, b))
}

func (a Access) sameCells(b Access) bool {
	return a.Buffer == b.Buffer && slices.EqualFunc(a.Index, b.Index, (*term).Is) &&
		slices.EqualFunc(a.Vars, b.Vars, func(x, y address.Unknown) bool { return x.Var.Is(y.Var) && x.Bound.Is(y.Bound) })
}

func (a Access) mentions(v *term) bool {
	return solver.App("", solver.Bool, append([]*term{a.Guard}, a.Index...)...).Mentions(v)
}

func (a Access) when(cond *term) Access {
	a.Guard = solver.And(cond, a.Guard)
	return a
}

func (a Access) where(b solver.Binding) Access {
	return Access{a.Buffer, rebound(a.Vars, b), b.In(a.Guard), b.InAll(a.Index), a.At}
}

// over quantifies an access over a counter, unless its guard settles the counter's value. An access to
// m[i] under i == lane, for i < 16, is one to m[lane] under 0 <= lane < 16.
func (a Access) over(counter, bound *term) Access {
	a = a.when(solver.Within(counter, bound))
	for _, conjunct := range solver.Conjuncts(a.Guard) {
		if conjunct.Op != solver.OpZero {
			continue
		}
		for _, value := range []*term{solver.Sub(counter, conjunct.Args[0]), solver.Add(counter, conjunct.Args[0])} {
			if !value.Mentions(append(address.Vars(a.Vars), counter)...) {
				return a.where(solver.Binding{counter.ID: value})
			}
		}
	}
	a.Vars = append([]address.Unknown{{Var: counter, Bound: bound}}, a.Vars...)
	return a
}

// another is the access with variables of its own, and with own variables for some others too.
func (a Access) another(others ...*term) Access {
	names := solver.Binding{}
	for _, v := range slices.Concat(address.Vars(a.Vars), others) {
		names[v.ID] = anotherVar(v)
	}
	return a.where(names)
}

func anotherVar(v *term) *term { return solver.Var("another " + v.Name) }

// Meet says that two accesses reach one cell, for some values of their variables.
func Meet(a, b Access) *solver.Term {
	b = b.another()
	return solver.And(a.Guard, b.Guard, sameCell(a, b))
}

func sameCell(a, b Access) *term {
	if a.Buffer != b.Buffer {
		return solver.False
	}
	return solver.AllEq(a.Index, b.Index)
}

// collision says that two different iterations of a loop reach one cell, by a and by b.
func collision(loop *Step, a, b Access) *term {
	counter := solver.Var(loop.Stmt.(*syntax.For).Var)
	b = b.another(counter)
	return solver.And(solver.Within(counter, loop.Bound), solver.Within(anotherVar(counter), loop.Bound),
		solver.Not(solver.Eq(counter, anotherVar(counter))), a.Guard, b.Guard, sameCell(a, b))
}

// apart reports whether it is shown that no cell is reached by one of some accesses in one iteration
// of a loop, and by one of the others in another.
func (p *Prover) apart(loop *Step, some, others []Access) bool {
	for _, a := range some {
		for _, b := range others {
			if !p.holds(loop.at.path, solver.Not(collision(loop, a, b))) {
				return false
			}
		}
	}
	return true
}

// demandNoRace asks that no write of one iteration meets a read or a write of another.
func (c *cut) demandNoRace() {
	for _, m := range c.memories {
		writes := Footprint(c.step.Body, m.buffer, Written)
		reads := Footprint(append([]*Step{{Reads: c.counterReads()}}, c.step.Body...), m.buffer, Read)
		for i, w := range writes {
			for _, other := range slices.Concat(writes[i:], reads) {
				what := fmt.Sprintf("no iteration of %s writes a cell of %s that another touches", c.loop.Head(), m.buffer)
				if !c.separates(w, other) {
					c.gen.demand(Condition{Kind: Race, At: w.At, Loop: c.loop.Var, What: what}, c.step.at,
						clause{guard: collision(c.step, w, other), body: solver.False})
				}
			}
		}
	}
}

// counterReads lists what the where-by claims read, which each iteration does.
func (c *cut) counterReads() []Access {
	var step Step
	ev := c.gen.evaluator(c.inside())
	ev.observer.read = func(a Access) { step.Reads = append(step.Reads, a) }
	for _, claim := range c.loop.Counters {
		ev.claim(claim)
	}
	return step.Reads
}

// separates reports whether both accesses have the counter itself as their index on one axis.
// Different iterations then reach different cells, as with m[i, a] and m[i, b] but not m[i, a] and m[a, i].
func (c *cut) separates(a, b Access) bool {
	for k := range a.Index {
		if a.Index[k].Is(c.counter) && b.Index[k].Is(c.counter) {
			return true
		}
	}
	return false
}

// ownsSlice reports whether the loop's text only ever names a buffer with the counter as the index
// on one axis. Each iteration then finds its own cells as they were before the loop: in
// for i < n { m[i] := f(m[i]) } no other iteration has written m[i]. A def, or a binder of the same
// name, hides the counter, and the loop's own claims speak of other iterations' cells.
func (c *cut) ownsSlice(buffer string) bool {
	state := c.gen.prover.region.Model.State(buffer)
	if state == nil {
		return false
	}
	owned := slices.Repeat([]bool{true}, len(state.Dims))
	narrow := func(index []syntax.Expr) {
		for k, i := range index {
			name, isName := i.(*syntax.Name)
			owned[k] = owned[k] && isName && name.Name == c.loop.Var
		}
	}
	var scan func(e syntax.Expr, counterVisible bool)
	scan = func(e syntax.Expr, counterVisible bool) {
		if name, index := hex.Access(e); name == buffer && len(index) == len(owned) {
			if narrow(index); !counterVisible {
				clear(owned)
			}
		}
		if call, ok := e.(*syntax.Call); ok && c.gen.prover.region.Model.Defs[call.Fn] != nil {
			scan(c.gen.prover.region.Model.Defs[call.Fn].Body, false)
		}
		for _, child := range syntax.Children(e) {
			scan(child, counterVisible && !slices.Contains(syntax.Binds(e), c.loop.Var))
		}
	}
	syntax.InspectStmts([]syntax.Stmt{c.loop}, func(s syntax.Stmt) {
		if assign, ok := s.(*syntax.Assign); ok && assign.Target == buffer {
			narrow(assign.Index)
		}
		for _, e := range syntax.Expressions(s) {
			scan(e, true)
		}
		if loop, ok := s.(*syntax.For); ok {
			for _, invariant := range c.gen.invariants[loop.Var] {
				scan(invariant.Cond, true)
			}
		}
	})
	// What the loop's own claims say of the buffer is said of the memory at its head.
	for _, claim := range slices.Concat(c.loop.Counters, conditionsOf(c.invariants)) {
		scan(claim, false)
	}
	return slices.Contains(owned, true)
}

func conditionsOf(claims []syntax.Claim) (conds []syntax.Expr) {
	for _, claim := range claims {
		conds = append(conds, claim.Cond)
	}
	return conds
}
