package search

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// minimise drops each move, and each part of one, that is not needed to reach the same goal.
func (s *searcher) minimise(goal syntax.Expr, found *state) (kept []Move) {
	for rest := found.moves; len(rest) > 0 && s.ctx.Err() == nil; {
		move := rest[0]
		if rest = rest[1:]; s.reaches(goal, rest, found.goal) {
			continue
		}
		wanted, ok := rewrite.Try(s.model, goal, move.Step)
		if !ok { // a plainer step before it has done its work
			continue
		}
		for _, step := range plainer(s.model, move.Step) {
			if result, ok := rewrite.Try(s.model, goal, step); ok && (syntax.Equal(result.Goal, wanted.Goal) || s.reaches(result.Goal, rest, found.goal)) {
				move.Step, wanted = step, result
				break
			}
		}
		kept, goal = append(kept, move), wanted.Goal
	}
	return kept
}

// reaches reports whether those of the moves that apply lead from one goal to another.
func (s *searcher) reaches(goal syntax.Expr, moves []Move, target syntax.Expr) bool {
	const maxSkipped = 2
	skipped := 0
	for _, move := range moves {
		if result, ok := rewrite.Try(s.model, goal, move.Step); ok {
			goal = result.Goal
		} else if skipped++; skipped > maxSkipped {
			return false
		}
	}
	return syntax.Equal(goal, target)
}

// plainer lists a step with less said about its place, the plainest first.
func plainer(m *hex.Model, step rewrite.Step) (steps []rewrite.Step) {
	if step.From == nil && !slices.Contains([]string{"simplify", "guard-factors"}, step.Rule) {
		return nil
	}
	anywhere, atPlace, fromPart := step, step, step
	anywhere.Place, anywhere.From, atPlace.From, fromPart.Place = "", nil, nil, ""
	steps = []rewrite.Step{anywhere, atPlace}
	if step.From != nil {
		for _, atPlace.Place = range slices.Sorted(maps.Keys(syntax.FreeNames(step.From))) {
			if m.Input(atPlace.Place) != nil || m.Spec(atPlace.Place) != nil {
				steps = append(steps, atPlace)
			}
		}
	}
	return append(steps, fromPart)
}
