package tactics

import (
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// An attempt is where a route of auto ended, and what it had to say.
type attempt struct {
	trail
	text string
}

func (f *finder) attempted() attempt { return attempt{f.trail, f.text} }

func (f *finder) resume(a attempt) { f.trail, f.text = a.trail, a.text }

// prove takes the steps of a proof, and ends with the best check that they pass. The paper's route
// goes first, since it also fixes where the hardware rounds.
func (f *finder) prove() error {
	if f.Summary != nil {
		return f.bySummary()
	}
	start := f.attempted()
	if err := f.observe(); err != nil && f.Solver.Available() != nil { // check tells of a missing solver
		f.say("%s", reason(err))
		return f.take("check")
	}
	related, err := f.byAlignment()
	if err != nil {
		return err
	}
	aligned := f.attempted()
	if related && f.Flatten {
		return f.take("check")
	} else if related {
		if proved, err := f.provesAllSizes(); proved || err != nil {
			return err
		}
	}
	f.resume(start)
	if err := f.bySummary(); err != nil || f.Report.settlesAllSizes() || !related {
		return err
	}
	f.resume(aligned)
	if settled, err := f.checkAllSizes(); settled || err != nil {
		return err
	}
	return f.settleForPresentSizes(aligned.trail)
}

// provesAllSizes takes check all-sizes if that proves the mapping. It spends nothing on explaining a
// failure, since the other route may yet succeed.
func (f *finder) provesAllSizes() (proved bool, err error) {
	started := time.Now()
	report, err := f.induct(f.ctx, f.State, true)
	if err != nil || report.Verdict.Outcome() != kernel.Proved {
		return false, f.ctx.Err()
	}
	f.conclude("check all-sizes", report, started)
	return true, nil
}

// byAlignment takes the steps of the paper's route, and reports whether they prove the mapping at the
// present sizes. It gives up as soon as the IR cannot be aligned.
func (f *finder) byAlignment() (proved bool, err error) {
	if f.observation == nil {
		return false, f.ctx.Err()
	}
	plan, err := f.align()
	if err != nil || !f.needsPrecision() && (f.Relation.Mismatch != nil || len(plan.Left) > 0) {
		return false, f.ctx.Err()
	}
	proved, _ = f.relate() // what stops this route need not stop the other
	f.text = ""            // a loop that got no sketch needed none, or the other route takes over
	return proved, f.ctx.Err()
}

// needsPrecision reports whether more than the ideal meanings is required. Only the paper's route follows
// the ranges of sums, so it is then worth a try even with loops left over.
func (f *finder) needsPrecision() bool { return max(f.Require, f.Model.Required()) > hex.Ideal }

// bySummary takes the route that needs no alignment.
func (f *finder) bySummary() error {
	if f.Summary == nil {
		if err := f.take("summarise"); err != nil {
			return err
		}
	}
	if f.text = ""; f.Flatten {
		return f.take("check")
	}
	ready := f.trail
	if settled, err := f.checkAllSizes(); settled || err != nil {
		return err
	}
	failed := f.trail
	f.trail = ready
	if err := f.infer(); err != nil {
		return err
	}
	if len(f.steps) == len(ready.steps) {
		f.trail = failed
		return f.settleForPresentSizes(ready)
	}
	ready = f.trail
	if settled, err := f.checkAllSizes(); settled || err != nil {
		return err
	}
	return f.settleForPresentSizes(ready)
}

// checkAllSizes reports whether that check proves or refutes the mapping.
func (f *finder) checkAllSizes() (settled bool, err error) {
	if err := f.take("check all-sizes"); err != nil {
		return false, err
	}
	return f.Report.Verdict.Outcome() != kernel.Unproved, nil
}

// settleForPresentSizes puts check in place of a check all-sizes that failed, and says what is lost.
func (f *finder) settleForPresentSizes(unchecked trail) error {
	if f.AllSizes {
		return nil
	}
	findings := f.Report.Verdict.Findings
	f.trail = unchecked
	if err := f.take("check"); err != nil || f.Report.Verdict.Outcome() != kernel.Proved {
		return err
	}
	f.say("the proof holds at the present sizes only")
	for _, finding := range findings {
		f.say("  for all sizes: %s", finding.Summary)
	}
	return nil
}
