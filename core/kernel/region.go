package kernel

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// limits lists exactly which sizes a proof for all sizes is about: the assumes, each after the
// definitions of the derived parameters that it needs.
func limits(m *hex.Model, fixed hex.Sizes) (lines []string) {
	defined := map[string]bool{}
	var define func(e syntax.Expr)
	define = func(e syntax.Expr) {
		for _, p := range m.Params {
			if p.Kind == syntax.DerivedParam && !defined[p.Name] && syntax.Mentions(e, p.Name) {
				defined[p.Name] = true
				define(p.Value)
				lines = append(lines, fmt.Sprintf("%s = %s", p.Name, hex.Written(p.Value)))
			}
		}
	}
	for _, assume := range m.Assumes {
		if _, err := m.Eval(assume.Claim.Cond, fixed); err == nil {
			continue // it is about fixed parameters alone
		}
		if define(assume.Claim.Cond); !slices.Contains(lines, hex.Written(assume.Claim.Cond)) {
			lines = append(lines, hex.Written(assume.Claim.Cond))
		}
	}
	return lines
}
