// Package soak tests the word "proved" by experiment. docs/trust.md describes the campaigns.
package soak

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"math/big"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
	"github.com/bolt-prover/bolt/e2e/soak/second"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/digits"
	"github.com/bolt-prover/bolt/tactics/refute"
	"github.com/bolt-prover/bolt/tactics/registers"
	"github.com/bolt-prover/bolt/tactics/relate/product"
)

const maxWork = 1 << 20

func TestMain(m *testing.M) {
	debug.SetGCPercent(400)
	m.Run()
}

// A lab calls the engines one by one, so that none can cover for another. Its proofs share a memo,
// which puts the memo's keys to the test too.
type lab struct {
	t    *testing.T
	pool *solver.Pool
	memo atomic.Pointer[vc.Memo]
	// timeout is for one condition. Giving up is always allowed, so it is short.
	timeout time.Duration
	// gaveUp counts the proofs that a limit ended, which test less than those that the solver decides.
	gaveUp atomic.Int64

	mu               sync.Mutex
	counts, opinions map[string]int
}

func newLab(t *testing.T) *lab {
	l := &lab{t: t, pool: solver.NewPool(solver.Config{}), timeout: 2 * time.Second, counts: map[string]int{}, opinions: map[string]int{}}
	l.memo.Store(&vc.Memo{})
	t.Cleanup(l.pool.Close)
	return l
}

func (l *lab) count(what ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.counts[strings.Join(what, ": ")]++
}

// total adds up the counts whose names have all the parts.
func (l *lab) total(parts ...string) (sum int) {
	for name, n := range l.counts {
		if !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(name, part) }) {
			sum += n
		}
	}
	return sum
}

func (l *lab) report() {
	for _, name := range slices.Sorted(maps.Keys(l.counts)) {
		l.t.Logf("%6d  %s", l.counts[name], name)
	}
	for _, name := range slices.Sorted(maps.Keys(l.opinions)) {
		l.t.Logf("%6d  (%s)", l.opinions[name], name)
	}
	l.t.Logf("%6d  in all; induction met a limit in %d", l.total(), l.gaveUp.Load())
}

// each runs numbered cases on all cores, until one fails or crashes.
func (l *lab) each(cases int, run func(n int) error) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range l.pool.Width() {
		workers.Go(func() {
			for n := int(next.Add(1)) - 1; n < cases && !l.t.Failed(); n = int(next.Add(1)) - 1 {
				if n%500 == 499 {
					l.memo.Store(&vc.Memo{}) // it never forgets
				}
				if err := guarded(func() error { return run(n) }); err != nil {
					l.t.Errorf("case %d: %v", n, err)
				}
			}
		})
	}
	workers.Wait()
}

// guarded turns a panic into an error that has its stack.
func guarded(f func() error) error {
	err := tactics.Guard(f)
	if bug, ok := errors.AsType[*tactics.Bug](err); ok {
		return fmt.Errorf("%w\n%s", err, bug.Stack)
	}
	return err
}

// A proof is what induction is asked to check.
type proof struct {
	kernel.Derivation
	product.Program
	set      hex.Sizes
	symbolic []string
	flatten  bool
	// ideal takes the route with no alignment.
	ideal bool
}

func (l *lab) induct(p proof) (kernel.Verdict, error) {
	ctx, cancel := context.WithTimeout(l.t.Context(), 10*l.timeout)
	defer cancel()
	verdict, evidence, err := kernel.Induct(ctx, kernel.Attempt{
		Derivation: p.Derivation, Set: p.set, Symbolic: p.symbolic, Invariants: p.ByLoop(), Ideal: p.ideal,
		Options: vc.Options{Pool: l.pool, Adviser: digits.Advise, Describer: registers.Claims, Memo: l.memo.Load(), Timeout: l.timeout, Flatten: p.flatten},
	})
	if failure := evidence.Failure(); ctx.Err() != nil || failure != nil && failure.Reason != "" {
		l.gaveUp.Add(1)
	}
	return verdict, err
}

// noise gives data that depend on a name alone, with few zeros and ties.
func noise(name ...any) *big.Rat {
	hash := fnv.New32a()
	fmt.Fprint(hash, name...)
	return big.NewRat(int64(hash.Sum32()>>8%61)-30, 1)
}

// within brings noise into a range, which may have no negative numbers.
func within(d *precision.Domain, noise *big.Rat) *big.Rat {
	x := exact.FromRat(noise)
	if !d.Has(x) {
		x = d.Near(x.Abs())
	}
	if !d.Has(x) {
		x = d.Base
	}
	return x.Rat()
}

// verify is unrolling's verdict. Fingerprints must not contradict it, and hold judges theirs too, if it is not nil.
func (l *lab) verify(m *hex.Model, set hex.Sizes, o unroll.Options, hold func(kernel.Verdict) error) (kernel.Verdict, error) {
	o.MaxWork = maxWork
	unrolled, err := refute.Verify(l.t.Context(), m, set, o)
	if sizes, _ := m.Derive(set); err != nil || o.Inputs != nil || unroll.Work(m, sizes) > maxWork {
		return unrolled, err
	}
	opinions, err := second.Opinions(l.t.Context(), m, set, o.Trace, unrolled)
	for _, v := range opinions {
		if hold != nil {
			err = errors.Join(err, hold(v))
		}
	}
	if err == nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.opinions[fmt.Sprintf("unrolling %v, fingerprints %v", unrolled.Outcome(), opinions[0].Outcome())]++
	}
	return unrolled, err
}

