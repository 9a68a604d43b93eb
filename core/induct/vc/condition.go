package vc

import (
	"fmt"
	"time"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A Kind says which duty a condition comes from.
type Kind string

// The kinds of condition.
const (
	Entry         Kind = "entry"
	Preservation  Kind = "preservation"
	Counter       Kind = "counter"
	Safety        Kind = "safety"
	Assertion     Kind = "assertion"
	Race          Kind = "race"
	Distinct      Kind = "given"
	Result        Kind = "result"
	SideCondition Kind = "side condition"
	Numerics      Kind = "numerics"
)

// A Condition is one thing that a proof must show.
type Condition struct {
	Kind Kind
	At   syntax.Span
	Loop string // the counter of the loop that it is about, if any
	What string
	// Invariant counts, from 1, which of those given for Loop an Entry or a Preservation is about.
	// It is not positive for a claim in the Hex text.
	Invariant int

	at    point
	claim *term
	ideal bool
}

func (c *Condition) String() string {
	switch c.Kind {
	case Entry:
		return fmt.Sprintf("on entry to loop %s: %s", c.Loop, c.What)
	case Preservation:
		return fmt.Sprintf("preservation by loop %s: %s", c.Loop, c.What)
	case Counter:
		return fmt.Sprintf("in loop %s: where %s", c.Loop, c.What)
	}
	return c.What
}

// A Value is what a variable is in the solver's model of a condition that failed.
type Value struct {
	Name  string
	Value int64
}

// A Decision is the outcome of one condition. The zero Decision is not proved.
type Decision struct {
	*Condition
	Proved bool
	// Skipped says that an earlier condition failed before this one was decided.
	Skipped bool
	// Query is the last that was tried; it has no facts if simplifying the condition sufficed.
	Query solver.Query
	// Denial is the same before its products were abstracted.
	Denial []*solver.Term
	// Values has the counters, the element and the symbolic sizes of a case that was not ruled out. It is
	// a model of an abstraction, so nothing need fail there. Reason says why there are none.
	Values []Value
	Reason string
	Time   time.Duration
}
