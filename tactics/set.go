package tactics

import (
	"context"
	"maps"
	"math/big"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func setTactic() Tactic {
	return Tactic{
		Name:     "set",
		Usage:    []string{"set NAME=VALUE ..."},
		Synopsis: "give parameters values",
		Details:  "The steps so far stay; a real parameter must be set before any. --set on the command line overrides this, and check all-sizes ignores it for application parameters.",
		Fails:    "if the sizes break an assume; set together those that depend on one another",
		Example:  []string{"load flexasr/maxpool", "set rows=51 cols=48"},
		parse:    arguments(parseSet),
	}
}

func parseSet(p *syntax.Parser) action {
	given, values := hex.Sizes{}, hex.Values{}
	for len(values) == 0 || !p.Done() {
		name := p.Name("a parameter")
		p.Accept("=")
		value := p.Operand()
		if literal, ok := value.(*syntax.IntLit); ok {
			given[name.Name] = literal.Value
		}
		number, isNumber := new(big.Rat).SetString(value.Span().Text())
		if _, isInteger := given[name.Name]; !isNumber && !isInteger {
			panic(syntax.Errorf(value.Span(), "the value of %s must be a whole number, or a decimal for a real parameter", name.Name).WithHelp("write set %s=16", name.Name))
		} else if isInteger {
			number = big.NewRat(given[name.Name], 1)
		}
		values[name.Name] = exact.FromRat(number)
		p.Accept(",")
	}
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		s, err := w.withValues(s, values, given)
		if err != nil {
			return Outcome{}, err
		}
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

// withValues starts again with other real parameters, if any are among the values. The goal has them as literals.
func (w *Workbench) withValues(s State, values hex.Values, integers hex.Sizes) (State, error) {
	if s.Model == nil {
		return s, nil
	}
	reals := maps.Clone(values)
	maps.DeleteFunc(reals, func(name string, _ exact.Num) bool {
		_, isInteger := integers[name]
		return isInteger && !s.Model.IsConstant(name)
	})
	if len(reals) == 0 {
		return s, nil
	} else if len(s.Derivation.Steps())+len(s.Sketches)+len(s.Manual) > 0 || s.Summary != nil {
		return s, syntax.Errorf(syntax.Span{}, "the steps so far rest on the values of the real parameters").WithHelp("set those straight after load")
	}
	maps.Copy(reals, w.Values)
	m, err := s.Model.With(reals)
	if err != nil {
		return s, err
	}
	fresh, err := w.Start(m)
	fresh.Set = s.Set
	return fresh, err
}
