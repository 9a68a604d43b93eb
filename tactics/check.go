package tactics

import (
	"context"
	"slices"
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/relate/product"
	"github.com/bolt-prover/bolt/tactics/witness"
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
		} else if s, err = w.checkable(ctx, s); err == nil {
			report, err = w.prove(ctx, s, mode == "all-sizes" || w.AllSizes)
		}
		if err != nil {
			return Outcome{}, err
		}
		s.Report = report
		report.finish(s, time.Since(started))
		return stepTo(s, ""), nil
	}
}

// checkable is the state with what its route needs for a check.
func (w *Workbench) checkable(ctx context.Context, s State) (State, error) {
	if _, err := s.Sizes(); err != nil || s.Summary != nil {
		return s, err
	}
	return w.related(ctx, s)
}

// prove is induction, with a diagnosis if it fails. A fault that shows at small sizes is looked for
// first, since the conditions of a wrong mapping can be slow to fail for all sizes.
func (w *Workbench) prove(ctx context.Context, s State, allSizes bool) (*Report, error) {
	if allSizes {
		if verdict, err := w.search(s).Probe(ctx); err != nil {
			return nil, err
		} else if verdict != nil {
			return &Report{Model: s.Model, Verdict: *verdict}, nil
		}
	}
	report, err := w.induct(ctx, s, allSizes)
	if err == nil && report.Verdict.Outcome() != kernel.Proved {
		err = w.diagnose(ctx, s, report)
	}
	return report, err
}

// search ranges over the application parameters that are not pinned. The state's sizes must be legal.
func (w *Workbench) search(s State) witness.Search {
	sizes, _ := s.Sizes()
	search := witness.Search{Model: s.Model, Sizes: hex.Sizes{}, Solver: w.Solver, Options: w.unrolling(0), Memo: &w.runs}
	for _, name := range s.Model.Settable() {
		search.Sizes[name] = sizes[name]
		_, pinned := w.Pinned[name]
		if !pinned && (s.Varying == nil || slices.Contains(s.Varying, name)) && s.Model.Param(name).Kind == syntax.ApplicationParam {
			search.Symbolic = append(search.Symbolic, name)
		}
	}
	return search
}

// induct has the kernel check the state's proof. It drops a derived invariant that fails, and tries again.
func (w *Workbench) induct(ctx context.Context, s State, allSizes bool) (*Report, error) {
	program, err := s.Program()
	if err != nil {
		return nil, err
	}
	attempt := kernel.Attempt{Derivation: s.Derivation, Set: s.Set, Ideal: s.Summary != nil, Options: w.options(), Require: w.Require}
	attempt.Options.Flatten = w.Flatten
	attempt.Options.Progress = func(done, total int) { w.progress("conditions", int64(done), int64(total)) }
	if allSizes {
		if w.Flatten {
			return nil, syntax.Errorf(syntax.Span{}, "flattening needs fixed sizes").WithHelp("leave out --quantifiers flatten, or all-sizes")
		}
		attempt.Symbolic = w.search(s).Symbolic
	}
	for {
		attempt.Invariants = program.ByLoop()
		verdict, evidence, err := kernel.Induct(ctx, attempt)
		report := &Report{Model: s.Model, Verdict: verdict, Evidence: evidence, Program: program, Summary: s.Summary}
		at := report.failedInvariant()
		if err != nil || at < 0 || program.Invariants[at].Origin != product.Derived {
			return report, err
		}
		program = program.Without(at)
	}
}
