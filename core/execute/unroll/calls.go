package unroll

import (
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// A Risk is a call that may leave its within, and its ideal result.
type Risk struct {
	Fn     *syntax.Fn
	Result term.Term
}

// maxRisks bounds the calls of one fn that are kept for a guide to try.
const maxRisks = 4

// A siteMemo spares most calls the lookup in a map.
type siteMemo struct {
	isInteger []bool
	args      []int64
	recent    []int64 // for each hash, the number of a range and then the arguments that gave it
}

const recentCalls = 1 << 10

func newSiteMemo(fn *syntax.Fn) *siteMemo {
	memo := &siteMemo{args: make([]int64, len(fn.Args)), recent: make([]int64, recentCalls*(len(fn.Args)+1))}
	for _, arg := range fn.Args {
		memo.isInteger = append(memo.isInteger, arg.Type == syntax.IntType)
	}
	return memo
}

// call gives a call's result its range. A result that is an older term, or a number, is copied unless
// it is surely what the hardware holds, so that no branch is taken for settled that rounding may turn.
func (g *ranging) call(site *machine.Call, args []machine.Value, result machine.Value) machine.Value {
	memo, _ := site.Memo.(*siteMemo)
	if memo == nil {
		memo = newSiteMemo(site.Fn)
		site.Memo = memo
	}
	hash := uint64(0)
	for i, arg := range args {
		if !memo.isInteger[i] {
			arg = int64(g.numberOf(arg))
		} else if machine.IsData(arg) {
			arg = math.MinInt64 + int64(g.numberOf(g.Real(arg)))
		}
		memo.args[i], hash = arg, hash*0x9E3779B1+uint64(arg)
	}
	recent := memo.recent[int(hash%recentCalls)*(len(args)+1):][:len(args)+1]
	if recent[0] == 0 || !slices.Equal(recent[1:], memo.args) {
		recent[0] = int64(g.firstCall(site, memo.args, result))
		copy(recent[1:], memo.args)
	}
	n := int32(recent[0])
	if _, known := g.forms.Known(result); *g.slot(result) != 0 || known || g.forms.IsVariable(result) {
		if g.ranges[n].Plain() && g.of(result).Plain() {
			return result
		} else if x, _ := g.forms.Known(result); x.IsInf() || known && slices.ContainsFunc(g.ranges[n].Doubts, func(d precision.Doubt) bool { return d.Fn == nil }) {
			// Nothing is claimed of bits with such a doubt, so a number can stay one.
			g.found.Doubt(g.ranges[n].Doubts...)
			if x.IsInf() {
				g.found.Doubt(precision.Doubt{At: site.At, Text: site.Fn.Name + " gives an infinity"})
			}
			return result
		}
		result = g.forms.Copy(result)
	}
	*g.slot(result) = n
	return result
}

func (g *ranging) firstCall(site *machine.Call, numbers []int64, result machine.Value) int32 {
	return g.remembered(site, keyOf(numbers), func() precision.Range {
		var args []precision.Range
		for i, n := range numbers {
			switch {
			case site.Fn.Args[i].Type != syntax.IntType:
				args = append(args, g.ranges[n])
			case machine.IsData(n):
				args = append(args, g.ranges[n-math.MinInt64])
			default:
				args = append(args, precision.Exactly(exact.Int(n)))
			}
		}
		r := g.found.Call(site.Fn, site.At, args)
		if slices.ContainsFunc(r.Doubts, func(d precision.Doubt) bool { return d.Fn == site.Fn }) {
			g.risk(Risk{site.Fn, result})
		}
		return r
	})
}

// risk keeps a fn's first few risks, and its latest.
func (g *ranging) risk(latest Risk) {
	count := 0
	for i, known := range g.risks {
		if known.Fn == latest.Fn {
			if count++; count == maxRisks {
				g.risks[i] = latest
				return
			}
		}
	}
	g.risks = append(g.risks, latest)
}
