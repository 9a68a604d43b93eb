package vc

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// requireSettings makes a duty of the parts of a function's within that mention no data. Outside them
// the function does not stand for its ideal, whatever the data: with within 0 <= k < 8, a proof about
// times(a, 9) would be about nothing. They may use reals, so they are read under the ideal meanings.
func (ev evaluator) requireSettings(call *syntax.Call, fn *syntax.Fn, args []*term) {
	if ev.observer.settings == nil {
		return
	}
	guard := solver.And(ev.guard...)
	inner := ev.global(fn.Args, args)
	inner.ideal, inner.theory = true, true
	for _, setting := range ev.region.Model.Settings(fn) {
		what := fmt.Sprintf("this call of %s keeps within %v", fn.Name, setting)
		claim := inner.scalar(setting)
		ev.observer.settings(guard, withPositivePowers(claim), call.Span(), what)
		inner = inner.when(claim)
	}
}

// demandSettings is for the calls in the specs and ensures as they are stated. Those that a rewrite
// brings in need none: they stand for their ideal meanings, and the hardware's own calls are checked.
func (g *generator) demandSettings(end point) {
	ev := g.observed(end, &Step{})
	ev.observer.require = nil
	ev.claim(ir.Stated(g.prover.region.Model))
}
