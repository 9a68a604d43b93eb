package tactics

import (
	"context"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func summariseTactic() Tactic {
	return Tactic{
		Name:     "summarise",
		Usage:    []string{"summarise"},
		parse: arguments(func(*syntax.Parser) action {
			return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
				s.Ideal, s.Report = true, nil
				return stepTo(s, ""), nil
			}
		}),
	}
}
