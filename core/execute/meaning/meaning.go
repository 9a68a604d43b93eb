// Package meaning holds a fn's bits against its ideal meaning, at the integer arguments that a mapping
// uses: by algebra where that succeeds, over all codes where they are few, and else on samples.
package meaning

import (
	"context"
	"fmt"
	"math"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// The limits of one test.
const (
	// An integer argument with up to fewValues is tried value by value, and all are, up to fewSettings.
	fewValues, fewSettings = 64, 1024
	// fewCodes bounds the arguments that are all tried.
	fewCodes = 1 << 16
	// After so many tests of one fn at different integers, later ones try no more codes than they would samples.
	thoroughTests = 32
)

// Tester gives the tester for a model at some sizes. It must not be used from two goroutines.
func Tester(ctx context.Context, m *hex.Model, sizes hex.Sizes) precision.Tester {
	tests := map[*syntax.Fn]int{}
	type outcome struct {
		precision.Evidence
		err error
	}
	type key struct {
		fn       *syntax.Fn
		at       string
		thorough bool
	}
	return func(fn *syntax.Fn, args []exact.Interval) (precision.Evidence, error) {
		tests[fn]++
		t := &test{ctx: ctx, model: m, sizes: sizes, fn: fn, args: args, thorough: tests[fn] <= thoroughTests}
		found := hex.Remember(m, key{fn, fmt.Sprint(args, m.ParamsOf(fn, sizes)), t.thorough}, func() (o outcome, keep bool) {
			o.Evidence, o.err = t.run()
			return o, ctx.Err() == nil
		})
		return found.Evidence, found.err
	}
}

// A test is of one fn.
type test struct {
	ctx      context.Context
	model    *hex.Model
	sizes    hex.Sizes
	fn       *syntax.Fn
	args     []exact.Interval // of the arguments that are no data
	thorough bool
	// suspects has, for each argument, values at which algebra got stuck.
	suspects map[int][]exact.Num
}

func (t *test) isData(i int) bool { return t.model.Numerics[t.fn.Args[i].Type] != nil }

// count is how many values an argument has.
func (t *test) count(i int) float64 {
	if t.isData(i) {
		return math.Ldexp(1, t.model.Width(t.fn.Args[i].Type))
	}
	return t.args[i].Hi.Float() - t.args[i].Lo.Float() + 1
}

func (t *test) run() (precision.Evidence, error) {
	all := 1.0
	for i := range t.args {
		all *= t.count(i)
	}
	if all > 256 {
		if exactly, proved := t.byAlgebra(); proved {
			return precision.Evidence{Exact: exactly, Proved: true, How: "for all codes, by algebra"}, nil
		}
	}
	return t.byTrial(all <= wantedSamples || all <= fewCodes && t.thorough)
}

// call is the fn on its own formals.
func (t *test) call() (call *syntax.Call, names []string, types []hex.Type) {
	call = &syntax.Call{Node: t.fn.Node, Fn: t.fn.Name}
	for _, arg := range t.fn.Args {
		call.Args, names, types = append(call.Args, syntax.Ref(arg.Name)), append(names, arg.Name), append(types, hex.Type{Elem: arg.Type})
	}
	return call, names, types
}

// each visits all values of the chosen arguments, for as long as visit answers true. The others stay 0.
func (t *test) each(chosen func(i int) bool, visit func(values []int64) bool) bool {
	values := make([]int64, len(t.args))
	var from func(i int) bool
	from = func(i int) bool {
		if i == len(values) {
			return visit(values)
		} else if !chosen(i) {
			return from(i + 1)
		}
		first, _ := t.args[i].Lo.Int64()
		for k := range int64(t.count(i)) {
			if values[i] = first + k; !from(i + 1) {
				return false
			}
		}
		return true
	}
	return from(0)
}
