package vc

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A point is a place in the program, with all that is known there. It is passed by value, and its
// parts are replaced, never changed.
type point struct {
	running []*term // the counters of the loops around it, outermost first
	reached *term   // their ranges, and the conditions of the ifs around it
	path    *path   // that, and the assumed facts that have no quantifier
	facts   []clause
	state   map[string]*term
	env     *env
}

// when enters a branch or a loop's body.
func (at point) when(cond *term) point {
	at.reached, at.path = solver.And(at.reached, cond), at.path.and(cond)
	return at
}

func (at point) storing(buffer string, content *term) point {
	at.state = maps.Clone(at.state)
	at.state[buffer] = content
	return at
}

// A Step is a statement that can be reached, as it was run once for all iterations.
type Step struct {
	Stmt  syntax.Stmt
	Reads []Access
	// Write is the cell that an assignment or a var writes, and Value is what it puts there, or what a
	// let names. Where Changes does not hold, the cell gets back the value that it had.
	Write          *Access
	Value, Changes *solver.Term
	// Cond is an if's condition, with Body and Else its branches; Bound is a loop's, with Body.
	Cond, Bound *solver.Term
	Body, Else  []*Step

	at point
}

// A generator goes through a program over symbolic state, and gathers its conditions.
type generator struct {
	prover     *Prover
	ideal      bool // functions and casts have their ideal meanings, and data are left to a tracer
	atoms      map[string]bool
	invariants map[string][]syntax.Claim
	elems      map[string]string // the declared type of each buffer and var
	conditions []*Condition
	stated     map[solver.ID]bool
}

func (p *Prover) newGenerator(invariants map[string][]syntax.Claim) *generator {
	p.startClock()
	return &generator{prover: p, invariants: invariants, elems: map[string]string{}, stated: map[solver.ID]bool{}}
}

func (g *generator) simplify(t *term, at point) *term {
	return g.prover.simplifier(at.running, settled).simplify(t, at.path)
}

// evaluator evaluates at a point, with no duty and no record of what it reads.
func (g *generator) evaluator(at point) evaluator {
	return evaluator{region: g.prover.region, folds: g.prover.folds, ideal: g.ideal, atoms: g.atoms, state: at.state, env: at.env, counters: at.running, observer: observer{working: g.prover.working}}
}

// observed is evaluator for what the program really does: it must be well defined, and its calls must
// keep to their settings. Reads go to step.
func (g *generator) observed(at point, step *Step) evaluator {
	ev := g.defined(at)
	ev.observer.settings = ev.observer.require
	ev.observer.read = func(a Access) { step.Reads = append(step.Reads, a) }
	return ev
}

// defined is evaluator for what must be well defined, but whose calls need not be made.
func (g *generator) defined(at point) evaluator {
	ev := g.evaluator(at)
	ev.observer.require = func(guard, claim *term, span syntax.Span, what string) {
		g.demand(Condition{Kind: Safety, At: span, What: what}, at, clause{guard: guard, body: claim})
	}
	return ev
}

// demand adds the condition that clauses hold at a point.
func (g *generator) demand(about Condition, at point, clauses ...clause) {
	for _, c := range clauses {
		condition := about
		condition.at, condition.claim, condition.ideal = at, c.body, g.ideal
		condition.at.path = at.path.and(c.guard)
		key := solver.App(condition.at.path.key().String(), solver.Bool, append([]*term{c.body}, at.running...)...).ID
		if !c.body.Is(solver.True) && !c.guard.Is(solver.False) && !g.stated[key] {
			g.stated[key] = true
			g.conditions = append(g.conditions, &condition)
		}
	}
}

func (g *generator) block(body []syntax.Stmt, at point) (steps []*Step, after point) {
	outer := at.env
	for _, s := range body {
		g.prover.startClock()
		step := &Step{Stmt: s, at: at}
		ev := g.observed(at, step)
		switch s := s.(type) {
		case *syntax.Assign:
			target := &syntax.Index{Node: s.Node, X: syntax.Ref(s.Target), Index: s.Index}
			at = g.store(step, s.Target, ev.cell(s.Target, s.Index, target), ev.scalar(s.Value))
		case *syntax.Local:
			if s.Type == "" {
				step.Value = g.simplify(ev.scalar(s.Value), at)
				at.env = &env{s.Name, value{element: step.Value}, at.env}
			} else {
				g.elems[s.Name] = s.Type
				at = g.store(step, s.Name, nil, ev.scalar(s.Value))
			}
		case *syntax.Assert:
			at = g.assert(s, at, ev.claim(s.Claim.Cond))
		case *syntax.If:
			step.Cond = g.simplify(ev.scalar(s.Cond), at)
			at = g.branch(s, step)
		case *syntax.For:
			step.Bound = g.simplify(ev.scalar(s.Bound), at)
			at = g.loop(s, step)
		}
		for _, read := range step.Reads {
			g.demandAllowed(read, false, step.at)
		}
		if step.Write != nil {
			g.demandAllowed(*step.Write, true, step.at)
		}
		steps = append(steps, step)
	}
	at.env = outer
	return steps, at
}

