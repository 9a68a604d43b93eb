// Package kernel alone says "proved". Tactics and searches propose steps and invariants; the kernel
// has them checked, so that a bug outside it and the engines that it calls can only cost a proof.
package kernel

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An Outcome is the first word of a verdict.
type Outcome int

// The outcomes. The zero Verdict is Unproved.
const (
	Unproved Outcome = iota
	Proved
	Refuted
)

func (o Outcome) String() string { return [...]string{"unproved", "proved", "refuted"}[o] }

// ExitCode is what a command ends with, if this is its only verdict.
func (o Outcome) ExitCode() int { return [...]int{Proved: 0, Refuted: 1, Unproved: 3}[o] }

// An Engine is a way to reach a verdict.
type Engine string

// The engines.
const (
	Induction    Engine = "induction"
	Unrolling    Engine = "unroll"
	Fingerprints Engine = "fingerprint"
)

// A Verdict is what the kernel found of a mapping. Only the kernel can set its outcome.
type Verdict struct {
	outcome Outcome
	claim   Claim
	// aboutIdeals are the assumptions that a proof in bits does without.
	aboutIdeals []string
	// Findings say why a mapping is refuted or unproved, the most useful first.
	Findings []Finding
	// Short says that induction has proved it under the ideal meanings, but not at the precision required.
	Short bool
	// Unrolled has the counterexample, the warnings and the counts of the unrolling engine.
	Unrolled unroll.Report
}

// A Claim is what a verdict is about.
type Claim struct {
	Mapping string
	Engine  Engine
	// Sizes has the fixed hardware and application parameters; Symbolic names the others, which
	// range over all that the mapping's assumes allow.
	Sizes    hex.Sizes
	Symbolic []string
	// Region has those assumes, if there is a symbolic parameter.
	Region []string
	// Required is the precision that was a duty.
	Required hex.Precision
	// Precision is the best that is shown of a proved mapping. For Rounding at fixed sizes, ErrorBound
	// bounds an output's distance from the spec, in the finest steps of its format; it may be infinite.
	Precision  hex.Precision
	ErrorBound exact.Num
	// Seed chose the fingerprints. Shard, unless it is zero, is the only part of the mapping that the verdict is about,
	// and Digest names the whole.
	Seed   uint64
	Shard  fingerprint.Shard
	Digest string
	// Inputs words the values that the inputs range over.
	Inputs []string
	// Assumptions are what the proof takes on trust, as sentences.
	Assumptions []string
}

// A Finding is one reason for a verdict other than proved.
type Finding struct {
	At      syntax.Span // may be zero
	Summary string      // one line
	Details []string    // further lines
}

// Outcome says whether the mapping is proved, refuted or neither.
func (v Verdict) Outcome() Outcome { return v.outcome }

// Claim gives a copy of what the verdict is about.
func (v Verdict) Claim() Claim {
	c := v.claim
	c.Sizes, c.Symbolic, c.Assumptions = maps.Clone(c.Sizes), slices.Clone(c.Symbolic), slices.Clone(c.Assumptions)
	c.Region, c.Inputs = slices.Clone(c.Region), slices.Clone(c.Inputs)
	return c
}

// settable keeps the parameters that a user can set, and drops the derived ones.
func settable(m *hex.Model, sizes hex.Sizes) hex.Sizes {
	kept := hex.Sizes{}
	for _, name := range m.Settable() {
		if v, ok := sizes[name]; ok {
			kept[name] = v
		}
	}
	return kept
}
