package search

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// fuseStages does away with a spec that feeds another, unless the hardware has a nest of loops for it.
func (s *searcher) fuseStages(at *state) *state {
	for let, ok := at.goal.(*syntax.Let); ok; let, ok = let.Body.(*syntax.Let) {
		user, _ := let.Body.(*syntax.Let)
		for user != nil && !syntax.Mentions(user.Value, let.Name) {
			user, _ = user.Body.(*syntax.Let)
		}
		if user == nil || s.isStage(at, let, user) {
			continue
		}
		why := "the hardware has no loops of its own for " + let.Name
		// Where only outer loops are shared, the spec stays a tensor inside those.
		fused := s.try(at, why, rewrite.Step{Rule: "float", Backward: true, Place: let.Name}, rewrite.Step{Rule: "fission", Backward: true, Place: let.Name})
		if fused != nil && namesTensor(fused.goal, let.Name) && isStored(s.compare(at).stages[let.Name]) {
			return fused
		}
		if inlined := s.try(at, why, rewrite.Step{Rule: "let", Backward: true, Place: let.Name}); inlined != nil {
			return inlined
		}
	}
	return nil
}

// isStage reports whether the hardware is done with a let before it starts on a user of it.
func (s *searcher) isStage(at *state, let, user *syntax.Let) bool {
	if !ir.Computes(s.model, let.Value) {
		return false
	}
	r := s.compare(at)
	made, watched := r.stages[let.Name]
	used := r.stages[user.Name]
	switch {
	case !watched || !ir.Computes(s.model, user.Value):
		return true
	case len(made) == 0 || len(used) == 0:
		return len(made) > 0
	}
	first, last := made[0].loops, used[len(used)-1].loops
	return len(first) == 0 || len(last) == 0 || first[0] != last[0]
}

// isStored reports whether the loop in which an element is made ends before the element is used.
func isStored(made []*event) bool {
	return len(made) > 0 && len(made[0].loops) > 0 && made[0].user != nil &&
		!slices.Contains(made[0].user.loops, made[0].loops[len(made[0].loops)-1])
}

func namesTensor(goal syntax.Expr, name string) bool {
	return syntax.Any(goal, func(e syntax.Expr) bool {
		let, ok := e.(*syntax.Let)
		return ok && let.Name == name && loopOf(let.Value, syntax.Map) != nil
	})
}

// loosen takes back a choice that may have been wrong: a numeric rule, while the goal makes a call
// that the hardware does not, and then the order of a sum's terms.
func (s *searcher) loosen(at *state) *state {
	for _, rule := range s.model.Rules {
		if !s.compare(at).contradicted {
			break
		}
		if next := s.try(at, "the hardware does not make this call", rewrite.Step{Rule: rule.Name, Backward: true}); next != nil {
			return next
		}
	}
	for _, p := range (path{at.goal}).paths() {
		if l := loopOf(p.last(), syntax.Reduce); l != nil && syntax.BinaryOf(l.Body, syntax.Add) != nil {
			if next := s.try(at, "the hardware adds in another order", rewrite.Step{Rule: "reduce", Backward: true, Place: l.Var}); next != nil {
				return next
			}
		}
	}
	return nil
}
