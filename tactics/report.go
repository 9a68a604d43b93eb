package tactics

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/relate/product"
)

// A Report is a verdict, and how it was reached.
type Report struct {
	Model   *hex.Model
	Verdict kernel.Verdict
	Stats   Stats
	// Evidence and Program are those of the attempt at induction, if there was one.
	Evidence kernel.Evidence
	Program  product.Program
	// Summary is nil unless that attempt took the route that needs no alignment.
	Summary *Summary
}

// Stats are the figures of a proof that --json gives.
type Stats struct {
	SkeletonLoops    int     `json:"skeleton_loops"`
	AlignedLoops     int     `json:"aligned_loops"`
	ProductLoops     int     `json:"product_loops"`
	Rewrites         int     `json:"rewrites"`
	Sketches         int     `json:"sketches"`
	ManualInvariants int     `json:"manual_invariants"`
	Conditions       int     `json:"conditions"`
	Queries          int     `json:"queries"`
	Seconds          float64 `json:"seconds"`
}

// Stats gives the figures that do not depend on a check.
func (s State) Stats() Stats {
	stats := Stats{Rewrites: len(s.Derivation.Steps()), Sketches: len(s.Sketches), ManualInvariants: len(s.Manual)}
	if r := s.Relation; r != nil {
		stats.SkeletonLoops, stats.AlignedLoops = len(r.Skeleton.Loops), r.Aligned
		stats.ProductLoops = len(r.Skeleton.All) + irLoops(r.Goal) - len(r.Pairs)
	}
	return stats
}

func irLoops(goal syntax.Expr) (count int) {
	syntax.Inspect(goal, func(e syntax.Expr) bool {
		if loop, ok := e.(*syntax.Loop); ok && loop.Kind != syntax.Forall {
			count++
		}
		return true
	})
	return count
}

func (r *Report) finish(s State, took time.Duration) {
	r.Stats = s.Stats()
	r.Stats.Conditions, r.Stats.Queries = len(r.Evidence.Decisions), r.Evidence.Queries
	r.Stats.Seconds = float64(took.Milliseconds()) / 1000
}

// failedInvariant gives the place in Program.Invariants of the one that could not be shown, or -1.
func (r *Report) failedInvariant() int {
	if failure := r.Evidence.Failure(); failure != nil && failure.Invariant > 0 {
		return r.Program.Find(failure.Loop, failure.Invariant)
	}
	return -1
}

// Subject is what follows the outcome on a verdict's first line.
func (r *Report) Subject() string {
	claim := r.Verdict.Claim()
	sizes := DescribeSizes(r.Model, claim.Sizes)
	if len(claim.Symbolic) > 0 {
		fixed := strings.Replace(sizes, "for ", "with ", 1)
		sizes = strings.TrimSpace("for all " + strings.Join(claim.Symbolic, ", ") + " " + fixed)
	}
	if claim.Shard.Count > 0 {
		sizes = fmt.Sprintf("shard %d/%d of %s only  %s", claim.Shard.Index, claim.Shard.Count, claim.Digest, sizes)
	}
	return strings.TrimSpace(claim.Mapping + "  " + sizes)
}

// Method says how the verdict was reached.
func (r *Report) Method() string {
	if r.Verdict.Claim().Engine == kernel.Unrolling {
		return fmt.Sprintf("by unrolling, %.1f s", r.Stats.Seconds)
	}
	if r.Verdict.Claim().Engine == kernel.Fingerprints {
		return fmt.Sprintf("by fingerprints, %.1f s", r.Stats.Seconds)
	}
	if r.Summary != nil {
		return fmt.Sprintf("by induction under the ideal meanings: %s, %s, %.1f s", hex.Count(r.Stats.ManualInvariants, "invariant", "invariants"),
			hex.Count(r.Stats.Conditions, "condition", "conditions"), r.Stats.Seconds)
	}
	return fmt.Sprintf("by induction: %d of %d loops aligned, %s, %s, %.1f s", r.Stats.AlignedLoops, r.Stats.SkeletonLoops,
		hex.Count(r.Stats.Rewrites, "rewrite", "rewrites"), hex.Count(r.Stats.Conditions, "condition", "conditions"), r.Stats.Seconds)
}

// Precision says how much of the hardware's arithmetic a proof covers.
func (r *Report) Precision() string {
	switch claim := r.Verdict.Claim(); {
	case claim.Precision == hex.Bits:
		return "precision bits: the hardware gives exactly the spec's value"
	case claim.Precision == hex.Ideal:
		return "precision ideal: right under the ideal meanings only"
	case claim.ErrorBound.IsInf():
		return "precision rounding: right but for rounding, whose error is not bounded here"
	default:
		return fmt.Sprintf("precision rounding: right but for rounding, to within %s of the output", steps(claim.ErrorBound))
	}
}

// steps rounds a bound up, to four digits.
func steps(bound exact.Num) string {
	if bound == exact.One {
		return "1 step"
	}
	unit := exact.One
	for ten := exact.Int(10); bound.Sign() > 0 && bound.Cmp(unit.Mul(exact.Int(1000))) < 0; {
		unit = unit.Div(ten)
	}
	return strconv.FormatFloat(bound.Div(unit).Ceil().Mul(unit).Float(), 'g', -1, 64) + " steps"
}

// Lines is the verdict below its first line: the method, the region, and then what a proof assumes
// or why there is none.
func (r *Report) Lines() []string {
	lines := []string{r.Method()}
	if r.Verdict.Outcome() == kernel.Proved {
		for i, line := range r.Verdict.Claim().Region {
			lines = append(lines, map[bool]string{true: "where ", false: "      "}[i == 0]+line)
		}
		lines = append(lines, r.Precision())
		if inputs := r.Verdict.Claim().Inputs; inputs != nil {
			lines = append(lines, "for "+strings.Join(inputs, "; "))
		}
		return append(lines, r.Verdict.Claim().Assumptions...)
	}
	for _, finding := range r.Verdict.Findings {
		if finding.At.Source != nil {
			finding.Summary = fmt.Sprintf("%v: %s", finding.At, finding.Summary)
		}
		lines = append(lines, finding.Summary)
		for _, detail := range finding.Details {
			lines = append(lines, "  "+detail)
		}
	}
	return lines
}

// String is the whole verdict.
func (r *Report) String() string {
	return fmt.Sprintf("%v  %s\n  %s\n", r.Verdict.Outcome(), r.Subject(), strings.Join(r.Lines(), "\n  "))
}
