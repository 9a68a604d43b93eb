package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A cut is a loop that is cut open at its head. Its body runs once, for an arbitrary iteration, from a
// head where each buffer that it writes is a new memory. What is known of those memories comes from the
// invariants, and from the cells that the body turns out to write.
//
// That is induction on the counter: the invariants are demanded at 0, assumed at k and demanded at
// k + 1, and so hold at the end, where the counter is the bound or, if that is negative, 0. From
// r := 0; for k < n invariant r == k { r := r + 1 } follows r == max(n, 0).
type cut struct {
	gen        *generator
	loop       *syntax.For
	step       *Step
	counter    *term
	iterations *term // the bound, or 0 if that is negative
	invariants []syntax.Claim
	memories   []*memory
}

func (g *generator) loop(s *syntax.For, step *Step) (after point) {
	c := &cut{gen: g, loop: s, step: step, counter: solver.Var(s.Var), invariants: slices.Concat(s.Invariants, g.invariants[s.Var])}
	c.describeRegisters()
	entry := step.at
	c.iterations = g.simplify(solver.Ite(solver.Le(zero, step.Bound), step.Bound, zero), entry)
	c.forget()
	c.check(Entry, entry, zero)
	if s.Parallel {
		c.parallel()
	} else {
		c.sequential()
	}
	after = c.head(entry, c.iterations)
	return c.assume(after, c.iterations, false)
}

// forget makes a memory for each buffer, register and outer var that the body assigns. All others
// keep their terms, since no iteration can change them.
func (c *cut) forget() {
	entry := c.step.at
	reached := solver.And(entry.reached, solver.Le(zero, c.counter), solver.Le(c.counter, c.iterations))
	syntax.InspectStmts(c.loop.Body, func(s syntax.Stmt) {
		assign, ok := s.(*syntax.Assign)
		if !ok || entry.state[assign.Target] == nil || c.gen.prover.memories[assign.Target+"@"+c.loop.Var] != nil {
			return
		}
		m := c.gen.newMemory(assign.Target, c.loop.Var, len(assign.Index))
		m.nest, m.reached = append(slices.Clone(entry.running), c.counter), reached
		c.memories = append(c.memories, m)
	})
}

func (g *generator) newMemory(buffer, place string, rank int) *memory {
	elem := g.elems[buffer]
	m := &memory{name: buffer + "@" + place, buffer: buffer, sort: evaluator{ideal: g.ideal}.sort(elem), rank: rank, width: hex.UnsignedWidth(elem), reached: solver.True}
	g.prover.memories[m.name] = m
	return m
}

// head is a point with the loop's memories as they are before an iteration.
func (c *cut) head(at point, iteration *term) point {
	for _, m := range c.memories {
		at = at.storing(m.buffer, m.content(iteration))
	}
	return at
}

// inside is the entry with the counter in range and in scope.
func (c *cut) inside() point {
	at := c.step.at.when(solver.Within(c.counter, c.step.Bound))
	at.running = append(slices.Clip(at.running), c.counter)
	at.env = &env{c.loop.Var, value{element: c.counter}, at.env}
	return at
}

// sequential runs the body from the head. A where-by claim is assumed only if an iteration follows,
// as it is demanded only then: where r by k says nothing of r after the loop.
func (c *cut) sequential() {
	at := c.head(c.inside(), c.counter)
	for _, m := range c.memories {
		if !m.isTraced() && c.ownsSlice(m.buffer) {
			at = at.storing(m.buffer, c.step.at.state[m.buffer])
		}
	}
	for _, claim := range c.loop.Counters {
		for _, cl := range c.gen.observed(at, c.step).claim(claim) {
			cl.guard = solver.And(cl.guard, solver.Lt(c.counter, c.step.Bound))
			at = c.learn(at, cl, true)
		}
	}
	var end point
	c.step.Body, end = c.gen.block(c.loop.Body, c.assume(at, c.counter, true))
	c.check(Preservation, end, solver.Add(c.counter, one))
	c.record(end)
}

// parallel runs the body from the state before the loop. That is what it would see in any order of
// iterations, given that none touches a cell that another writes. Without that condition,
// par-for i < n { m[i + 1] := m[i] } would be taken for a shift.
func (c *cut) parallel() {
	at := c.inside()
	for _, m := range c.memories {
		if m.isTraced() { // a tracer takes the iterations in order
			at = at.storing(m.buffer, m.content(c.counter))
		}
	}
	for _, claim := range c.loop.Counters {
		c.gen.demand(c.about(Counter, claim), at, c.gen.observed(at, c.step).claim(claim)...)
	}
	var end point
	c.step.Body, end = c.gen.block(c.loop.Body, at)
	c.demandNoRace()
	c.record(end)
	// The loop is now a closed form, of which any invariants are checked.
	at.running = c.step.at.running
	next := solver.Add(c.counter, one)
	c.check(Preservation, c.head(at, next), next)
}

