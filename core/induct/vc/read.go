package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A lookup is a memory's facts, instantiated at the counters of one application of it.
type lookup struct {
	simplifier *simplifier
	memory     *memory
	app        *term
	counters   solver.Binding
	index      []*term
	finished   bool // the memory's own loop is not running
}

// mayAssume reports whether a memory's facts may be used of app. While a loop runs, its invariants
// are still being proved, and may be assumed at the running iteration only: that is the induction
// hypothesis. Were r@k(k + 1) read by the invariant r == 5 * k, its preservation would prove itself.
func (s *simplifier) mayAssume(m *memory, app *term) bool {
	for i, counter := range m.nest {
		if s.isRunning(counter) && !app.Args[i].Is(counter) {
			return false
		}
	}
	return true
}

func (s *simplifier) isRunning(counter *term) bool { return slices.ContainsFunc(s.running, counter.Is) }

// read gives a term equal to a cell of a memory: the value of a layout that is shown to cover the cell,
// or else a choice among those that may, or else what lies behind the loop's head. With the layout
// mem[2 * i] == x[i] for i < n, and k < n on the path, mem[2 * k] is x[k].
//
// A memory's facts were proved, and simplified, for the iterations that the program reaches, and are
// used of no others. In if n < 100 { for k < n { r := n } } the byte r gets n with no modulus. Used
// outside the if, that would bound n by 255.
func (s *simplifier) read(m *memory, app *term, at *path) *term {
	k := lookup{s, m, app, solver.Bind(m.nest, app.Args), app.Args[len(m.nest):], len(m.nest) == 0 || !s.isRunning(m.nest[len(m.nest)-1])}
	if !s.mayAssume(m, app) || !s.prover.holds(at, s.simplify(k.counters.In(m.reached), at)) {
		return app
	}
	// Where each iteration reads what the one before wrote, following that back would never end.
	if s.lookups[m] >= maxRereads && (len(m.nest) == 0 || !s.unrolls(app.Args[len(m.nest)-1], at)) {
		return app
	}
	s.lookups[m]++
	defer func() { s.lookups[m]-- }()
	layouts := m.layouts
	if s.prover.options.Flatten && m.width == 0 {
		layouts = nil // flatten.go assumes them
	}
	if k.finished && m.effect != nil && !m.effect.described && m.effect.summarised(s.prover) {
		layouts = slices.Concat(layouts, m.effect.writes)
	}
	var possible []layout
	for _, l := range layouts {
		l = l.where(k.counters)
		if (len(layouts) > 1 || l.hasPitch(s.prover)) && s.prover.holds(at, solver.Not(l.covers(k.index))) {
			continue
		}
		if l = k.instance(l, at); s.prover.holds(at, l.guard) {
			return s.simplify(l.value, at)
		}
		possible = append(possible, l)
	}
	return k.byCases(possible, at)
}

// instance is a layout at the element that seems to lie in the cell read. Any instance is sound, as
// its guard includes the claim that the element does lie there. For mem[2 * i] == x[i] and the cell
// mem[a] it guesses i = a / 2, under the guard 2 * (a / 2) == a, which fails for an odd a.
func (k lookup) instance(l layout, at *path) layout {
	// A quotient by a size that does not cancel is costly, and at the least effort seldom worth it.
	hopeless := false
	guess := address.Solve(l.vars, l.index, k.index, func(t *term) *term {
		if hopeless {
			return zero
		}
		simple := k.simplifier.simplify(t, at)
		hopeless = k.simplifier.effort == settled && t.Op == solver.OpDiv && !k.simplifier.prover.region.isHardware(t.Args[1]) && dividesBy(simple, t.Args[1]) && !dividesBy(t.Args[0], t.Args[1])
		return simple
	})
	if hopeless {
		return layout{guard: solver.False}
	}
	element := solver.Binding{}
	for _, u := range l.vars {
		element[u.Var.ID] = guess[u.Var.ID]
	}
	return layout{guard: k.simplifier.simplify(element.In(l.covers(k.index)), at), value: element.In(l.value)}
}

// hasPitch reports whether finding an element takes a division by an application's size. For a cell
// that lies elsewhere, such a guess would be useless and hard on the solver.
func (l layout) hasPitch(p *Prover) bool {
	return len(solver.Find(func(t *term) bool {
		return t.Op == solver.OpProduct && t.Mentions(address.Vars(l.vars)...) &&
			slices.ContainsFunc(t.Args, func(atom *term) bool { return p.isSize(atom) && !p.region.isHardware(atom) })
	}, l.index...)) > 0
}

