package refute

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Request is a question at fixed sizes, for either engine.
type Request struct {
	unroll.Options
	// Engine is empty to have one chosen.
	Engine kernel.Engine
	// The rest are for fingerprints.
	Shard    fingerprint.Shard
	Seed     uint64
	MaxBytes int64
}

// quickWork is the most work that is unrolled without a try by fingerprints: a few seconds' worth.
const quickWork = 1 << 23

// Decide uses fingerprints for a mapping that has stages or is long. Unrolling takes over if it can, and has more to say:
// a counterexample to save, or a bound on the rounding.
func Decide(ctx context.Context, m *hex.Model, sizes hex.Sizes, r Request) (kernel.Verdict, error) {
	work := unroll.Work(m, sizes)
	if r.Shard.Count > 0 && r.Engine == kernel.Unrolling {
		return kernel.Verdict{}, syntax.Errorf(syntax.Span{}, "only fingerprints can check a shard").WithHelp("leave --engine out")
	} else if r.Shard.Count > 0 {
		r.Engine = kernel.Fingerprints
	}
	if r.Engine == kernel.Fingerprints && r.Inputs != nil {
		return kernel.Verdict{}, syntax.Errorf(syntax.Span{}, "fingerprints do not check how a trace packs its inputs").WithHelp("leave the inputs out, or use --engine unroll")
	} else if r.Engine == kernel.Unrolling || r.Engine == "" && (r.Inputs != nil || len(m.Stages) == 0 && work <= quickWork) {
		return Verify(ctx, m, sizes, r.Options)
	}
	if work > unroll.MaxWork { // tensors have no pointers, so collecting often costs little
		defer debug.SetGCPercent(debug.SetGCPercent(20))
	}
	verdict, err := kernel.Fingerprint(ctx, m, sizes, fingerprint.Options{Guide: Guide{}, Trace: r.Trace, Seed: r.Seed, Shard: r.Shard, Require: r.Require, MaxBytes: r.MaxBytes, Progress: timed(r.Progress)})
	if err != nil || r.Engine != "" || len(m.Stages) > 0 || verdict.Claim().Precision == hex.Bits {
		return verdict, err
	} else if work > unroll.MaxWork && verdict.Outcome() != kernel.Unproved {
		return verdict, nil
	}
	unrolled, err := Verify(ctx, m, sizes, r.Options)
	if err == nil && unrolled.Outcome() == kernel.Unproved && (work > unroll.MaxWork || verdict.Outcome() != kernel.Unproved) {
		return verdict, nil
	}
	return unrolled, err
}

// timed adds the time that is left to a run's progress.
func timed(report func(unroll.Progress)) func(string, float64) {
	if report == nil {
		return nil
	}
	started, before := time.Now(), 0.0
	return func(stage string, done float64) {
		if done < before { // another run
			started = time.Now()
		}
		if before = done; done > 0.01 {
			stage += fmt.Sprintf(", about %v left", time.Duration(float64(time.Since(started))*(1-done)/done).Round(time.Second))
		}
		report(unroll.Progress{Stage: stage, Done: int64(100 * done), Total: 100})
	}
}
