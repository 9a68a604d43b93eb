package tactics

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func invariantTactic() Tactic {
	return Tactic{
		Name:     "invariant",
		Usage:    []string{"invariant LOOP: CLAIM"},
		Synopsis: "claim something of a loop's head",
		Details: "The claim must hold before each iteration, and after the last with the counter at its bound. It may start with forall, " +
			"and may use the hardware's state and counters, the inputs, and the IR's lets and accumulators. " +
			"Loop bounds, where-by counters, idle registers and whatever the loop does not write need no invariant.",
		Fails:   "if the loop is unknown or the claim does not type-check; whether it is true is for check to say",
		Example: []string{"load flexasr/maxpool", "invariant k: red_t == 2 * k"},
		parse: arguments(func(p *syntax.Parser) action {
			name := p.Name("a loop")
			p.Expect(":")
			claim := p.Expr()
			return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
				s, l, err := w.relatedAt(ctx, s, name)
				if err != nil {
					return Outcome{}, err
				}
				s.Manual, s.Report = append(slices.Clip(s.Manual), ManualInvariant{l.Name, claim}), nil
				if _, err = s.Program(); err == nil {
					s, err = w.resummarised(ctx, s)
				}
				return stepTo(s, ""), err
			}
		}),
	}
}
