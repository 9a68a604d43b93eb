package tactics

import (
	"context"
	"slices"
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/product"
	"github.com/bolt-prover/bolt/core/syntax"
)

func checkTactic() Tactic {
	return Tactic{
		Name:     "check",
		Usage:    []string{"check", "check all-sizes", "check unroll"},
		Synopsis: "prove the mapping, or say why not",
		Details: "check proves it by induction at the present sizes, and check all-sizes for all that the assumes allow. " +
			"check unroll runs it on symbolic data, which needs no solver and none of the steps. When induction fails, " +
			"unrolling tells a wrong mapping from a false invariant, and that from one too weak.",
		Fails:   "only if there is no solver, or the sizes break an assume; otherwise it gives a verdict",
		Example: []string{"load flexasr/maxpool", "rewrite push-casts", "rewrite pool-max", "check"},
		parse:   arguments(parseCheck),
	}
}

func parseCheck(p *syntax.Parser) action {
	mode := ""
	if !p.Done() {
		word, modes := p.Phrase("all-sizes or unroll"), []string{"all-sizes", "unroll"}
		if mode = word.Name; !slices.Contains(modes, mode) {
			panic(syntax.Errorf(word.At, "there is no check %s", mode).Suggest(mode, modes))
		}
	}
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		started := time.Now()
		var report *Report
		var err error
		if mode == "unroll" && !w.AllSizes {
			report, err = w.unroll(ctx, s)
		} else if s, err = w.related(ctx, s); err == nil {
			report, err = w.induct(ctx, s, mode == "all-sizes" || w.AllSizes)
			if err == nil && report.Verdict.Outcome() != kernel.Proved {
				err = w.diagnose(ctx, s, report)
			}
		}
		if err != nil {
			return Outcome{}, err
		}
		s.Report = report
		report.finish(s, time.Since(started))
		return stepTo(s, ""), nil
	}
}

// induct has the kernel check the state's proof. It drops a derived invariant that fails, and tries again.
func (w *Workbench) induct(ctx context.Context, s State, allSizes bool) (*Report, error) {
	program, err := s.Program()
	if err != nil {
		return nil, err
	}
	attempt := kernel.Attempt{Derivation: s.Derivation, Set: s.Set, Options: w.options()}
	attempt.Options.Flatten = w.Flatten
	attempt.Options.Progress = func(done, total int) { w.progress("conditions", int64(done), int64(total)) }
	if allSizes {
		if w.Flatten {
			return nil, syntax.Errorf(syntax.Span{}, "flattening needs fixed sizes").WithHelp("leave out --quantifiers flatten, or all-sizes")
		}
		attempt.Symbolic = slices.DeleteFunc(s.Model.Settable(), func(name string) bool {
			_, pinned := w.Pinned[name]
			return pinned
		})
	}
	for {
		attempt.Invariants = program.ByLoop()
		verdict, evidence, err := kernel.Induct(ctx, attempt)
		report := &Report{Model: s.Model, Verdict: verdict, Evidence: evidence, Program: program}
		at := report.failedInvariant()
		if err != nil || at < 0 || program.Invariants[at].Origin != product.Derived {
			return report, err
		}
		program = program.Without(at)
	}
}
