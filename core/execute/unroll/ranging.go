package unroll

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// findings are what all runs under the ideal meanings have found of their outputs' ranges.
type findings struct {
	*precision.Analysis
	precision.Summary
	// valuesOnly says that bytes of an uneven format were moved. Equal values may then have other bytes.
	valuesOnly bool
}

// A Risk is a call that may leave its within, and its ideal result.
type Risk struct {
	Fn     *syntax.Fn
	Result term.Term
}

// A ranging gives each datum of a run its precision.Range. Few ranges occur, each very often, so a term
// has the number of one, and the range of a call is worked out once for each list of arguments.
type ranging struct {
	*run
	found   *findings
	ranges  []precision.Range // from 1
	numbers map[string]int32
	ofTerms []*[1 << chunkBits]int32 // in chunks
	ofCalls map[*machine.Call]map[callKey]int32
	domains map[*precision.Domain]int32
	risks   []Risk
}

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

// A callKey has the ranges of a call's data, and its integers. A call with more arguments spills into rest.
type callKey struct {
	args [6]int64
	rest string
}

const (
	chunkBits = 12
	// maxRisks bounds the calls of one fn that are kept for a guide to try.
	maxRisks = 4
	// maxRanges bounds the ranges of one run. Past it, calls are no longer followed.
	maxRanges = 1 << 18
)

func follow(r *run, found *findings) *ranging {
	g := &ranging{run: r, found: found, ranges: make([]precision.Range, 1), numbers: map[string]int32{},
		ofCalls: map[*machine.Call]map[callKey]int32{}, domains: map[*precision.Domain]int32{}}
	r.Call = g.call
	r.Holds = func(cond machine.Value) bool {
		g.steers(g.of(cond), syntax.Span{}, "an assert or an address depends on rounded data")
		return r.forms.Holds(cond)
	}
	return g
}

// steers notes a value that must be just as under the ideal meanings.
func (g *ranging) steers(r precision.Range, at syntax.Span, why string) {
	if g.found.Doubt(r.Doubts...); r.Error.Sign() != 0 {
		g.found.Doubt(precision.Doubt{At: at, Text: why})
	}
}

func (g *ranging) number(r precision.Range) int32 {
	key := r.Key()
	if g.numbers[key] == 0 {
		g.numbers[key], g.ranges = int32(len(g.ranges)), append(g.ranges, r)
	}
	return g.numbers[key]
}

func (g *ranging) slot(t term.Term) *int32 {
	for int(t>>chunkBits) >= len(g.ofTerms) {
		g.ofTerms = append(g.ofTerms, nil)
	}
	chunk := &g.ofTerms[t>>chunkBits]
	if *chunk == nil {
		*chunk = new([1 << chunkBits]int32)
	}
	return &(*chunk)[t&(1<<chunkBits-1)]
}

func (g *ranging) of(t term.Term) precision.Range { return g.ranges[g.numberOf(t)] }

// numberOf works out the range of a term that no call gave. It keeps a stack of its own, since
// branches can be nested as deep as a run is long.
func (g *ranging) numberOf(root term.Term) int32 {
	if chunk := int(root >> chunkBits); chunk < len(g.ofTerms) && g.ofTerms[chunk] != nil && g.ofTerms[chunk][root&(1<<chunkBits-1)] != 0 {
		return g.ofTerms[chunk][root&(1<<chunkBits-1)]
	}
	for pending := []term.Term{root}; len(pending) > 0; {
		t := pending[len(pending)-1]
		if x, known := g.forms.Known(t); known {
			*g.slot(t) = g.number(precision.Exactly(x))
		} else if g.forms.IsVariable(t) {
			*g.slot(t) = g.variable(g.forms.Variable(t))
		} else if step := g.forms.Store.Step(t); *g.slot(t) == 0 {
			waiting := slices.DeleteFunc(slices.Clone(step.Operands), func(operand term.Term) bool { return *g.slot(operand) != 0 })
			if pending = append(pending, waiting...); len(waiting) > 0 {
				continue
			}
			*g.slot(t) = g.derived(step)
		}
		pending = pending[:len(pending)-1]
	}
	return *g.slot(root)
}

