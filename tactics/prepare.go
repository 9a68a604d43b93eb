package tactics

import (
	"context"

	"github.com/bolt-prover/bolt/core/induct/vc"
)

// Prepare does ahead of time the slow work that the next commands are likely to need, for a prompt
// to call while its user thinks. It changes no state. It must have ended before a command runs.
func (w *Workbench) Prepare(ctx context.Context, s State) {
	_ = Guard(func() error { // a command that needs this work will meet the same error, and report it
		s, err := w.related(ctx, s)
		if err != nil {
			return err
		}
		prover, err := w.prover(ctx, s)
		if err != nil {
			return err
		}
		scales, _ := prover.ScalesArePositive()
		rules, _ := prover.RulesAreSound(s.Model.Rules)
		if _, err := prover.Decide(append(scales, rules...)); err != nil {
			return err
		}
		for _, l := range s.Unsketched() {
			_, _ = s.Relation.Lockstep(ctx, l)
		}
		return nil
	})
}

// prover works at the state's own sizes.
func (w *Workbench) prover(ctx context.Context, s State) (*vc.Prover, error) {
	sizes, err := s.Sizes()
	if err != nil {
		return nil, err
	}
	region, err := vc.NewRegion(s.Model, sizes, nil)
	if err != nil {
		return nil, err
	}
	return vc.NewProver(ctx, region, w.options()), nil
}