// demandAllowed asks that an access keep to the mapping's allow clauses. The inlined program does not
// tell the host from the hardware, so it asks that of both.
func (g *generator) demandAllowed(a Access, write bool, at point) {
	limits := g.prover.region.Model.Limits(a.Buffer, write)
	if len(limits) == 0 {
		return
	}
	inside := solver.False
	for _, allow := range limits {
		ev := g.evaluator(at).global(nil, nil)
		for axis, name := range allow.Vars {
			ev = ev.with(name, value{element: a.Index[axis]})
		}
		inside = solver.Or(inside, ev.scalar(allow.Where))
	}
	g.demand(Condition{Kind: Safety, At: a.At, What: "this access to " + a.Buffer + " is allowed"}, at, clause{guard: a.Guard, body: inside})
}

// assert demands a claim and then relies on it, so that a field that may overflow is one failed
// condition, not a modulus in all that follows. If the claim is false, the proof fails on that demand.
func (g *generator) assert(s *syntax.Assert, at point, clauses []clause) point {
	what := s.Claim.Cond.String()
	if s.Claim.Why != "" {
		what += " (" + s.Claim.Why + ")"
	}
	g.demand(Condition{Kind: Assertion, At: s.At, What: what}, at, clauses...)
	for _, c := range clauses {
		if len(c.vars) > 0 {
			continue
		}
		if fact := g.simplify(solver.Implies(c.guard, c.body), at); !fact.Is(solver.False) && !g.prover.holds(at.path, fact) {
			at.path = at.path.and(fact)
		}
	}
	return at
}

// store writes a cell, and wraps an integer to the cell's width. Where the value is shown to be the one
// that the cell had, nothing changes, and so the store counts as no write there:
// m[i] := if p then v else m[i] writes only where p holds.
func (g *generator) store(step *Step, buffer string, index []*term, v *term) point {
	at := step.at
	if width := hex.UnsignedWidth(g.elems[buffer]); width > 0 {
		v = solver.Mod(v, solver.Const(1<<width))
	}
	index, v = solver.Each(index, func(i *term) *term { return g.simplify(i, at) }), g.simplify(v, at)
	step.Write = &Access{Buffer: buffer, Guard: solver.True, Index: index, At: step.Stmt.Span()}
	step.Value, step.Changes = v, solver.True
	if len(index) == 0 {
		return at.storing(buffer, v)
	}
	// Hardware often reads a word, changes one lane and writes the word back.
	if v.Op == solver.OpIte {
		for k, cond := range []*term{v.Args[0], solver.Not(v.Args[0])} {
			if g.simplify(cellAt(at.state[buffer], index), at.when(solver.Not(cond))).Is(v.Args[2-k]) {
				step.Value, step.Changes = v.Args[1+k], cond
			}
		}
	}
	isCell := solver.And(solver.AllEq(axes(0, len(index)), index), step.Changes)
	return at.storing(buffer, solver.Ite(isCell, step.Value, at.state[buffer]))
}

// branch runs both sides of an if, or the only one that can be taken, and joins their states by a
// choice. What a side has learnt holds only where it is reached: if p { assert q } gives p ==> q.
func (g *generator) branch(s *syntax.If, step *Step) (after point) {
	at := step.at
	switch {
	case g.prover.holds(at.path, step.Cond):
		step.Cond = solver.True
		step.Body, after = g.block(s.Then, at)
		return after
	case g.prover.holds(at.path, solver.Not(step.Cond)):
		step.Cond = solver.False
		step.Else, after = g.block(s.Else, at)
		return after
	}
	var then, otherwise point
	step.Body, then = g.block(s.Then, at.when(step.Cond))
	step.Else, otherwise = g.block(s.Else, at.when(solver.Not(step.Cond)))
	after = at
	after.state = map[string]*term{}
	for buffer := range at.state {
		after.state[buffer] = solver.Ite(step.Cond, then.state[buffer], otherwise.state[buffer])
	}
	for _, end := range []point{then, otherwise} {
		for _, fact := range end.path.facts()[len(at.path.facts()):] {
			if !slices.ContainsFunc(solver.Conjuncts(end.reached), fact.Is) {
				after.path = after.path.and(solver.Implies(end.reached, fact))
			}
		}
		for _, c := range end.facts[len(at.facts):] {
			after.facts = append(slices.Clip(after.facts), clause{c.vars, solver.And(end.reached, c.guard), c.body})
		}
	}
	return after
}