func (c *cut) about(kind Kind, claim syntax.Expr) Condition {
	return Condition{Kind: kind, At: claim.Span(), Loop: c.loop.Var, What: syntax.CounterString(claim)}
}

func (c *cut) evaluatorAt(at point, iteration *term) evaluator {
	return c.gen.evaluator(at).with(c.loop.Var, value{element: iteration})
}

// check demands the invariants, and the where-by claims if an iteration follows.
func (c *cut) check(kind Kind, at point, iteration *term) {
	ev := c.evaluatorAt(at, iteration)
	if !c.loop.Parallel {
		for _, claim := range c.loop.Counters {
			about := c.about(kind, claim)
			about.What = "where " + about.What
			c.gen.demand(about, at, ev.when(solver.Lt(iteration, c.step.Bound)).claim(claim)...)
		}
	}
	for i, invariant := range c.invariants {
		about := Condition{Kind: kind, At: invariant.Cond.Span(), Loop: c.loop.Var, What: invariant.Why, Invariant: i + 1 - len(c.loop.Invariants)}
		if about.What == "" {
			about.What = invariant.Cond.String()
		}
		c.gen.demand(about, at, ev.claim(invariant.Cond)...)
	}
}

// assume takes the invariants as known. At the head, those that describe a memory join its layouts,
// which then serve the loop's end as well.
func (c *cut) assume(at point, iteration *term, isHead bool) point {
	for _, invariant := range c.invariants {
		// A layout is told from the invariant's form at the head, even when the end is being assumed.
		generic := c.step.at
		generic.running = c.inside().running
		for _, cl := range c.evaluatorAt(c.head(generic, c.counter), c.counter).claim(invariant.Cond) {
			for _, cl.body = range bytewise(cl.body) {
				if m, _ := definedBy(cl, c.memories); isHead || m == nil || c.loop.Parallel {
					at = c.learn(at, cl.where(solver.Binding{c.counter.ID: iteration}), isHead)
				}
			}
		}
	}
	return at
}

// learn files a clause where it is best used: as a layout, on the path, or among the quantified facts.
func (c *cut) learn(at point, cl clause, isHead bool) point {
	if m, l := definedBy(cl, c.memories); m != nil && isHead {
		m.layouts = append(m.layouts, c.tidied(m, l))
	} else if len(cl.vars) == 0 {
		at.path = at.path.and(solver.Implies(cl.guard, cl.body))
	} else {
		at.facts = append(slices.Clip(at.facts), cl)
	}
	return at
}

// tidied simplifies a layout's address, which may have a modulus that the present sizes never reach.
// The layout serves at the loop's end too, so only what holds there as well may be used: with the counter
// below a bound of 256, k % 256 is k at every head but not at the end.
func (c *cut) tidied(m *memory, l layout) layout {
	l = l.renamed("element ")
	at := c.step.at.when(solver.And(m.reached, l.guard))
	at.running = m.nest
	l.index = solver.Each(l.index, func(i *term) *term { return c.gen.simplify(i, at) })
	return l.stored()
}

// record gives each memory its effect. The writes of "earlier iteration" stand for those of every
// iteration before the counter, as the body was run for an arbitrary one.
func (c *cut) record(end point) {
	earlier := solver.Var("earlier iteration") // like all made-up names, one that no user can write
	for _, m := range c.memories {
		changes := Footprint(c.step.Body, m.buffer, Changed)
		e := &effect{before: c.step.at.state[m.buffer], after: end.state[m.buffer], iterations: c.iterations}
		for _, w := range changes {
			l := layout{w.Vars, w.Guard, w.Index, cellAt(e.after, w.Index)}.where(solver.Binding{c.counter.ID: earlier})
			l.vars = append([]address.Unknown{{Var: earlier, Bound: c.step.Bound}}, l.vars...)
			l.guard = solver.And(solver.Within(earlier, c.counter), l.guard)
			e.writes = append(e.writes, l.stored())
		}
		e.described = len(m.layouts) > 0 && !slices.ContainsFunc(c.loop.Counters, func(claim syntax.Expr) bool {
			return syntax.Mentions(claim, m.buffer)
		})
		independent := c.loop.Parallel || c.ownsSlice(m.buffer)
		e.summarised = func(p *Prover) bool { return independent || p.apart(c.step, changes, changes) }
		e.fromEntry = independent && !m.isTraced()
		m.effect = e
	}
}
