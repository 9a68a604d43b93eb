package tactics

import (
	"context"
	"fmt"
	"maps"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/refute"
)

// diagnosisWork bounds the multiply-adds unrolled to explain a failed proof, to a few seconds' worth.
const diagnosisWork = 10_000_000

const lookingForSizes = "looking for sizes at which the mapping is wrong"

func (w *Workbench) unrolling(maxWork int64) unroll.Options {
	return unroll.Options{MaxWork: maxWork, Require: w.Require, Hasty: maxWork > 0, Progress: func(p unroll.Progress) { w.progress(p.Stage, p.Done, p.Total) }}
}

func (w *Workbench) unroll(ctx context.Context, s State) (*Report, error) {
	sizes, err := s.Sizes()
	if err != nil {
		return nil, err
	}
	verdict, err := refute.Verify(ctx, s.Model, sizes, w.unrolling(0))
	return &Report{Model: s.Model, Verdict: verdict}, err
}

// diagnose says why induction failed: the mapping is wrong, an invariant is false, or the
// invariants are true but too weak.
func (w *Workbench) diagnose(ctx context.Context, s State, report *Report) error {
	search, failure := w.search(s), report.Evidence.Failure()
	if report.Verdict.Short {
		return w.diagnosePrecision(ctx, s, report)
	} else if failure == nil {
		return nil
	}
	sizes := search.Sizes
	if len(report.Verdict.Claim().Symbolic) > 0 {
		w.progress(lookingForSizes, 0, 0)
		suspect, err := search.Suspect(ctx, failure.Denial)
		if err != nil {
			return err
		}
		if verdict, err := search.Refute(ctx, suspect); err != nil || verdict != nil {
			report.refute(verdict)
			return err
		}
		if suspect != nil {
			sizes = suspect
		}
	}
	options := w.unrolling(diagnosisWork)
	options.MayBeEmpty = !maps.Equal(sizes, search.Sizes)
	verdict, err := refute.Verify(ctx, s.Model, sizes, options)
	switch {
	case err != nil:
		return ctx.Err()
	case verdict.Outcome() == kernel.Refuted:
		report.refute(&verdict)
	case verdict.Outcome() == kernel.Unproved:
		report.note(kernel.Finding{Summary: "unrolling cannot tell whether the mapping is right: " + verdict.Findings[0].Summary})
	default:
		if err := w.blameProof(ctx, s, sizes, report); err != nil || len(report.Verdict.Claim().Symbolic) > 0 {
			return err
		}
		return w.warnOfOtherSizes(ctx, s, report)
	}
	return nil
}

// diagnosePrecision looks for a run in bits that shows why a proof falls short of the precision required.
func (w *Workbench) diagnosePrecision(ctx context.Context, s State, report *Report) error {
	search := w.search(s)
	verdict, err := refute.Verify(ctx, s.Model, search.Sizes, w.unrolling(diagnosisWork))
	if err == nil && verdict.Outcome() == kernel.Refuted {
		report.Verdict = verdict
		return nil
	} else if err == nil && verdict.Outcome() == kernel.Proved {
		report.note(kernel.Finding{Summary: fmt.Sprintf("unrolling shows the precision %v %s", verdict.Claim().Precision, DescribeSizes(s.Model, search.Sizes))})
	}
	if len(report.Verdict.Claim().Symbolic) == 0 {
		return ctx.Err()
	}
	w.progress(lookingForSizes, 0, 0)
	wrong, err := search.Scour(ctx)
	if wrong != nil {
		report.Verdict = *wrong
	}
	return err
}

// warnOfOtherSizes spares the user mending the proof of a mapping that is right at these sizes by luck.
func (w *Workbench) warnOfOtherSizes(ctx context.Context, s State, report *Report) error {
	verdict, err := w.search(s).Probe(ctx)
	if verdict != nil {
		report.note(kernel.Finding{
			Summary: "but the mapping is wrong " + DescribeSizes(s.Model, verdict.Claim().Sizes),
			Details: []string{verdict.Findings[0].Summary, "check all-sizes shows the counterexample"},
		})
	}
	return err
}

// refute puts a refutation in place of the failed induction, and keeps the condition that failed.
func (r *Report) refute(verdict *kernel.Verdict) {
	if verdict != nil {
		failed := r.Verdict.Findings[0]
		failed.Summary = "induction " + failed.Summary
		if len(r.Verdict.Claim().Symbolic) > 0 {
			failed.Summary, failed.Details = "for all sizes, "+failed.Summary, nil // its values were at other sizes
		}
		r.Verdict = *verdict
		r.note(failed)
	}
}

func (r *Report) note(f kernel.Finding) { r.Verdict.Findings = append(r.Verdict.Findings, f) }

// blameProof finds what is wrong with the proof of a mapping that is right at these sizes.
func (w *Workbench) blameProof(ctx context.Context, s State, set hex.Sizes, report *Report) error {
	right := "unrolling shows that the mapping is right " + DescribeSizes(s.Model, set)
	if kind := report.Evidence.Failure().Kind; kind == vc.SideCondition || kind == vc.Numerics {
		report.note(kernel.Finding{Summary: right + ", so it is a rewrite that does not hold"})
		return nil
	}
	sizes, err := s.Model.Sizes(set)
	if err != nil {
		return err
	}
	falsehood, err := refute.CheckInvariants(ctx, s.Model, sizes, report.Program.Body(), w.unrolling(diagnosisWork))
	switch {
	case err != nil:
		report.note(kernel.Finding{Summary: right, Details: []string{"its invariants could not be run: " + err.Error()}})
	case falsehood != nil:
		finding := kernel.Finding(falsehood.Finding)
		if falsehood.Claim.Why != "" {
			finding.Summary = fmt.Sprintf("this invariant of loop %s is false at %v: %s",
				falsehood.Loop.Var, append(falsehood.Counters, falsehood.Element...), falsehood.Claim.Why)
		}
		report.note(finding)
		report.note(kernel.Finding{Summary: right + ", so it is the invariant that needs mending"})
	case s.Summary != nil:
		report.Verdict.Findings = append(report.Verdict.Findings, s.Summary.findings(report.Evidence.Failure(), right)...)
	case report.Evidence.Failure().Denial == nil: // the solver found no model, it only gave up
		report.note(kernel.Finding{Summary: right + ", and its invariants are true there"})
	default:
		report.note(kernel.Finding{Summary: right + ", and its invariants are true there but too weak", Details: append(s.weaknesses(), "or try summarise, which needs no alignment")})
	}
	return ctx.Err()
}

func (s State) weaknesses() (advice []string) {
	if s.Relation.Mismatch != nil {
		return []string{"rewrite further: " + s.Relation.String()}
	}
	for _, l := range s.Unsketched() {
		advice = append(advice, "try sketch "+l.Name+" lockstep")
	}
	if advice == nil {
		advice = []string{"add an invariant; show invariants lists those in force"}
		if syntax.Any(s.Derivation.Goal(), accumulates) {
			advice[0] = "see that the IR adds in the hardware's order, or " + advice[0]
		}
	}
	return advice
}

func accumulates(e syntax.Expr) bool {
	loop, ok := e.(*syntax.Loop)
	return ok && (loop.Kind == syntax.Sum || loop.Kind == syntax.Reduce)
}
