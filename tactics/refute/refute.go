// Package refute finds and words counterexamples. It only proposes data: the unrolling engine runs them.
package refute

import (
	"context"
	"iter"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const (
	// maxReplays bounds the concrete runs that one refutation tries.
	maxReplays = 6
	// maxSuspects bounds the goals that are searched for an input on which they fail.
	maxSuspects = 16
)

// Verify is kernel.Verify with this package for its guide.
func Verify(ctx context.Context, m *hex.Model, sizes hex.Sizes, o unroll.Options) (kernel.Verdict, error) {
	o.Guide = Guide{}
	return kernel.Verify(ctx, m, sizes, o)
}

// CheckInvariants is unroll.CheckInvariants with this package for its guide.
func CheckInvariants(ctx context.Context, m *hex.Model, sizes hex.Sizes, program []syntax.Stmt, o unroll.Options) (*unroll.FalseInvariant, error) {
	o.Guide = Guide{}
	return unroll.CheckInvariants(ctx, m, sizes, program, o)
}

// Guide is an unroll.Guide.
type Guide struct{}

// An inquiry looks into one suspicion.
type inquiry struct{ *unroll.Suspicion }

// A comparer evaluates the specs, and has the normal forms of both sides.
type comparer struct {
	*machine.Machine
	forms forms
}

// Word words a fault that needs no data.
func (Guide) Word(f *machine.Fault) unroll.Finding { return faultFinding(f) }

// Examine looks for numbers on which the interpreter fails as the symbolic run did.
func (Guide) Examine(s *unroll.Suspicion) []unroll.Finding {
	r, c, replays := inquiry{s}, comparer{s.Spec.Machine, forms{s.Spec.Forms}}, 0
	for suspect, values := range r.witnesses(c, s.Fault) {
		if example, replay := s.Confirm(values); example != nil {
			return []unroll.Finding{r.explain(c, suspect, replay, example)}
		}
		if replays++; replays == maxReplays {
			break
		}
	}
	return []unroll.Finding{r.unconfirmed(c, s.Fault)}
}

// witnesses proposes data on which something fails, each with its goal, or nil for a fault.
func (r inquiry) witnesses(c comparer, fault *machine.Fault) iter.Seq2[*machine.Goal, term.Assignment] {
	unit := r.units(c)
	return func(yield func(*machine.Goal, term.Assignment) bool) {
		if fault != nil {
			for values := range c.forms.Witnesses(c.forms.Form(fault.When), unit) {
				if !yield(nil, values) || fault.When == machine.True {
					return
				}
			}
			return
		}
		for _, i := range r.Wrong[:min(len(r.Wrong), maxSuspects)] {
			got, want := c.sides(r.Goals[i])
			for values := range c.forms.Witnesses(got.Minus(want), unit) {
				if !yield(&r.Goals[i], values) {
					return
				}
			}
		}
	}
}

// sides gives what a goal's cell holds and what it should hold.
func (c comparer) sides(g machine.Goal) (got, want term.Form) {
	form := func(v machine.Value) term.Form {
		if hex.ElemType(g.Elem) == hex.Int {
			v = c.forms.Const(exact.Int(v))
		}
		return c.forms.Form(c.forms.Number(v))
	}
	return form(g.Got), form(c.Want(g))
}

// units gives each variable a value whose small multiples have codes, so that the counterexample
// can be run on the hardware.
func (r inquiry) units(c comparer) func(term.Term) exact.Num {
	var layout *host.Layout
	ofInput, ofNumeric := map[int]exact.Num{}, map[string]exact.Num{}
	return func(t term.Term) exact.Num {
		if layout == nil {
			layout = host.NewLayout(machine.New(r.Run.Context(), r.Run.Model, r.Run.Sizes, machine.Config{}))
			layout.Each(r.Run.Model.Givens, func(cell host.Cell) {
				if v, factor, ok := layout.Element(cell); ok && ofInput[v.Input].Sign() == 0 {
					ofInput[v.Input] = layout.Unit(cell.Numeric, factor)
				}
			})
		}
		switch v := c.forms.Variable(t); {
		case ofInput[v.Input].Sign() != 0:
			return ofInput[v.Input]
		case v.Input < 0 && r.Run.Model.Numerics[v.Cell.Elem] != nil:
			if ofNumeric[v.Cell.Elem].Sign() == 0 {
				ofNumeric[v.Cell.Elem] = layout.Unit(v.Cell.Elem, exact.One)
			}
			return ofNumeric[v.Cell.Elem]
		}
		return exact.One
	}
}
