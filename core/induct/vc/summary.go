package vc

import (
	"iter"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// This file tells what a cell holds at a loop's head, in one of three ways:
//
//   - a given or an invariant says so;
//   - only a few iterations, known from the cell's address, can change it, so it is as the last of
//     those left it, or else as it was before the loop;
//   - one arbitrary iteration is traced back to its own head. That gives a recurrence, such as
//     new = old + x[k], for package sums to close.
//
// A sum or a reduce in a spec is a recurrence too, and goes the third way.

// A place is one application of a memory or a fold, or several at one loop head whose bytes make a numeric.
type place struct {
	numeric string
	cells   []*term
}

// whole is the place's value, given each cell's.
func (p place) whole(cell func(*term) *term) *term {
	if p.numeric == "" {
		return cell(p.cells[0])
	}
	return solver.App(idealJoin+p.numeric, exactReal, solver.Each(p.cells, cell)...)
}

func (p place) unknown() *term { return p.whole(func(cell *term) *term { return cell }) }

// A course is how a memory or a fold comes to be, at the counters of one application of it.
type course struct {
	name   string
	outer  []*term // the counters around it
	count  *term   // the iterations done
	stem   string
	before func(cell *term) *term
	after  func(k, cell *term) *term
}

func (c course) head(k *term) solver.ID {
	return solver.App(c.name, solver.Bool, append(slices.Clip(c.outer), k)...).ID
}

func (c course) index(cell *term) []*term { return cell.Args[len(c.outer)+1:] }

func (t *tracer) read(s sums.Scope, p place) *term {
	app := p.cells[0]
	if slices.ContainsFunc(p.cells, func(cell *term) bool { return slices.ContainsFunc(cell.Args, sums.HasData) }) {
		return p.unknown() // no law looks at an address that is data
	}
	m := t.prover.memories[app.Name]
	if m == nil {
		return t.folded(s, app)
	}
	// An integer may be read by a write that is only supposed to happen, so its loop may not be reached.
	if !m.isTraced() && !s.Holds(s.Facts.Simplify(solver.Bind(m.nest, app.Args).In(m.reached))) {
		return p.unknown()
	}
	return t.described(s, p, m, m.layouts)
}

// folded closes a fold if it can. One that carries a whole tensor whose elements depend on one another
// stays a function, of which it gives the definition where an invariant needs it.
func (t *tracer) folded(s sums.Scope, app *term) *term {
	p, c := place{cells: []*term{app}}, t.foldCourse(app)
	if len(t.reading[c.name]) > 0 {
		return t.carried(s, p, c, nil)
	} else if !t.endless[c.name] {
		if value := finite(func() *term { return t.carried(s, p, c, nil) }); value != nil {
			return value
		}
		t.endless[c.name] = true
	}
	switch last := solver.Sub(c.count, one); {
	case s.Holds(solver.Le(c.count, zero)):
		return t.value(s, c.before(app))
	case s.Facts.(arithmetic).simplifier.isRunning(last) && s.Holds(solver.Le(zero, last)):
		return t.value(s, c.after(last, app))
	}
	return app
}

// described goes through the layouts that may cover a place. Any instance of one is sound, as its
// guard includes the claim that the element lies in the cell.
func (t *tracer) described(s sums.Scope, p place, m *memory, layouts []layout) *term {
	app := p.cells[0]
	if len(layouts) == 0 && m.effect == nil {
		return p.unknown()
	} else if len(layouts) == 0 {
		return t.carried(s, p, memoryCourse(m, app), m)
	}
	rest := func(s sums.Scope) *term { return t.described(s, p, m, layouts[1:]) }
	l := freshened(s, layouts[0].where(solver.Bind(m.nest, app.Args)))
	if !slices.ContainsFunc(p.cells, func(cell *term) bool { return !s.Holds(solver.Not(l.covers(cell.Args[len(m.nest):]))) }) {
		return rest(s)
	} else if p.numeric != "" {
		return t.bytewise(s, p)
	}
	index := app.Args[len(m.nest):]
	element := solver.Binding{}
	guessed := t.element(s, l, index)
	for _, v := range address.Vars(l.vars) {
		if element[v.ID] = guessed[v.ID]; !sums.IsIndex(guessed[v.ID]) || guessed[v.ID].Mentions(address.Vars(l.vars)...) {
			return rest(s)
		}
	}
	return s.Choose(t.value(s, element.In(l.covers(index))), t.later(element.In(l.value)), rest)
}

// element guesses which element of a layout lies at an index.
func (t *tracer) element(s sums.Scope, l layout, index []*term) solver.Binding {
	undivided := func(i *term) *term {
		for name, quotient := range t.prover.region.divided() {
			i = guess.Undivided(i, name, quotient, s.Holds)
		}
		return i
	}
	return guess.Element(l.vars, l.guard, solver.Each(l.index, undivided), solver.Each(index, undivided), s.Given(l.guard).Holds, s.Facts.Simplify)
}

// divided lists the derived parameters that are quotients, each with its quotient spelt out.
func (r *Region) divided() iter.Seq2[*term, *term] {
	return func(yield func(name, quotient *term) bool) {
		for _, p := range r.Model.Params {
			if e := syntax.BinaryOf(p.Value, syntax.Div); e != nil && p.Kind == syntax.DerivedParam && !yield(solver.Var(p.Name), solver.Div(r.Term(e.X, nil), r.Term(e.Y, nil))) {
				return
			}
		}
	}
}

func (t *tracer) bytewise(s sums.Scope, p place) *term {
	return rejoinedIdeal(s, p.numeric, solver.Each(p.cells, func(cell *term) *term { return t.value(s, cell) }))
}

func freshened(s sums.Scope, l layout) layout {
	names := solver.Binding{}
	for _, v := range address.Vars(l.vars) {
		names[v.ID] = s.Fresh("element", solver.Int)
	}
	return l.where(names)
}

func memoryCourse(m *memory, app *term) course {
	last := len(m.nest) - 1
	c := course{name: m.name, outer: app.Args[:last], count: app.Args[last], stem: m.nest[last].Name}
	instance := func(content, k, cell *term) *term {
		return solver.Bind(slices.Concat(m.nest, axes(0, m.rank)), slices.Concat(c.outer, []*term{k}, c.index(cell))).In(content)
	}
	c.before = func(cell *term) *term { return instance(m.effect.before, zero, cell) }
	c.after = func(k, cell *term) *term { return instance(m.effect.after, k, cell) }
	return c
}

func (t *tracer) foldCourse(app *term) course {
	f := t.prover.folds.of(app)
	c := course{name: app.Name, outer: app.Args[:len(f.free)], count: f.count(app), stem: sums.Stem(f.counter)}
	c.before = func(cell *term) *term { return f.instance(f.init, cell) }
	c.after = func(k, cell *term) *term {
		return f.instance(f.step(), cell.With(slices.Concat(c.outer, []*term{solver.Add(k, one)}, c.index(cell))))
	}
	return c
}

// writers lists iterations outside of which none changes a place, if it can. For each write that
// may reach a cell, the iteration is guessed from the address, and it is checked that there is no other.
// So for y[n * i + j] := ... in loops i and j < n, only iteration a of i changes y[n * a + b], if 0 <= b < n.
func (t *tracer) writers(s sums.Scope, p place, c course, m *memory) (events []sums.Event, ok bool) {
	for _, w := range m.effect.writes {
		w.value = zero
		w = freshened(s, w.where(solver.Bind(m.nest, p.cells[0].Args)))
		w = t.addressed(s, w)
		for _, cell := range p.cells {
			if s.Holds(solver.Not(w.covers(c.index(cell)))) {
				continue
			}
			hit, iteration := s.Given(w.covers(c.index(cell))), w.vars[0].Var
			if slices.ContainsFunc(events, func(e sums.Event) bool { return hit.Holds(solver.Eq(iteration, e.At)) }) {
				continue
			}
			k := t.element(s, w, c.index(cell))[iteration.ID]
			if !sums.IsIndex(k) || k.Mentions(address.Vars(w.vars)...) || !hit.Holds(solver.Eq(iteration, k)) {
				return nil, false
			}
			events = append(events, sums.Event{At: k, Happens: solver.Within(k, c.count)})
		}
	}
	return events, true
}

// addressed traces the integers on which a write depends. It drops conditions on data, and takes an
// index that is data to be any: the write then covers at least the cells that it did.
func (t *tracer) addressed(s sums.Scope, w layout) layout {
	var plain, traced []*term
	for _, fact := range solver.Conjuncts(w.guard) {
		if len(solver.Find(t.isCarried, fact)) == 0 && !sums.HasData(fact) {
			plain = append(plain, fact)
		}
	}
	s = s.Given(solver.And(plain...))
	for _, fact := range solver.Conjuncts(w.guard) {
		if !sums.HasData(fact) && !slices.ContainsFunc(plain, fact.Is) {
			traced = append(traced, t.value(s, fact))
		}
	}
	w.guard = solver.And(slices.DeleteFunc(append(plain, traced...), sums.HasData)...)
	s = s.Given(w.guard)
	w.index = solver.Each(w.index, func(i *term) *term {
		if !sums.HasData(i) && len(solver.Find(t.isCarried, i)) > 0 {
			i = t.value(s, i)
		}
		if sums.HasData(i) {
			return s.Fresh("anywhere", solver.Int)
		}
		return i
	})
	return w
}
