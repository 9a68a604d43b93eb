package kernel

import (
	"context"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Verify decides a mapping for all data at fixed sizes, by unrolling; the options may put a driver's
// trace in place of its mmio block. Parameters that sizes lacks take their defaults. An error is the
// context's, or unwraps to a *syntax.Error: sizes that break an assume, or a trace that cannot be used.
func Verify(ctx context.Context, m *hex.Model, sizes hex.Sizes, options unroll.Options) (Verdict, error) {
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
	v := Verdict{claim: Claim{Mapping: m.Name, Engine: Unrolling, Sizes: settable(m, sizes), Required: max(options.Require, m.Required())}}
	result, err := unroll.Verify(ctx, m, sizes, options)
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
