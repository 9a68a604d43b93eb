// Package refute finds and words counterexamples. It only proposes data: the unrolling engine runs them.
package refute

import (
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

const (
	// maxReplays bounds the concrete runs that one way of looking tries.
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
type inquiry struct {
	*unroll.Suspicion
	comparer
	// best is the most telling trial so far that refutes, and suspect the goal that led to it, or nil.
	best    *unroll.Trial
	suspect *machine.Goal
}

// A comparer evaluates the specs, and has the normal forms of both sides.
type comparer struct {
	spec  unroll.Comparer
	forms forms
}

func comparing(c unroll.Comparer) comparer {
	return comparer{c, forms{c.Forms, c.Model, c.Step, map[*precision.Domain]exact.Num{}, atomsByBits(c.Machine)}}
}

// Word words a fault that needs no data.
func (Guide) Word(f *machine.Fault) unroll.Finding { return faultFinding(f) }

// Examine looks for numbers on which the interpreter fails as the symbolic run did. It goes on for a while
// if the hardware's bytes there are within rounding of the right ones.
func (Guide) Examine(s *unroll.Suspicion) (*unroll.Trial, []unroll.Finding) {
	r := &inquiry{Suspicion: s, comparer: comparing(s.Spec)}
	ways := []func() bool{r.byFault}
	if s.Fault == nil {
		ways = []func() bool{r.byDifference(0), r.byDifference(1), r.byDifference(40), r.byRisks, r.blindly}
	}
	if s.Shown != nil && s.Required == hex.Rounding || s.Shown != nil && !s.InBits {
		ways = append([]func() bool{r.byRisks}, ways...)
	} else if s.Fault != nil && !s.Fault.Refutes() && s.Required == hex.Bits {
		ways = append(ways, r.blindly)
	}
	for _, way := range ways {
		if way() {
			break
		}
	}
	if r.best == nil {
		return nil, []unroll.Finding{r.unconfirmed()}
	}
	return r.best, []unroll.Finding{r.explain()}
}

// try reports whether the search is over.
func (r *inquiry) try(of comparer, suspect *machine.Goal, values term.Assignment) bool {
	trial := r.Try(of.spec, values)
	if !trial.Refutes() {
		return r.Run.Context().Err() != nil
	}
	telling := trial.Bits == nil || trial.Example.Fault.Kind != machine.Wrong || slices.ContainsFunc(trial.Bits.Wrong, func(g machine.Goal) bool { return isVisible(trial.Bits, g) })
	if telling || r.best == nil {
		r.best, r.suspect = trial, suspect
	}
	return telling
}

// isVisible reports whether a wrong cell holds neither of the two codes around the right value.
func isVisible(bits *sim.State, g machine.Goal) bool {
	if bits.Model.Numerics[g.Elem] == nil {
		return true
	}
	f, got, want := bits.Model.Format(g.Elem), bits.Number(g.Got), bits.Number(bits.Want(g))
	_, nearest, _ := f.Nearest(want)
	_, between, _ := f.Nearest(got.Add(nearest).Div(exact.Int(2)))
	neighbours := between.Cmp(got) == 0 || between.Cmp(nearest) == 0
	return !f.Range.Has(want) || got.Cmp(nearest) != 0 && (!neighbours || got.Cmp(want)*nearest.Cmp(want) >= 0)
}

func (r *inquiry) byFault() bool {
	replays := 0
	for values := range r.forms.witnesses(r.forms.Form(r.Fault.When), exact.Num{}) {
		if r.try(r.comparer, nil, values) {
			return true
		} else if replays++; replays == maxReplays || r.Fault.When == machine.True {
			break
		}
	}
	return false
}

// byDifference looks where an output and its spec differ by more than so many steps of the output.
func (r *inquiry) byDifference(steps int64) func() bool {
	return func() bool {
		replays := 0
		for _, i := range r.Wrong[:min(len(r.Wrong), maxSuspects)] {
			g := &r.Goals[i]
			got, want := r.sides(*g)
			for values := range r.forms.witnesses(got.Minus(want), r.Run.Model.Format(g.Elem).Grid.Mul(exact.Int(steps))) {
				if r.try(r.comparer, g, values) {
					return true
				} else if replays++; replays == maxReplays || r.best != nil && steps == 0 {
					return false
				}
			}
			if steps > 0 && i > r.Wrong[0] {
				break
			}
		}
		return false
	}
}

// risky proposes data that drive each call which may leave its within as far as it will go.
func risky(s *unroll.Suspicion, ideal comparer) iter.Seq[term.Assignment] {
	return func(yield func(term.Assignment) bool) {
		for _, risk := range s.Risks {
			sums := ideal.forms.sums(ideal.forms.Form(risk.Result))
			for _, sum := range sums[:min(len(sums), 2)] {
				for _, direction := range []exact.Num{exact.Inf, exact.Inf.Neg()} {
					values := term.Assignment{}
					if ideal.forms.steer(target{sum, direction}, values); !yield(ideal.forms.tidy(values)) {
						return
					}
				}
			}
		}
	}
}

func (r *inquiry) byRisks() bool {
	if r.Shown == nil {
		return false
	}
	ideal, replays := comparing(r.Ideal), 0
	for values := range risky(r.Suspicion, ideal) {
		if r.try(ideal, nil, values) {
			return true
		} else if replays++; replays == 3*maxReplays {
			break
		}
	}
	r.Risks = nil
	return false
}

// blindly tries random inputs, for a precision that is required and that the forms say nothing of.
func (r *inquiry) blindly() bool {
	if r.Required == hex.Ideal {
		return false
	}
	var variables []term.Term
	for input, declared := range r.Run.Model.Inputs {
		_, size := r.Run.Shape(declared.Dims)
		for element := range min(size, maxBlind) {
			variables = append(variables, r.forms.Input(input, element))
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	return slices.ContainsFunc([]int{0, 1, 32, 33, 34, 35, 36, 40}, func(round int) bool {
		return r.try(r.comparer, nil, r.forms.tidy(r.forms.drawn(variables, round, random)))
	})
}

// maxBlind bounds the elements of one input that get random values.
const maxBlind = 1 << 16

// Illustrate gives an example of a call outside its within, if it finds one.
func (Guide) Illustrate(s *unroll.Suspicion) []string {
	ideal, replays := comparing(s.Ideal), 0
	for values := range risky(s, ideal) {
		if trial := s.Try(ideal.spec, values); trial != nil && trial.Breached != nil {
			g, bits := *trial.Breached, trial.Bits
			return []string{fmt.Sprintf("for example, with %s, %s: %v then holds %s in place of %s",
				Describe(trial.Example), breachOf(trial), g.Cell, bits.Show(g.Elem, g.Got), bits.Show(g.Elem, bits.Want(g)))}
		} else if replays++; replays == maxReplays {
			break
		}
	}
	return nil
}

func breachOf(trial *unroll.Trial) string {
	breach := trial.Bits.Breach(trial.Breached.Got)
	return fmt.Sprintf("%s(%s) leaves its within", breach.Fn.Name, syntax.Commas(breach.Args))
}

// sides gives what a goal's cell holds and what it should hold.
func (c comparer) sides(g machine.Goal) (got, want term.Form) {
	form := func(v machine.Value) term.Form {
		if hex.ElemType(g.Elem) == hex.Int {
			v = c.spec.Real(v)
		}
		return c.forms.Form(c.forms.Number(v))
	}
	return form(g.Got), form(c.spec.Want(g))
}
