// Package witness looks for small sizes at which a mapping is wrong. It only proposes sizes: the
// kernel refutes, by unrolling at them. Its budgets count steps, so a search always ends the same way.
package witness

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/refute"
)

// An effort bounds a search: the multiply-adds of one run, and the steps of all.
type effort struct{ work, steps int64 }

var (
	probing    = effort{work: 4_000, steps: 400_000}
	scouring   = effort{work: 200_000, steps: 12_000_000}
	suspecting = effort{work: 10_000_000, steps: 1}
)

// What it is worth in steps to start a run, and to compare one output.
const (
	setupSteps  = 3_000
	outputSteps = 16
)

// A Search is over the values of some parameters; the others stay as they are in Sizes.
type Search struct {
	Model    *hex.Model
	Sizes    hex.Sizes // legal values of the hardware and application parameters
	Symbolic []string
	Solver   *solver.Pool
	Options  unroll.Options // for each run, but for their MaxWork
	Memo     *Memo
}

// A Memo keeps what runs found, so that a search need not repeat an earlier one's. The searches that
// share one must have the same Options. The zero Memo is ready for use.
type Memo struct {
	model *hex.Model
	runs  map[string]run
}

// A run is what unrolling at some sizes came to.
type run struct {
	wrong bool
	steps int64
}

// Probe is a quick look before any proof. Like Scour and Refute, it gives the verdict at the smallest
// sizes at which it finds the mapping wrong, or nil.
func (s Search) Probe(ctx context.Context) (*kernel.Verdict, error) {
	return s.first(ctx, newSpace(ctx, s).candidates, probing)
}

// Scour is a longer look, for when there is no proof.
func (s Search) Scour(ctx context.Context) (*kernel.Verdict, error) {
	return s.first(ctx, newSpace(ctx, s).candidates, scouring)
}

// Refute tries the suspect sizes, if not nil, and then scours.
func (s Search) Refute(ctx context.Context, suspect hex.Sizes) (*kernel.Verdict, error) {
	if suspect != nil {
		if v, err := s.first(ctx, slices.Values([]hex.Sizes{suspect}), suspecting); v != nil || err != nil {
			return v, err
		}
	}
	return s.Scour(ctx)
}

// first shrinks the first of the candidates at which the mapping is wrong.
func (s Search) first(ctx context.Context, candidates iter.Seq[hex.Sizes], limit effort) (*kernel.Verdict, error) {
	if len(s.Symbolic) == 0 {
		return nil, ctx.Err()
	}
	tried := map[string]bool{}
	for sizes := range candidates {
		if limit.steps <= 0 || ctx.Err() != nil {
			break
		}
		if key := fmt.Sprint(sizes); !tried[key] {
			tried[key] = true
			r := run{steps: setupSteps / 10}
			if s.elements(sizes) <= float64(limit.work) {
				r = s.run(ctx, sizes, limit.work)
			}
			if limit.steps -= r.steps; r.wrong {
				return s.confirm(ctx, s.shrink(ctx, sizes), sizes)
			}
		}
	}
	return nil, ctx.Err()
}

func (s Search) options(work int64) unroll.Options {
	options := s.Options
	options.Guide, options.MaxWork, options.Progress = refute.Guide{}, work, nil
	options.Hasty = true
	options.MayBeEmpty = true // sizes with no output say nothing against a proof for all
	return options
}

// run asks the engine alone, since only the last sizes need a verdict.
func (s Search) run(ctx context.Context, set hex.Sizes, work int64) run {
	if s.Memo.model != s.Model {
		*s.Memo = Memo{s.Model, map[string]run{}}
	}
	key := fmt.Sprint(work, set)
	r, known := s.Memo.runs[key]
	if known {
		return r
	}
	r.steps = setupSteps / 10
	if sizes, err := s.Model.Sizes(set); err == nil {
		result, err := unroll.Verify(ctx, s.Model, sizes, s.options(work))
		r = run{wrong: err == nil && result.Outcome == unroll.Wrong, steps: setupSteps + result.Steps + outputSteps*int64(result.Outputs)}
	}
	if ctx.Err() == nil {
		s.Memo.runs[key] = r
	}
	return r
}

// elements counts those of the inputs, which the engine would walk even to refuse a run.
func (s Search) elements(set hex.Sizes) (total float64) {
	sizes, err := s.Model.Sizes(set)
	if err != nil {
		return math.Inf(1)
	}
	for _, input := range s.Model.Inputs {
		count := 1.0
		for _, dim := range input.Dims {
			n, _ := s.Model.Eval(dim, sizes)
			count *= float64(n)
		}
		total += count
	}
	return total
}

// confirm gives the kernel's first refutation at some sizes.
func (s Search) confirm(ctx context.Context, candidates ...hex.Sizes) (*kernel.Verdict, error) {
	for _, sizes := range candidates {
		if v, err := kernel.Verify(ctx, s.Model, sizes, s.options(suspecting.work)); err == nil && v.Outcome() == kernel.Refuted {
			return &v, nil
		}
	}
	return nil, ctx.Err()
}

// shrink brings one parameter at a time toward 0 for as long as the mapping stays wrong. It tries a
// parameter's few least values in turn, and the others by bisection.
func (s Search) shrink(ctx context.Context, best hex.Sizes) hex.Sizes {
	space := newSpace(ctx, s)
	for shrunk := true; shrunk && ctx.Err() == nil; {
		shrunk = false
		for _, name := range slices.Backward(s.Symbolic) {
			sign := int64(cmp.Compare(best[name], 0))
			for low, high, tries := int64(0), sign*best[name], 0; low < high; tries++ {
				from := low
				if tries >= 4 {
					from = (low + high) / 2
				}
				sizes := space.next(best, name, sign*from, sign*min(high-1, from+space.reach(name)), sign)
				switch {
				case sizes == nil:
					low = min(high, from+space.reach(name)) + 1
				case s.magnitude(sizes) < s.magnitude(best) && s.run(ctx, sizes, scouring.work).wrong:
					best, high, shrunk = sizes, sign*sizes[name], true
				default:
					low = sign*sizes[name] + 1
				}
			}
		}
	}
	return best
}

func (s Search) magnitude(sizes hex.Sizes) (total int64) {
	for _, name := range s.Symbolic {
		total += max(sizes[name], -sizes[name])
	}
	return total
}