// truth is what unrolling and the interpreter find, with the reason. It is an error if they disagree.
func (l *lab) truth(m *hex.Model, set hex.Sizes) (outcome kernel.Outcome, why string, err error) {
	sizes, err := m.Sizes(set)
	if err != nil {
		return 0, "", err
	}
	verdict, err := l.verify(m, set, unroll.Options{}, nil)
	if fault := machine.AsFault(err); fault != nil { // such as a command that no write reaches, so nothing may be proved of it
		return kernel.Refuted, fault.Summary(), nil
	} else if err != nil {
		return 0, "", err
	}
	if verdict.Outcome() == kernel.Refuted {
		return kernel.Refuted, verdict.Findings[0].Summary, nil
	}
	var ranges *host.Ranges
	layout := machine.New(l.t.Context(), m, sizes, machine.Config{MaxSteps: maxWork})
	if layout.Try(func() { ranges = host.NewLayout(layout).Ranges() }) != nil {
		return verdict.Outcome(), "", nil
	}
	for round := range 2 {
		_, err := sim.Run(l.t.Context(), m, sizes, sim.Options{
			Inputs: func(name string, element int64) *big.Rat {
				return within(ranges.Of(slices.Index(m.Inputs, m.Input(name)), element), noise(round, name, element))
			},
			Memory:   func(cell machine.Ref) *big.Rat { return noise(round, cell.Name, cell.Cell) },
			MaxSteps: maxWork,
		})
		if fault := machine.AsFault(err); fault != nil && fault.Refutes() {
			if verdict.Outcome() == kernel.Proved {
				return 0, "", fmt.Errorf("FALSE PROOF by unrolling at %v: the interpreter finds that %w", set, fault)
			}
			return kernel.Refuted, fault.Summary(), nil
		}
	}
	return verdict.Outcome(), "", nil
}

// What became of a case.
const (
	refuted      = "wrong, refuted"
	undecided    = "undecided by unrolling, unproved"
	rightProved  = "right, proved"
	onlyUnrolled = "right, by unrolling alone"
	onlyInduced  = "undecided by unrolling, proved"
)

// judge has all three engines look at a proof. One for all sizes is checked at the other sizes too.
func (l *lab) judge(p proof, others []hex.Sizes) (string, error) {
	truth, why, err := l.truth(p.Model, p.set)
	if err != nil {
		return "", err
	}
	verdict, err := l.induct(p)
	if _, isMistake := errors.AsType[*syntax.Error](err); err != nil && !isMistake && !errors.Is(err, context.DeadlineExceeded) {
		return "", err
	}
	if err != nil || verdict.Outcome() != kernel.Proved {
		return map[kernel.Outcome]string{kernel.Refuted: refuted, kernel.Proved: onlyUnrolled, kernel.Unproved: undecided}[truth], nil
	}
	if truth == kernel.Refuted {
		return "", fmt.Errorf("FALSE PROOF by induction: %s", why)
	}
	for _, set := range others {
		if _, err := p.Model.Sizes(set); err != nil || p.symbolic == nil {
			continue
		}
		if truth, why, err := l.truth(p.Model, set); err != nil {
			return "", err
		} else if truth == kernel.Refuted && !strings.Contains(why, "no ensure compares") { // a region may have empty tensors at its edge
			return "", fmt.Errorf("FALSE PROOF for all sizes: at %v, %s", set, why)
		}
	}
	return map[kernel.Outcome]string{kernel.Proved: rightProved, kernel.Unproved: onlyInduced}[truth], l.invariantsHold(p)
}

// invariantsHold runs the invariants of a finished proof. Induction does not ask that they index in
// bounds, and inside a par-for it takes them to be about an iteration that runs alone.
func (l *lab) invariantsHold(p proof) error {
	if len(p.Invariants) == 0 {
		return nil
	}
	sizes, _ := p.Model.Sizes(p.set)
	body := p.Body()
	found, _ := refute.CheckInvariants(l.t.Context(), p.Model, sizes, body, unroll.Options{MaxWork: maxWork})
	if found == nil || !strings.Contains(found.Summary+strings.Join(found.Details, " "), "false") || strings.Contains(found.Summary, "outside") {
		return nil
	}
	alone := false
	syntax.InspectStmts(body, func(s syntax.Stmt) {
		if loop, ok := s.(*syntax.For); ok && loop.Parallel {
			syntax.InspectStmts(loop.Body, func(inner syntax.Stmt) { alone = alone || inner == syntax.Stmt(found.Loop) })
		}
	})
	if alone {
		return nil
	}
	return fmt.Errorf("FALSE PROOF of an invariant: %s %v", found.Summary, found.Details)
}
