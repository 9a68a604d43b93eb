package report

import (
	"strings"

	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/relate/product"
)

// A relatedLoop is what a proof says of one loop's head.
type relatedLoop struct {
	Head       string
	Number     int
	Sketches   []string
	Invariants []invariant
	// Derived are those that Bolt adds by itself.
	Derived []invariant
}

type invariant struct {
	Origin product.Origin
	Text   string
	Failed bool
}

// relatedLoops lists the invariants that the check used or, with no check, would use.
func relatedLoops(s tactics.State, report *tactics.Report) (loops []relatedLoop) {
	if s.Relation == nil {
		return nil
	}
	program, _ := s.Program() // if there is none, the finding says why
	failed := -1
	if report != nil && report.Program.Model != nil {
		program = report.Program
		if failure := report.Evidence.Failure(); failure != nil {
			failed = program.Find(failure.Loop, failure.Invariant)
		}
	}
	for _, l := range s.Relation.Skeleton.All {
		related := relatedLoop{Head: l.For().Head(), Number: l.Number}
		for _, sketch := range s.Sketches {
			if sketch.Loop == l.Name {
				related.Sketches = append(related.Sketches, strings.Join(sketch.Lines(), "\n  "))
			}
		}
		for _, implied := range product.Implied(s.Model, l.For()) {
			related.Derived = append(related.Derived, invariant{product.Derived, implied, false})
		}
		for i, in := range program.Invariants {
			if shown := (invariant{in.Origin, in.Claim.Why, i == failed}); in.Loop == l.Name && in.Origin == product.Derived {
				related.Derived = append(related.Derived, shown)
			} else if in.Loop == l.Name {
				related.Invariants = append(related.Invariants, shown)
			}
		}
		if related.Sketches != nil || related.Invariants != nil {
			loops = append(loops, related)
		}
	}
	return loops
}
