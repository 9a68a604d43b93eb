package tactics

import (
	"context"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func extractTactic() Tactic {
	return Tactic{
		Name:     "extract-skeleton",
		Usage:    []string{"extract-skeleton"},
		Synopsis: "find the loops in which the hardware computes",
		Details: "The skeleton is the shape that rewrites should give the IR. It leaves out the loops that only move data. " +
			"A map has no accumulator, a reduce has one, and a loop may match either. The other tactics extract it if they need it.",
		Fails:   "if there is no solver, or the sizes break an assume",
		Example: []string{"load flexasr/maxpool", "extract-skeleton"},
		parse: arguments(func(*syntax.Parser) action {
			return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
				s, err := w.related(ctx, s)
				return stepTo(s, ""), err
			}
		}),
	}
}
