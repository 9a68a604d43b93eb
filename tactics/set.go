package tactics

import (
	"context"
	"maps"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func setTactic() Tactic {
	return Tactic{
		Name:     "set",
		Usage:    []string{"set NAME=VALUE ..."},
		Synopsis: "give parameters values",
		Details:  "The steps so far stay. --set on the command line overrides this, and check all-sizes ignores it for application parameters.",
		Fails:    "if the sizes break an assume; set together those that depend on one another",
		Example:  []string{"load flexasr/maxpool", "set rows=51 cols=48"},
		parse:    arguments(parseSet),
	}
}

func parseSet(p *syntax.Parser) action {
	given := hex.Sizes{}
	for len(given) == 0 || !p.Done() {
		name := p.Name("a parameter")
		p.Accept("=")
		value := p.Operand()
		literal, ok := value.(*syntax.IntLit)
		if !ok {
			panic(syntax.Errorf(value.Span(), "the value of %s must be a whole number", name.Name).WithHelp("write set %s=16", name.Name))
		}
		given[name.Name] = literal.Value
		p.Accept(",")
	}
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		s.Set, s.Report = maps.Collect(maps.All(s.Set)), nil
		maps.Copy(s.Set, given)
		maps.Copy(s.Set, w.Pinned)
		sizes, err := s.Sizes()
		if err != nil {
			return Outcome{}, err
		}
		if s.Relation != nil { // its skeleton may depend on the sizes
			s.Relation = nil
			if s, err = w.related(ctx, s); err == nil {
				_, err = s.Program()
			}
		}
		if err == nil { // so may its summary
			s, err = w.resummarised(ctx, s)
		}
		return stepTo(s, s.Model.Name+" "+DescribeSizes(s.Model, sizes)+"\n"), err
	}
}