func (r *Region) isHardware(t *term) bool {
	return !slices.ContainsFunc(solver.Find((*term).IsVar, t), func(v *term) bool {
		return !r.isParam(v) || r.Model.Param(v.Name).Kind != syntax.HardwareParam
	})
}

func dividesBy(t, divisor *term) bool {
	return len(solver.Find(func(part *term) bool { return part.Op == solver.OpDiv && part.Args[1].Is(divisor) }, t)) > 0
}

// byCases chooses among instances by their guards. Where none applies it looks behind the head.
func (k lookup) byCases(possible []layout, at *path) *term {
	if k.simplifier.effort == settled || len(possible) == 0 {
		result := k.behind(at)
		if !result.Is(k.app) && (k.simplifier.spokenOf[k.memory.name] || k.simplifier.prover.options.Flatten && len(k.memory.layouts) > 0) {
			k.simplifier.equate(k.app, result, at)
		}
		return result
	}
	return k.simplifier.choose(possible[0].guard, at,
		func(at *path) *term { return k.simplifier.simplify(possible[0].value, at) },
		func(at *path) *term { return k.byCases(possible[1:], at) })
}

// behind tells a cell from what the loop has done so far, by three rules.
//
//   - A cell that no iteration so far has changed is as it was before the loop. The writes cover all
//     that the body changes, so after for i < n { m[i] := 0 } the cell m[n] is untouched.
//   - After iteration j - 1, a cell is what the body left in it: the body's own effect at j - 1. That
//     was worked out from the invariants, so it is used only once the loop is finished.
//   - If no two iterations change one cell, it still has the value that its writer left. Otherwise, as
//     in for i < n { m[i / 2] := x[i] }, a later iteration may have replaced that.
func (k lookup) behind(at *path) *term {
	if k.memory.effect == nil {
		return k.app
	}
	counter := k.memory.nest[len(k.memory.nest)-1]
	iteration := k.counters.In(counter)
	before := func(at *path) *term {
		return k.simplifier.simplify(cellAt(k.counters.In(k.memory.effect.before), k.index), at)
	}
	previous := func(at *path) *term {
		earlier := solver.Bind(k.memory.nest, k.app.Args)
		earlier[counter.ID] = solver.Sub(iteration, one)
		return k.simplifier.simplify(cellAt(earlier.In(k.memory.effect.after), k.index), at)
	}

	// Each write gets variables of its own, which stand for an iteration that changed the cell, if one did.
	var writes []layout
	var changed []*term
	for _, w := range k.memory.effect.writes {
		w = w.where(k.counters)
		if !k.simplifier.prover.holds(at, solver.Not(w.covers(k.index))) {
			w = w.renamed("writer " + solver.App("", solver.Bool, k.app, w.covers(k.index)).ID.String() + " ")
			writes, changed = append(writes, w), append(changed, w.covers(k.index))
		}
	}
	forgotten := k.finished && !k.memory.effect.described
	summarised := forgotten && k.memory.effect.summarised(k.simplifier.prover)
	switch {
	case len(writes) == 0:
		return before(at)
	case forgotten && !summarised && (k.isLastValue(iteration, at) || k.simplifier.unrolls(iteration, at)):
		return k.simplifier.choose(solver.Le(iteration, zero), at, before, previous)
	case k.simplifier.effort == settled || k.simplifier.effort == cases && !k.finished:
		return k.app
	}
	result := before(at.and(solver.Not(solver.Or(changed...))))
	for i, w := range writes {
		written := k.app
		if summarised && k.simplifier.effort >= history {
			written = k.simplifier.simplify(w.value, at.and(changed[i]))
		}
		result = solver.Ite(changed[i], written, result)
	}
	return result
}

// isLastValue reports whether the read is after the loop, of a register or of scratch that no
// iteration hands on to the next. Its value is then best told by the last iteration.
func (k lookup) isLastValue(iteration *term, at *path) bool {
	isCarried := func(w layout) bool {
		return len(solver.Find(func(t *term) bool { return t.Name == k.memory.name }, w.value)) > 0
	}
	return iteration.Is(k.simplifier.simplify(k.counters.In(k.memory.effect.iterations), at)) &&
		(k.memory.width > 0 || !slices.ContainsFunc(k.memory.effect.writes, isCarried))
}
