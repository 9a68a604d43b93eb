package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A reading is a memory's facts, instantiated at the counters of one application of it.
type reading struct {
	*simplifier
	*memory
	app      *term
	counters solver.Binding
	index    []*term
	finished bool // the memory's own loop is not running
}

// mayAssume reports whether a memory's facts may be used of app. While a loop runs, its invariants
// are still being proved, and may be assumed at the running iteration only.
func (s *simplifier) mayAssume(m *memory, app *term) bool {
	for i, counter := range m.nest {
		if s.isRunning(counter) && !app.Args[i].Is(counter) {
			return false
		}
	}
	return true
}

func (s *simplifier) isRunning(counter *term) bool { return slices.ContainsFunc(s.running, counter.Is) }

// read works out what a cell holds.
func (s *simplifier) read(m *memory, app *term, at *path) *term {
	r := reading{s, m, app, solver.Bind(m.nest, app.Args), app.Args[len(m.nest):], len(m.nest) == 0 || !s.isRunning(m.nest[len(m.nest)-1])}
	if !s.mayAssume(m, app) || !s.holds(at, s.simplify(r.counters.In(m.reached), at)) {
		return app
	}
	// Where each iteration reads what the one before wrote, following that back would never end.
	if s.reading[m] >= maxRereads && (len(m.nest) == 0 || !s.unrolls(app.Args[len(m.nest)-1], at)) {
		return app
	}
	s.reading[m]++
	defer func() { s.reading[m]-- }()
	layouts := m.layouts
	if s.options.Flatten && m.width == 0 {
		layouts = nil // flatten.go assumes them
	}
	if r.finished && m.effect != nil && !m.effect.described && m.effect.summarised(s.Prover) {
		layouts = slices.Concat(layouts, m.effect.writes)
	}
	var possible []layout
	for _, l := range layouts {
		l = l.where(r.counters)
		if (len(layouts) > 1 || l.hasPitch(s.Prover)) && s.holds(at, solver.Not(l.covers(r.index))) {
			continue
		}
		if l = r.instance(l, at); s.holds(at, l.guard) {
			return s.simplify(l.value, at)
		}
		possible = append(possible, l)
	}
	return r.byCases(possible, at)
}

// instance is a layout at the element that seems to lie in the cell read. Any instance is sound, as
// its guard includes the claim that the element does lie there.
func (r reading) instance(l layout, at *path) layout {
	// A quotient by a size that does not cancel is costly, and at the least effort seldom worth it.
	hopeless := false
	guess := address.Solve(l.vars, l.index, r.index, func(t *term) *term {
		if hopeless {
			return zero
		}
		simple := r.simplify(t, at)
		hopeless = r.effort == settled && t.Op == solver.OpDiv && !r.isHardware(t.Args[1]) && r.dividesBy(simple, t.Args[1]) && !r.dividesBy(t.Args[0], t.Args[1])
		return simple
	})
	if hopeless {
		return layout{guard: solver.False}
	}
	element := solver.Binding{}
	for _, u := range l.vars {
		element[u.Var.ID] = guess[u.Var.ID]
	}
	return layout{guard: r.simplify(element.In(l.covers(r.index)), at), value: element.In(l.value)}
}

// hasPitch reports whether finding an element takes a division by an application's size. For a cell
// that lies elsewhere, such a guess would be useless and hard on the solver.
func (l layout) hasPitch(p *Prover) bool {
	return len(solver.Find(func(t *term) bool {
		return t.Op == solver.OpProduct && t.Mentions(address.Vars(l.vars)...) &&
			slices.ContainsFunc(t.Args, func(atom *term) bool { return p.isSize(atom) && !p.isHardware(atom) })
	}, l.index...)) > 0
}

func (r *Region) isHardware(t *term) bool {
	return !slices.ContainsFunc(solver.Find((*term).IsVar, t), func(v *term) bool {
		return !r.isParam(v) || r.Model.Param(v.Name).Kind != syntax.HardwareParam
	})
}

func (r reading) dividesBy(t, divisor *term) bool {
	return len(solver.Find(func(part *term) bool { return part.Op == solver.OpDiv && part.Args[1].Is(divisor) }, t)) > 0
}

func (r reading) byCases(possible []layout, at *path) *term {
	if r.effort == settled || len(possible) == 0 {
		result := r.behind(at)
		if !result.Is(r.app) && (r.spokenOf[r.name] || r.options.Flatten && len(r.layouts) > 0) {
			r.equate(r.app, result, at)
		}
		return result
	}
	return r.choose(possible[0].guard, at,
		func(at *path) *term { return r.simplify(possible[0].value, at) },
		func(at *path) *term { return r.byCases(possible[1:], at) })
}

// behind looks into what the loop has done so far.
func (r reading) behind(at *path) *term {
	if r.effect == nil {
		return r.app
	}
	counter := r.nest[len(r.nest)-1]
	iteration := r.counters.In(counter)
	before := func(at *path) *term { return r.simplify(cellAt(r.counters.In(r.effect.before), r.index), at) }
	previous := func(at *path) *term {
		earlier := solver.Bind(r.nest, r.app.Args)
		earlier[counter.ID] = solver.Sub(iteration, one)
		return r.simplify(cellAt(earlier.In(r.effect.after), r.index), at)
	}

	// Each write gets variables of its own, which stand for an iteration that changed the cell, if one did.
	var writes []layout
	var changed []*term
	for _, w := range r.effect.writes {
		w = w.where(r.counters)
		if !r.holds(at, solver.Not(w.covers(r.index))) {
			w = w.renamed("writer " + solver.App("", solver.Bool, r.app, w.covers(r.index)).ID.String() + " ")
			writes, changed = append(writes, w), append(changed, w.covers(r.index))
		}
	}
	forgotten := r.finished && !r.effect.described
	summarised := forgotten && r.effect.summarised(r.Prover)
	switch {
	case len(writes) == 0:
		return before(at)
	case forgotten && !summarised && (r.isLastValue(iteration, at) || r.unrolls(iteration, at)):
		return r.choose(solver.Le(iteration, zero), at, before, previous)
	case r.effort == settled || r.effort == cases && !r.finished:
		return r.app
	}
	result := before(at.and(solver.Not(solver.Or(changed...))))
	for i, w := range writes {
		written := r.app
		if summarised && r.effort >= history {
			written = r.simplify(w.value, at.and(changed[i]))
		}
		result = solver.Ite(changed[i], written, result)
	}
	return result
}

// isLastValue reports whether the read is after the loop, of a register or of scratch that no
// iteration hands on to the next. Its value is then best told by the last iteration.
func (r reading) isLastValue(iteration *term, at *path) bool {
	isCarried := func(w layout) bool {
		return len(solver.Find(func(t *term) bool { return t.Name == r.name }, w.value)) > 0
	}
	return iteration.Is(r.simplify(r.counters.In(r.effect.iterations), at)) &&
		(r.width > 0 || !slices.ContainsFunc(r.effect.writes, isCarried))
}
