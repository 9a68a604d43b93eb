package kernel

import (
	"context"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Verify decides a mapping for all data at fixed sizes, by unrolling; the options may put a driver's
// trace in place of its mmio block. Parameters that sizes lacks take their defaults. An error is the
// context's, or unwraps to a *syntax.Error: sizes that break an assume, or a trace that cannot be used.
func Verify(ctx context.Context, m *hex.Model, sizes hex.Sizes, options unroll.Options) (Verdict, error) {
	return atFixedSizes(m, sizes, Unrolling, options.Require, func(sizes hex.Sizes) (unroll.Result, error) { return unroll.Verify(ctx, m, sizes, options) })
}

// Fingerprint is Verify by fingerprints.
func Fingerprint(ctx context.Context, m *hex.Model, sizes hex.Sizes, options fingerprint.Options) (Verdict, error) {
	v, err := atFixedSizes(m, sizes, Fingerprints, options.Require, func(sizes hex.Sizes) (unroll.Result, error) { return fingerprint.Verify(ctx, m, sizes, options) })
	if c := &v.claim; options.Shard.Count > 0 {
		c.Shard, c.Digest = options.Shard, fingerprint.Digest(m, c.Sizes, options.Trace, options.Shard.Count, c.Precision)
	}
	v.claim.Seed = options.Seed
	return v, err
}

func atFixedSizes(m *hex.Model, sizes hex.Sizes, engine Engine, require hex.Precision, decide func(hex.Sizes) (unroll.Result, error)) (Verdict, error) {
	set := hex.Sizes{}
	for name, value := range sizes {
		if p := m.Param(name); p == nil || p.Kind != syntax.DerivedParam {
			set[name] = value
		}
	}
	sizes, err := m.Sizes(set)
	if err != nil {
		return Verdict{}, err
	}
	v := Verdict{claim: Claim{Mapping: m.Name, Engine: engine, Sizes: settable(m, sizes), Required: max(require, m.Required())}}
	result, err := decide(sizes)
	if err != nil {
		return Verdict{}, err
	}
	switch v.Unrolled = result.Report; result.Outcome {
	case unroll.Right:
		v.prove(m, result.Proof, ordered(m))
	case unroll.Wrong:
		v.outcome = Refuted
	}
	for _, finding := range result.Findings {
		v.Findings = append(v.Findings, Finding(finding))
	}
	return v, nil
}
