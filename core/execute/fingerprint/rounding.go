package fingerprint

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// In a proof under the ideal meanings, a class also has the precision.Range of what the hardware really holds.
// The methods here need the table's lock.

// A series is the sum of products that a class of dot products is part of.
type series struct {
	op      *bulk.Op
	length  int
	factors [2]precision.Range
}

// held gives the range of an operation's result, which has a normal form.
func (w *working) held(op *bulk.Op, integers [bulk.MaxIntegers]int64, operands []bulk.Class, f term.Form) precision.Range {
	ranges := map[string]precision.Range{}
	for k, name := range op.Names {
		if k < op.Operands {
			ranges[name] = w.classes[operands[k]].held
		} else {
			ranges[name] = precision.Exactly(exact.Int(integers[k-op.Operands]))
		}
	}
	call, _ := op.Expr.(*syntax.Call)
	isGiven := func(given *syntax.Clause) bool { return given.At == op.Expr.Span() }
	switch {
	case call != nil && call.Fn == "widen" && slices.ContainsFunc(w.model.Givens, isGiven):
		return w.analysis.Given(w.model.Givens[slices.IndexFunc(w.model.Givens, isGiven)])
	case call != nil && (call.Fn == "widen" || w.model.Fns[call.Fn] != nil):
		return w.rangeOf(call, ranges)
	case len(operands) == 2 && w.series[operands[1]] != nil:
		s := w.series[operands[1]]
		ranges["?1"], ranges["?2"] = s.factors[0], s.factors[1]
		for range s.length {
			w.m.Step()
			ranges["?0"] = w.rangeOf(s.op.Expr, ranges)
		}
		return ranges["?0"]
	}
	if x, known := f.Constant(); known && len(operands) == 0 {
		return precision.Exactly(x)
	}
	return unfollowed
}

// unfollowed is the range of what only specs and givens compute.
var unfollowed = precision.Between(exact.Everything, exact.Num{}).Doubted(precision.Doubt{Text: "the rounding of some value is not followed"})

func (t *table) rangeOf(e syntax.Expr, names map[string]precision.Range) precision.Range {
	switch e := e.(type) {
	case *syntax.Name:
		return names[e.Name]
	case *syntax.IntLit:
		return precision.Exactly(exact.Int(e.Value))
	case *syntax.Call:
		var args []precision.Range
		for _, arg := range e.Args {
			args = append(args, t.rangeOf(arg, names))
		}
		if e.Fn == "widen" {
			return args[0]
		}
		return t.analysis.Call(t.model.Fns[e.Fn], e.At, args)
	}
	return unfollowed
}

// idealProof is what a run that is right under the ideal meanings shows of bits.
func (t *table) idealProof() precision.Proof {
	highest := hex.Bits
	if t.valuesOnly {
		highest = hex.Rounding
	}
	if t.outputs.Doubt(t.analysis.SpecDoubts()...); len(t.model.Stages) > 0 {
		t.outputs.Doubt(precision.Doubt{At: t.model.Stages[0].At, Text: "rounding is not followed from one stage to the next"})
	}
	proof := t.outputs.Proof(t.analysis.Uses(), highest)
	proof.Inputs = t.analysis.Inputs()
	return proof
}
