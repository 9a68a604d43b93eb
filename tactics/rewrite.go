package tactics

import (
	"context"
	"errors"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/rules"
)

func rewriteTactic() Tactic {
	return Tactic{
		Name:     "rewrite",
		Usage:    []string{"rewrite RULE [backward] [at PLACE] [from EXPR] [by SIZES] [to SIZES] [giving EXPR] [into NAMES]"},
		Synopsis: "change the IR by one rule",
		Details:  "show rules lists the rules, and help RULE explains one. Side conditions are proved at once for the present sizes, and again by check.",
		Fails:    "if the rule does not apply there, a side condition does not hold, or a sketch would lose its meaning",
		Example:  []string{"load flexasr/maxpool", "rewrite cols at c", "rewrite tile at c into v, j"},
		parse: arguments(func(p *syntax.Parser) action {
			step := rewrite.Parse(p)
			return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
				s, err := w.rewrite(ctx, s, step)
				return stepTo(s, ""), err
			}
		}),
	}
}

func (w *Workbench) rewrite(ctx context.Context, s State, step rewrite.Step) (State, error) {
	if _, err := s.Sizes(); err != nil {
		return s, err
	}
	next, err := s.Derivation.Rewrite(step)
	if err != nil {
		return s, rules.Advise(s.Model, s.Derivation.Goal(), step, err)
	}
	s.Derivation = next
	if err := w.proveLastRewrite(ctx, s); err != nil {
		return s, err
	}
	if s.Report = nil; s.Relation == nil {
		return s, nil
	}
	if s, err = s.alignedWith(ctx, s.Relation.Skeleton); err != nil {
		return s, err
	}
	if _, err := s.Program(); err != nil {
		if mistake := new(syntax.Error); errors.As(err, &mistake) {
			err = errors.New(mistake.Msg)
		}
		return s, syntax.Errorf(step.At, "after this rewrite, a sketch or an invariant would make no sense: %v", err).
			WithHelp("undo back to before it, and rewrite first")
	}
	return s, nil
}

// proveLastRewrite tells the user now what check would tell them later.
func (w *Workbench) proveLastRewrite(ctx context.Context, s State) error {
	prover, err := w.prover(ctx, s)
	if err != nil {
		return err
	}
	conditions, err := s.Derivation.Conditions(prover, len(s.Derivation.Steps())-1)
	if err != nil {
		return err
	}
	decisions, err := prover.Decide(conditions)
	if failure := (kernel.Evidence{Decisions: decisions}).Failure(); failure != nil {
		finding := kernel.Explain(*failure)
		at, help := syntax.Span{}, "choose another rule or other arguments, or state what is missing with assume"
		if failure.Kind == vc.Numerics {
			at, help = finding.At, "correct the rule, or the ideal meanings in it"
		}
		return syntax.Errorf(at, "%s", strings.Join(append([]string{finding.Summary}, finding.Details...), "; ")).WithHelp("%s", help)
	}
	return err
}
