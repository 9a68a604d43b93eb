package unroll

import (
	"cmp"
	"fmt"
	"maps"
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

// A callKey has the ranges of a call's data, and its integers. A call with more arguments spills into rest.
type callKey struct {
	args [6]int64
	rest string
}

const (
	chunkBits = 12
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
		} else if step := g.forms.Step(t); *g.slot(t) == 0 {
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
