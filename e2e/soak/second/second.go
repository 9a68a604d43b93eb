// Package second holds the fingerprint engine against unrolling, for the campaigns.
package second

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/tactics/refute"
)

// Opinions gives the verdicts of fingerprints, with kernels and without. It is an error if one contradicts unrolling's.
func Opinions(ctx context.Context, m *hex.Model, set hex.Sizes, t *trace.Trace, unrolled kernel.Verdict) (verdicts []kernel.Verdict, err error) {
	for seed, oneByOne := range []bool{false, true} {
		v, err := kernel.Fingerprint(ctx, m, set, fingerprint.Options{Guide: refute.Guide{}, Trace: t, Seed: uint64(seed), OneByOne: oneByOne, MaxBytes: 1 << 28})
		if err != nil {
			return nil, fmt.Errorf("by fingerprints: %w", err)
		}
		for _, other := range append(verdicts, unrolled) {
			if v.Outcome() != other.Outcome() && v.Outcome() != kernel.Unproved && other.Outcome() != kernel.Unproved {
				return nil, fmt.Errorf("CONTRADICTION: fingerprints (one by one: %v) say %v %v, but %s says %v %v", oneByOne, v.Outcome(), v.Findings, other.Claim().Engine, other.Outcome(), other.Findings)
			}
		}
		if len(v.Findings) > 0 && strings.Contains(v.Findings[0].Summary, "internal error") {
			return nil, errors.New(v.Findings[0].Summary)
		}
		verdicts = append(verdicts, v)
	}
	return verdicts, nil
}
