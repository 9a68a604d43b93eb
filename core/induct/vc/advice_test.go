package vc_test

import (
	"context"
	"testing"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/induced"
	"github.com/bolt-prover/bolt/solver"
)

// A reckless adviser offers every product of two sides of comparisons, whatever their signs.
type reckless struct{ products [][]*solver.Term }

func (reckless) Watched() []*solver.Term { return nil }

func (r reckless) Products(context.Context, []bool, bool) [][]*solver.Term { return r.products }

func recklessAdviser(facts []*solver.Term, _ func(*solver.Term) bool) vc.Advice {
	var sides []*solver.Term
	for _, t := range solver.Find(func(t *solver.Term) bool { return t.Op == solver.OpNonNeg && !solver.IsNonlinear(t) }, facts...) {
		sides = append(sides, t.Args[0], solver.Not(t).Args[0])
	}
	var r reckless
	for i, a := range sides {
		for _, b := range sides[:i] {
			r.products = append(r.products, []*solver.Term{a, b})
		}
	}
	return r
}

func TestAnyAdviceIsSound(t *testing.T) {
	options := induced.Options(t)
	options.Adviser = recklessAdviser
	induced.Twins(t, options, "register r: u1", `app-params rows = 3, cols = 3
assume rows >= 1, cols >= 1
given r == 0
mmio { for i < rows { assert cols * i < «cols * rows|100» } }
ensure r == 0`, "cols * i")
}

func TestADescribersClaimsAreChecked(t *testing.T) {
	options := induced.Options(t)
	options.Describer = func(_ *hex.Model, loop *syntax.For, _ map[string]string, _ []syntax.Claim) []syntax.Claim {
		counted := syntax.Bin(syntax.Ref(vc.Before("r", loop.Var)), syntax.Add, syntax.Ref(loop.Var))
		return []syntax.Claim{{Cond: syntax.Bin(syntax.Ref("r"), syntax.Eq, counted)}}
	}
	induced.Twins(t, options, hardware+"command go at 0 { n: [7:0] } { r := 2 for k < go.n { r := r + «1|2» } }",
		host+"mmio { hw_call go(n = n) } ensure r == n + 2", "preservation")
}
