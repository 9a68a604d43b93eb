package tactics

import (
	"context"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func varyTactic() Tactic {
	return Tactic{
		Name:     "vary",
		Usage:    []string{"vary NAME, ..."},
		Synopsis: "name the parameters that all-sizes is about",
		Details:  "From here on, check all-sizes, summarise and auto keep every other parameter at its present value, as suits flags, addresses and tile sizes.",
		Fails:    "if a name is not one of the mapping's app-params",
		Example:  []string{"load matrix/matmul", "vary rows", "summarise", "check all-sizes"},
		parse:    arguments(parseVary),
	}
}

func parseVary(p *syntax.Parser) action {
	names := syntax.List(p, func() *syntax.Name { return p.Name("a parameter") })
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		s.Varying, s.Report = nil, nil
		for _, name := range names {
			if p := s.Model.Param(name.Name); p == nil || p.Kind != syntax.ApplicationParam {
				return Outcome{}, syntax.Errorf(name.At, "%s is not one of the mapping's integer app-params", name.Name).
					WithHelp("name the sizes to vary").Suggest(name.Name, s.Model.Settable())
			}
			s.Varying = append(s.Varying, name.Name)
		}
		s, err := w.resummarised(ctx, s)
		return stepTo(s, ""), err
	}
}
