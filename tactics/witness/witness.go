// Package witness looks for small sizes at which a mapping is wrong, once a proof for all sizes has
// failed. It only proposes sizes: the kernel refutes, by unrolling at them.
package witness

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/refute"
)

// The multiply-adds that a run may take: at the solver's sizes, at guessed ones, and in a probe.
const (
	suspectWork = 10_000_000
	guessWork   = 200_000
	probeWork   = 40_000
)

// How many sizes are guessed, and the largest value that a guess or a shrinking tries.
const (
	maxGuesses = 40
	maxValue   = 1 << sizeBits
)

// A Search is over the values of some parameters; the others stay as they are in Sizes.
type Search struct {
	Model    *hex.Model
	Sizes    hex.Sizes // legal values of the hardware and application parameters
	Symbolic []string
	Solver   *solver.Pool
}

// Probe is a quick look before any proof: it raises one parameter at a time from the least sizes.
// Like Refute, it gives the verdict at the smallest sizes at which it finds the mapping wrong, or nil.
func (s Search) Probe(ctx context.Context) (*kernel.Verdict, error) {
	least := maps.Clone(s.Sizes)
	for _, name := range slices.Concat(reversed(s.Symbolic), s.Symbolic) {
		if values := s.legalValues(least, name, least[name]); len(values) > 0 {
			least[name] = values[0]
		}
	}
	var probes []hex.Sizes
	for _, name := range s.Symbolic {
		if values := s.legalValues(least, name, s.reach(name)); len(values) > 1 {
			probes = append(probes, maps.Clone(least))
			probes[len(probes)-1][name] = values[len(values)-1]
		}
	}
	return s.first(ctx, probes, probeWork)
}

func reversed(names []string) []string {
	names = slices.Clone(names)
	slices.Reverse(names)
	return names
}

// reach is how far guesses take a parameter: a little past twice its value, so past two tiles.
func (s Search) reach(name string) int64 { return 2*max(s.Sizes[name], 4) + 2 }

// Refute tries the suspect sizes, if not nil, then the search's own, and then small ones at random.
func (s Search) Refute(ctx context.Context, suspect hex.Sizes) (*kernel.Verdict, error) {
	if suspect != nil {
		if v, err := s.first(ctx, []hex.Sizes{suspect}, suspectWork); v != nil || err != nil {
			return v, err
		}
	}
	random, guesses := rand.New(rand.NewPCG(1, 2)), []hex.Sizes{s.Sizes}
	for len(guesses) < maxGuesses {
		sizes := maps.Clone(guesses[len(guesses)-1])
		for _, name := range s.Symbolic {
			if values := s.legalValues(sizes, name, s.reach(name)); len(values) > 0 {
				sizes[name] = values[random.IntN(1+random.IntN(len(values)))]
			}
		}
		guesses = append(guesses, sizes)
	}
	return s.first(ctx, guesses, guessWork)
}

// first shrinks the first of the candidates at which the mapping is wrong.
func (s Search) first(ctx context.Context, candidates []hex.Sizes, work int64) (*kernel.Verdict, error) {
	for _, sizes := range candidates {
		if v := s.refutes(ctx, sizes, work); v != nil {
			return s.shrink(ctx, v), ctx.Err()
		}
	}
	return nil, ctx.Err()
}

func (s Search) refutes(ctx context.Context, sizes hex.Sizes, work int64) *kernel.Verdict {
	v, err := refute.Verify(ctx, s.Model, sizes, unroll.Options{MaxWork: work})
	if err != nil || v.Outcome() != kernel.Refuted {
		return nil
	}
	return &v
}

// legalValues lists the values below a limit that a parameter can take with the others as they are.
func (s Search) legalValues(sizes hex.Sizes, name string, limit int64) (values []int64) {
	sizes = maps.Clone(sizes)
	for sizes[name] = 0; sizes[name] < min(limit, maxValue); sizes[name]++ {
		if s.Model.Allows(sizes) {
			values = append(values, sizes[name])
		}
	}
	return values
}

// shrink lowers one parameter at a time for as long as the mapping stays wrong. It tries a
// parameter's few least values in turn, and the others by bisection.
func (s Search) shrink(ctx context.Context, best *kernel.Verdict) *kernel.Verdict {
	for shrunk := true; shrunk && ctx.Err() == nil; {
		shrunk = false
		for _, name := range reversed(s.Symbolic) {
			sizes := best.Claim().Sizes
			values := s.legalValues(sizes, name, sizes[name])
			for low, high := 0, len(values); low < high; {
				probe := low
				if low >= 4 {
					probe = (low + high) / 2
				}
				sizes[name] = values[probe]
				if v := s.refutes(ctx, sizes, guessWork); v != nil {
					best, high, shrunk = v, probe, true
				} else {
					low = probe + 1
				}
			}
		}
	}
	return best
}
