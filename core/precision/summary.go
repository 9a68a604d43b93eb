package precision

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Summary gathers what is known of all outputs.
type Summary struct {
	// Steps bounds the distance of any output from the spec, in the finest steps of its format.
	Steps  exact.Num
	Doubts []Doubt
}

// Add notes an output, whose format may be nil if that is not known.
func (s *Summary) Add(r Range, f *hex.Format) {
	if s.Doubt(r.Doubts...); f == nil {
		s.Doubt(Doubt{Text: "an output is no longer a cell"})
	} else if r.Error.Sign() != 0 && f.Grid.Sign() == 0 {
		s.Steps = exact.Inf
	} else if r.Error.Sign() != 0 {
		s.Steps = exact.Max(s.Steps, r.Error.Div(f.Grid))
	}
}

// Doubt adds doubts.
func (s *Summary) Doubt(doubts ...Doubt) {
	s.Doubts = Range{Doubts: s.Doubts}.Doubted(doubts...).Doubts
}

// String says what a proof takes the fn for, and why.
func (u *Use) String() string {
	var args, settings []string
	for i, formal := range u.Fn.Args {
		if args = append(args, formal.Name); formal.Type != syntax.IntType {
			continue
		} else if u.Args[i].IsPoint() {
			settings = append(settings, fmt.Sprintf("%s = %v", formal.Name, u.Args[i].Lo))
		} else {
			settings = append(settings, fmt.Sprintf("%s from %v to %v", formal.Name, u.Args[i].Lo, u.Args[i].Hi))
		}
	}
	call := fmt.Sprintf("%s(%s)", u.Fn.Name, strings.Join(args, ", "))
	if u.Fn.Opaque {
		return "knowing nothing of " + call
	}
	text := fmt.Sprintf("taking %s for %s", call, hex.Quoted(u.Fn.Ideal))
	if u.Fn.Within != nil {
		text += " within " + hex.Quoted(u.Fn.Within)
	}
	if u.Fn.Bits == nil {
		return text + ": it has no bits to test"
	}
	if text += ": its bits agree " + u.How; settings != nil {
		text += ", at " + strings.Join(settings, ", ")
	}
	return text
}

// A Proof is what a verdict of proved has to say of numbers.
type Proof struct {
	Precision hex.Precision
	// ErrorBound is the Summary's Steps, for the precision Rounding.
	ErrorBound exact.Num
	// Doubts say why the precision is Ideal.
	Doubts []Doubt
	// Inputs words the values that the inputs range over.
	Inputs []string
	// Assumptions are what it takes on trust, as sentences.
	Assumptions []string
}

// Proof is what the summary shows of a mapping that is right under the ideal meanings. The precision is at most highest.
func (s *Summary) Proof(uses []*Use, highest hex.Precision) Proof {
	p := Proof{Precision: highest, ErrorBound: s.Steps, Doubts: s.Doubts}
	if len(s.Doubts) > 0 {
		p.Precision = hex.Ideal
	} else if s.Steps.Sign() != 0 || slices.ContainsFunc(uses, func(u *Use) bool { return !u.Proved }) {
		p.Precision = min(highest, hex.Rounding)
	}
	for _, use := range uses {
		if p.Precision != hex.Bits {
			p.Assumptions = append(p.Assumptions, use.String())
		}
	}
	return p
}