func (g *ranging) variable(v term.Variable) int32 {
	if g.domains[v.Domain] == 0 {
		r := precision.Between(v.Domain.Interval, v.Domain.Grid)
		if v.Input < 0 && g.model.Format(v.Cell.Elem).Infinite {
			r = r.Doubted(precision.Doubt{At: v.Cell.At, Text: v.Cell.Name + " may start with an infinity"})
		}
		g.domains[v.Domain] = g.number(r)
	}
	return g.domains[v.Domain]
}

// derivations stand for the operations that are no calls, as keys of ofCalls.
var derivations [machine.Floor + 2]machine.Call

func (g *ranging) derived(step term.Step) int32 {
	site, numbers := &derivations[step.Op], make([]int64, len(step.Operands))
	if step.Chosen || step.Joined {
		site = &derivations[machine.Floor+1]
	}
	for i, operand := range step.Operands {
		numbers[i] = int64(*g.slot(operand))
	}
	key := keyOf(numbers)
	key.rest += step.Numeric + map[bool]string{true: " joined"}[step.Joined]
	return g.remembered(site, key, func() precision.Range {
		var operands []precision.Range
		for _, n := range numbers {
			operands = append(operands, g.ranges[n])
		}
		return g.operation(step, operands)
	})
}

func keyOf(args []int64) (key callKey) {
	if copy(key.args[:], args); len(args) > len(key.args) {
		key.rest = fmt.Sprint(args[len(key.args):])
	}
	return key
}

func (g *ranging) remembered(site *machine.Call, key callKey, compute func() precision.Range) int32 {
	known := g.ofCalls[site]
	if n := known[key]; n != 0 {
		return n
	} else if known == nil {
		known = map[callKey]int32{}
		g.ofCalls[site] = known
	}
	if len(g.ranges) >= maxRanges {
		return g.number(precision.Between(exact.Everything, exact.Num{}).Doubted(precision.Doubt{Text: "the ranges are too many to follow"}))
	}
	known[key] = g.number(compute())
	return known[key]
}

func (g *ranging) operation(step term.Step, operands []precision.Range) precision.Range {
	a := g.found.Analysis
	switch {
	case step.Chosen:
		return a.Choose(operands[0], operands[1:]...)
	case step.Joined:
		f := g.model.Format(cmp.Or(step.Numeric, syntax.ByteType))
		g.found.valuesOnly = g.found.valuesOnly || slices.ContainsFunc(slices.Collect(maps.Keys(g.model.Numerics)), func(name string) bool { return !g.model.Format(name).Even() })
		return precision.Holding(f).From(operands...)
	}
	switch x, y := operands[0], operands[len(operands)-1]; step.Op {
	case machine.Add:
		return a.Add(x, y)
	case machine.Sub:
		return a.Add(x, y.Neg())
	case machine.Mul:
		return a.Mul(x, y)
	case machine.Max:
		return a.Max(x, y)
	case machine.Min:
		return a.Min(x, y)
	case machine.Less:
		return a.Less(x, y)
	case machine.Equal:
		return a.Equal(x, y)
	case machine.Mod:
		return a.Mod(x, y)
	case machine.Floor:
		return a.Floor(x)
	}
	return precision.Between(exact.Everything, exact.Num{}).From(operands...)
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

// conclude adds the run's goals to what was found.
func (g *ranging) conclude(goals []machine.Goal) {
	type output struct {
		number int32
		elem   string
	}
	seen := map[output]bool{}
	for _, goal := range goals {
		got, elem := goal.Got, goal.Elem
		if numeric, whole, _, isSplit := g.forms.Unsplit(got); elem == syntax.ByteType && isSplit {
			got, elem, g.found.valuesOnly = whole, numeric, g.found.valuesOnly || !g.model.Format(numeric).Even()
		} else if elem == syntax.ByteType {
			got = g.forms.Number(got)
		} else if hex.ElemType(elem) == hex.Int {
			got = g.Real(got)
		}
		if o := (output{g.numberOf(got), elem}); !goal.IsOutput() {
			g.steers(g.of(got), goal.Cell.At, goal.Cell.Name+" must end as it began, but is rounded")
		} else if !seen[o] {
			seen[o] = true
			g.found.Summary.Add(g.of(got), g.model.Format(elem))
		}
	}
}
