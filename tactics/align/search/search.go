// Package search finds the rewrites that align a goal with the hardware. It runs the hardware once,
// at small sizes and on random numbers. Any goal can then be evaluated on the same numbers: its
// values tell which of the hardware's calls it means, and its counters which loops. The search only
// proposes steps, so nothing here is trusted.
package search

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// DefaultBudget is the number of rewrites that a search may try.
const DefaultBudget = 10_000

// maxPhase bounds the rounds of one phase, should its moves undo one another.
const maxPhase = 100

// A Move is a rewrite, and the reason for it.
type Move struct {
	Step rewrite.Step
	Why  string
}

// A Plan is the outcome of a search.
type Plan struct {
	Moves []Move
	// Tried counts the rewrites tried, and Exhausted says that they used up the budget.
	Tried     int
	Exhausted bool
	// Left words what the hardware computes and the IR, after the moves, does not.
	Left []string
}

// Options bound a search, and follow it.
type Options struct {
	Budget   int
	Progress func(tried int) // may be nil
}

// A state is a goal, and the moves that led to it. It is never changed, but for its comparison.
type state struct {
	goal       syntax.Expr
	moves      []Move
	comparison *comparison
}

// A searcher runs inside its prover's Within, which catches what stops that.
type searcher struct {
	*Observation
	Options
	ctx   context.Context
	tried int
}

// Align looks for the rewrites that give a goal the hardware's loops and calls. The same goal and
// budget always give the same plan. If there is no whole alignment, the plan goes as far as it can.
func (o *Observation) Align(ctx context.Context, goal syntax.Expr, options Options) (plan Plan, err error) {
	s := &searcher{Observation: o, Options: options, ctx: ctx}
	err = o.skeleton.Prover.Within(ctx, func() {
		start := &state{goal: goal}
		best := s.complete(start)
		if !s.isAligned(best) {
			if loosened := s.repeat(start, s.loosen); loosened != start {
				if other := s.complete(loosened); s.isAligned(other) {
					best = other
				}
			}
		}
		plan = Plan{Moves: s.minimise(goal, best), Tried: s.tried, Left: s.left(best)}
		plan.Exhausted = s.isSpent() && !s.isAligned(best)
	})
	if ctx.Err() != nil {
		return Plan{}, ctx.Err()
	}
	return plan, err
}

// complete goes through the phases: those that need the laws of the reals, rounding, and loop motion.
func (s *searcher) complete(from *state) *state {
	return s.repeat(s.round(s.repeat(s.repeat(from, s.fuseStages), s.shapeSums)), s.moveLoops)
}

// repeat takes a phase's moves until it has no more, or comes back to a goal.
func (s *searcher) repeat(at *state, phase func(*state) *state) *state {
	seen := map[string]bool{at.goal.String(): true}
	for next := phase(at); next != nil && !seen[next.goal.String()] && len(seen) < maxPhase; next = phase(at) {
		at, seen[next.goal.String()] = next, true
	}
	return at
}

func (s *searcher) isAligned(at *state) bool {
	a, err := s.skeleton.Align(s.ctx, at.goal)
	return err == nil && a.Mismatch == nil && len(s.left(at)) == 0
}

func (s *searcher) isSpent() bool { return s.tried >= s.Budget || s.ctx.Err() != nil }

func (s *searcher) compare(at *state) *comparison {
	if at.comparison == nil {
		at.comparison = s.Observation.compare(s.ctx, at.goal)
	}
	return at.comparison
}

// try takes steps in turn. It gives nil if one does not apply for all sizes, if the budget is
// spent, or if there is no state to start from.
func (s *searcher) try(at *state, why string, steps ...rewrite.Step) *state {
	for _, step := range steps {
		if at == nil || s.isSpent() {
			return nil
		}
		if s.tried++; s.Progress != nil {
			s.Progress(s.tried)
		}
		result, ok := rewrite.Try(s.model, at.goal, step)
		if !ok || !s.holdForAllSizes(result.Conditions) {
			return nil
		}
		at = &state{goal: result.Goal, moves: append(slices.Clip(at.moves), Move{step, why})}
	}
	return at
}

// also is try for a step that may be left out.
func (s *searcher) also(at *state, why string, step rewrite.Step) *state {
	if next := s.try(at, why, step); next != nil {
		return next
	}
	return at
}

func (s *searcher) holdForAllSizes(claims []syntax.Claim) bool {
	if len(claims) == 0 {
		return true
	}
	conditions, err := s.skeleton.Prover.Claims(claims)
	if err != nil {
		return false
	}
	decisions, err := s.skeleton.Prover.Decide(conditions)
	return err == nil && !slices.ContainsFunc(decisions, func(d vc.Decision) bool { return !d.Proved })
}

// equal reports whether two expressions over the parameters are equal for all sizes.
func (s *searcher) equal(a, b syntax.Expr) bool {
	if !isStatic(s.model, a) || !isStatic(s.model, b) {
		return false
	}
	prover := s.skeleton.Prover
	differs, err := s.model.Eval(syntax.Bin(a, syntax.Ne, b), s.samples[0].sizes)
	return err == nil && differs == 0 && prover.Holds(s.skeleton.Steps[0], solver.Eq(prover.Region().Term(a, nil), prover.Region().Term(b, nil)))
}

// A namer hands out names for new binders.
type namer struct{ bound, avoided map[string]bool }

// namer avoids the names in a goal, but for those that the step at hand does away with.
func (s *searcher) namer(at *state, freed ...string) namer {
	bound := s.model.GlobalNames()
	syntax.Inspect(at.goal, func(e syntax.Expr) bool {
		for _, name := range syntax.Binds(e) {
			bound[name] = bound[name] || loopOf(e, syntax.Forall) == nil && !slices.Contains(freed, name)
		}
		return true
	})
	avoided := maps.Clone(bound)
	for _, name := range freed {
		avoided[name] = true
	}
	for _, scope := range s.model.LoopScopes(s.model.Inline()) {
		for name := range scope {
			avoided[name] = true
		}
	}
	return namer{bound, avoided}
}

// fresh gives a name that neither side has.
func (n namer) fresh(like string) string { return syntax.Fresh(like, n.avoided) }

// counter names a loop after the hardware's, if it has just one and the name is free.
func (n namer) counter(ds digits, like string) string {
	if len(ds) != 1 {
		return n.fresh(like)
	}
	name := ds[0].loop.Name
	if n.bound[name] {
		return n.fresh(name)
	}
	n.bound[name] = true
	return name
}

func (s *searcher) left(at *state) (lines []string) {
	r := s.compare(at)
	if r.contradicted {
		return []string{"the IR makes a call that the hardware does not, so undo the rewrite that brought it in"}
	}
	for _, p := range (path{at.goal}).paths() {
		if fns := r.open[p.last()]; fns != nil {
			lines = append(lines, fmt.Sprintf("no numeric rule was found that turns %v into a call of %s", p.last(), fns[0]))
		}
	}
	return lines
}
