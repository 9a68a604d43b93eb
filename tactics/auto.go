package tactics

import (
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/tactics/refute"
)

func autoTactic() Tactic {
	return Tactic{
		Name:     "auto",
		Usage:    []string{"auto [BUDGET]"},
		Synopsis: "find the rest of the proof, for all sizes",
		Details: "It first unrolls the mapping, and stops if that refutes it. Then it does align, relate and check all-sizes, from where " +
			"the proof stands. It records the ordinary steps that it found, so replay needs no search, and undo takes back one at a time. " +
			"If they prove the mapping at the present sizes only, it ends with check, and says so. BUDGET is align's.",
		Fails:   "only if there is no solver, or the sizes break an assume; otherwise it gives a verdict",
		Example: []string{"load flexasr/maxpool", "auto"},
		parse:   searching((*finder).auto),
	}
}

func (f *finder) auto() error {
	if refuted, err := f.refute(); refuted || err != nil {
		return err
	}
	if err := f.observe(); err != nil { // check tells of a missing solver, and may yet give a verdict
		f.say("%s", reason(err))
		return f.take("check")
	}
	plan, err := f.align()
	if err != nil {
		return err
	}
	if f.Relation.Mismatch == nil && len(plan.Left) == 0 {
		f.text = ""
	}
	proved, err := f.relate()
	if err != nil {
		return err
	}
	related := f.trail
	if !proved || f.Flatten {
		if err := f.take("check"); err != nil || f.Report.Verdict.Outcome() != kernel.Proved || f.Flatten {
			return err
		}
		f.trail = related
	}
	if err := f.take("check all-sizes"); err != nil || f.Report.Verdict.Outcome() != kernel.Unproved || f.AllSizes {
		return err
	}
	f.say("the proof holds at the present sizes only")
	for _, finding := range f.Report.Verdict.Findings {
		f.say("  for all sizes: %s", finding.Summary)
	}
	f.trail = related
	return f.take("check")
}

// refute unrolls the mapping, if that is quick, and makes a step of a refutation.
func (f *finder) refute() (refuted bool, err error) {
	started := time.Now()
	sizes, err := f.Sizes()
	if err != nil {
		return false, err
	}
	verdict, err := refute.Verify(f.ctx, f.Model, sizes, f.unrolling(diagnosisWork))
	if err != nil || verdict.Outcome() != kernel.Refuted {
		return false, err
	}
	f.Report = &Report{Model: f.Model, Verdict: verdict}
	f.Report.finish(f.State, time.Since(started))
	f.steps = append(f.steps, Step{"check unroll", f.State})
	return true, nil
}
