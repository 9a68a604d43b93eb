package tactics

import (
	"strings"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/search"
)

// maxHints bounds the rewrites that one hint shows.
const maxHints = 5

func hintTactic() Tactic {
	return Tactic{
		Name:     "hint",
		Usage:    []string{"hint"},
		Synopsis: "suggest what to do next",
		Details: "It shows the next rewrites on the way to the skeleton, best first, each with its reason. Every line has been tried after " +
			"those above it, so the first can be pasted, or all. Once the IR is aligned it shows the next sketch, and then check. " +
			"If no rewrite helps it shows summarise, and after that its best guess at an invariant for a loop with no closed form. It changes nothing.",
		Fails:   "if the mapping is wrong at all the small sizes tried, since the search follows a run of the hardware",
		Example: []string{"load flexasr/maxpool", "hint"},
		parse: arguments(func(*syntax.Parser) action {
			return searchWith(search.DefaultBudget, func(f *finder) error {
				err := f.hint()
				f.steps = nil
				return err
			})
		}),
	}
}

func (f *finder) hint() error {
	if f.Report != nil && f.Report.Verdict.Outcome() == kernel.Proved && len(f.Report.Verdict.Claim().Symbolic) > 0 {
		f.say("// the mapping is proved for all sizes; save writes the script")
		return nil
	}
	if f.Summary != nil {
		f.hintAfterSummary()
		return f.ctx.Err()
	}
	plan, err := f.align()
	if err != nil {
		return err
	}
	left := f.text
	if f.text = ""; len(plan.Moves) > 0 {
		f.hintRewrites(plan.Moves)
		return nil
	}
	if f.Relation.Mismatch != nil || len(plan.Left) > 0 {
		for line := range strings.Lines(left) {
			f.text += "// " + line
		}
		f.say("summarise  // no rewrite is left to suggest, and this route needs none")
		return nil
	}
	for _, l := range f.Unsketched() {
		next, why := f.relater().sketch(f.trail, l)
		if why == "" {
			f.say("%s  // %v", next.steps[len(next.steps)-1].Command, next.Sketches[len(f.Sketches)].Output)
			return nil
		}
		f.say("// %s", why)
	}
	if f.Report != nil && f.Report.Verdict.Outcome() == kernel.Proved {
		f.say("check all-sizes  // the mapping is proved at the present sizes")
	} else {
		f.say("check  // no rewrite or sketch is left to suggest")
	}
	return nil
}

// hintAfterSummary offers an invariant only if the proof needs one: the spec may have the same recurrence.
func (f *finder) hintAfterSummary() {
	if f.Summary.OpenLoops() != nil {
		if report, err := f.induct(f.ctx, f.State, !f.Flatten); err == nil && report.Verdict.Outcome() != kernel.Proved && f.hintInvariant() {
			return
		}
	}
	f.say("check all-sizes  // no invariant is left to suggest")
}

func (f *finder) hintRewrites(moves []search.Move) {
	shown, width := moves[:min(len(moves), maxHints)], 0
	for _, move := range shown {
		width = max(width, min(len(move.Step.String()), 32))
	}
	for _, move := range shown {
		f.say("rewrite %-*v  // %s", width, move.Step, move.Why)
	}
	if more := len(moves) - len(shown); more > 0 {
		f.say("// and %d more; align takes them all", more)
	}
}
