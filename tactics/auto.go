package tactics

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/tactics/refute"
	"github.com/bolt-prover/bolt/tactics/witness"
)

func autoTactic() Tactic {
	return Tactic{
		Name:     "auto",
		Usage:    []string{"auto [BUDGET]"},
		Synopsis: "find the rest of the proof, for all sizes",
		Details: "It first unrolls the mapping, at the present sizes and at others, and stops if that refutes it. Then it does align, relate and " +
			"check all-sizes, from where the proof stands. Where that route fails it does summarise, infer if need be, and check all-sizes. It records the ordinary steps that it found, so replay needs no search, and undo takes back one at a time. " +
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
	if refuted, err := f.refuteElsewhere(witness.Search.Probe); refuted || err != nil {
		return err
	}
	start := f.trail
	err := f.prove()
	if f.ctx.Err() != nil || err == nil && f.Report.settlesAllSizes() {
		return cmp.Or(f.ctx.Err(), err)
	}
	reached, text := f.trail, f.text
	f.trail, f.text = start, ""
	if refuted, err := f.refuteElsewhere(witness.Search.Scour); refuted || err != nil {
		return err
	}
	f.trail, f.text = reached, text
	return err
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
	f.conclude("check unroll", &Report{Model: f.Model, Verdict: verdict}, started)
	return true, nil
}

// refuteElsewhere looks for other sizes at which the mapping is wrong, as check all-sizes would.
func (f *finder) refuteElsewhere(look func(witness.Search, context.Context) (*kernel.Verdict, error)) (refuted bool, err error) {
	if f.Flatten { // only the present sizes are asked about
		return false, nil
	}
	started := time.Now()
	f.progress(lookingForSizes, 0, 0)
	verdict, err := look(f.search(f.State), f.ctx)
	if err != nil || verdict == nil {
		return false, err
	}
	f.conclude("check all-sizes", &Report{Model: f.Model, Verdict: *verdict}, started)
	return true, nil
}

func (f *finder) conclude(command string, report *Report, started time.Time) {
	f.Report = report
	f.Report.finish(f.State, time.Since(started))
	f.steps = append(slices.Clip(f.steps), Step{command, f.State})
}

// settlesAllSizes reports whether a search for bad sizes would have nothing to add.
func (r *Report) settlesAllSizes() bool {
	outcome := r.Verdict.Outcome()
	return outcome == kernel.Refuted || outcome == kernel.Proved && len(r.Verdict.Claim().Symbolic) > 0
}
