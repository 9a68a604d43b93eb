package vc

import (
	"math/big"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

const (
	noInfinity  = solver.LimitError("the solver's reals have no infinity; use check unroll")
	noByteCodes = solver.LimitError("induction cannot take bytes for integers, so it cannot follow words in a memory of bytes; use check unroll")
)

// dataCall evaluates a built-in on data. Outside the ideal meanings each is a function of which nothing
// is known. Under them, those that round are spelt with the solver's floor.
func (ev evaluator) dataCall(e *syntax.Call, args []*term) *term {
	sort := ev.sort(syntax.RealType)
	if e.Type == syntax.ByteType {
		panic(noByteCodes)
	}
	switch e.Fn {
	case syntax.Infinity:
		if ev.ideal {
			panic(noInfinity)
		}
	case syntax.RealShr:
		ev.require(solver.Le(zero, args[1]), e.Args[1], "the shift %v is not negative")
	case syntax.RealMod:
		ev.require(solver.Lt(zero, args[1]), e.Args[1], "the divisor %v is positive")
	case syntax.Wrap:
		f := ev.region.Model.Format(e.Type)
		if code := solver.Mod(args[0], solver.Const(1<<f.Width)); code.IsConst() {
			return ev.code(e.Type, code.N)
		} else if sort = ev.sort(e.Type); ev.ideal && f.Even() {
			steps := ev.realOp("to_real", solver.Mod(solver.Sub(args[0], solver.Const(f.Lowest)), solver.Const(1<<f.Width)))
			return ev.realOp("+", ev.realLiteral(f.Range.Lo.Rat()), ev.realOp("*", ev.realLiteral(f.Step.Rat()), steps))
		}
	}
	if ev.ideal {
		if rounded := ev.rounded(e.Fn, args); rounded != nil {
			return rounded
		}
	}
	return solver.App(e.Fn+" "+e.Type, sort, args...)
}

// rounded gives the ideal meaning of a built-in that rounds, and nil for any other.
func (ev evaluator) rounded(fn string, args []*term) *term {
	floor := func(x *term) *term { return ev.realOp("to_real", ev.integer(x)) }
	switch x := args[0]; fn {
	case syntax.Floor:
		return floor(x)
	case syntax.RealShr:
		return floor(ev.realOp("*", x, ev.pow2(solver.Sub(zero, args[1]))))
	case syntax.RealMod:
		if !ev.theory && args[1].IsConst() && args[1].N > 0 {
			return solver.App(sums.Mod, exactReal, x, sums.Numeral(big.NewRat(args[1].N, 1)))
		}
		divisor := ev.realOp("to_real", args[1])
		return ev.realOp("-", x, ev.realOp("*", divisor, floor(ev.realOp("/", x, divisor))))
	case syntax.Round:
		raised := ev.realOp("+", x, ev.realLiteral(big.NewRat(1, 2)))
		even := ev.realOp("*", ev.realLiteral(big.NewRat(2, 1)), floor(ev.realOp("*", raised, ev.realLiteral(big.NewRat(1, 2)))))
		return solver.Ite(solver.Eq(floor(raised), raised), even, floor(raised))
	}
	return nil
}

// integer rounds a real down. An element of an input of integers with a declared range is put inside
// that range, which changes nothing for the inputs that a proof is about, and lets it serve as an index.
func (ev evaluator) integer(x *term) *term {
	n := solver.App(sums.ToInt, solver.Int, x)
	if ev.theory {
		n = solver.Theory("to_int", solver.Int, x)
	}
	input := ev.region.Model.Input(x.Name)
	if x.Op != solver.OpApp || input == nil || input.Elem != syntax.IntType {
		return n
	} else if ev.ideal && !ev.theory {
		n = wholeElement(x)
	}
	if input.From == nil {
		return n
	}
	from, to := ev.limit(input.From), ev.limit(input.To)
	if from == nil || to == nil {
		return n
	}
	return solver.Ite(solver.And(solver.Le(from, n), solver.Le(n, to)), n, from)
}

// wholeElement is an element of an input of integers, as an integer in which no real occurs.
func wholeElement(x *term) *term { return solver.App("whole "+x.Name, solver.Int, x.Args...) }

// limit gives an end of an input's range as an integer, or nil if it is not written as one.
func (ev evaluator) limit(e syntax.Expr) *term {
	if cast, ok := e.(*syntax.Cast); ok && cast.From == syntax.IntType {
		return ev.global(nil, nil).scalar(cast.X)
	} else if lit, ok := e.(*syntax.RealLit); ok && lit.Value.IsInt() && lit.Value.Num().IsInt64() {
		return solver.Const(lit.Value.Num().Int64())
	}
	return nil
}

// shifted adds or subtracts a numeric's zero point, if it has one.
func (ev evaluator) shifted(op string, x *term, numeric string, args []*term) *term {
	n := ev.region.Model.Numerics[numeric]
	if n.Zero == nil {
		return x
	}
	return ev.realOp(op, x, ev.global(n.ScaleArgs, args).scalar(n.Zero))
}
