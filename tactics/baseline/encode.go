package baseline

import (
	"fmt"
	"maps"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

type term = solver.Term

// A store gives each name in a program its value. Data of every type are integers, and buffers are
// nested arrays, since Spacer knows no other sorts.
type store map[string]*term

// An encoder turns expressions into terms, at fixed sizes.
type encoder struct {
	model *hex.Model
	sizes hex.Sizes
	// apply makes an application of a hardware function, a cast or an operation on reals.
	apply func(name string, args []*term) *term
}

func rankOf(t *term) int { return strings.Count(string(t.Sort), "Array") }

// selectAt reads an array. It sees through stores at constant indices only in registers, which is the
// constant propagation that bounds the loops; data are left to the solver.
func selectAt(array *term, index ...*term) *term {
	for _, i := range index {
		for array.Name == "store" && i.IsConst() && array.Args[1].IsConst() && !i.Is(array.Args[1]) {
			array = array.Args[0]
		}
		if array.Name == "store" && i.Is(array.Args[1]) {
			array = array.Args[2]
		} else {
			array = solver.Theory("select", solver.Array(rankOf(array)-1), array, i)
		}
	}
	return array
}

func storeAt(array *term, index []*term, value *term) *term {
	if len(index) == 0 {
		return value
	}
	return solver.Theory("store", array.Sort, array, index[0], storeAt(selectAt(array, index[0]), index[1:], value))
}

func (e *encoder) all(es []syntax.Expr, s store) (terms []*term) {
	for _, x := range es {
		terms = append(terms, e.term(x, s))
	}
	return terms
}

func (s store) with(name string, value *term) store {
	wider := maps.Clone(s)
	wider[name] = value
	return wider
}

func (e *encoder) term(x syntax.Expr, s store) *term {
	switch x := x.(type) {
	case *syntax.IntLit:
		return solver.Const(x.Value)
	case *syntax.CodeLit:
		return solver.Const(x.Code)
	case *syntax.BoolLit:
		return solver.Truth(x.Value)
	case *syntax.RealLit:
		if x.Value.Sign() == 0 {
			return solver.Const(0)
		}
		return e.apply("real "+x.Value.RatString(), nil)
	case *syntax.Name:
		if value := s[x.Name]; value != nil {
			return value
		}
		return solver.Const(e.sizes[x.Name])
	case *syntax.Index:
		return selectAt(e.term(x.X, s), e.all(x.Index, s)...)
	case *syntax.Ite:
		return solver.Ite(e.term(x.Cond, s), e.term(x.Then, s), e.term(x.Else, s))
	case *syntax.Let:
		return e.term(x.Body, s.with(x.Name, e.term(x.Value, s)))
	case *syntax.Unary:
		if x.Op == syntax.Not {
			return solver.Not(e.term(x.X, s))
		}
		return solver.Sub(solver.Const(0), e.term(x.X, s))
	case *syntax.Binary:
		return e.binary(x.Op, e.term(x.X, s), e.term(x.Y, s))
	case *syntax.Cast:
		return e.cast(x, e.term(x.X, s), e.all(x.Scale, s))
	case *syntax.Call:
		return e.call(x, e.all(x.Args, s), s)
	}
	panic(syntax.Errorf(x.Span(), "this cannot be exported").WithHelp("move it into a spec"))
}

func (e *encoder) binary(op syntax.Op, a, b *term) *term {
	switch op {
	case syntax.Ne:
		return solver.Not(solver.Eq(a, b))
	case syntax.Gt:
		return solver.Lt(b, a)
	case syntax.Ge:
		return solver.Le(b, a)
	case syntax.And:
		return solver.And(a, b)
	case syntax.Or:
		return solver.Or(a, b)
	case syntax.Add:
		return solver.Add(a, b)
	case syntax.Mul:
		return solver.Mul(a, b)
	case syntax.Shl, syntax.Shr:
		if !b.IsConst() || b.N < 0 || b.N > hex.MaxWidth {
			return e.apply(string(op), []*term{a, b})
		} else if op == syntax.Shl {
			return solver.Mul(a, solver.Const(1<<b.N))
		}
		return solver.Div(a, solver.Const(1<<b.N))
	}
	return map[syntax.Op]func(a, b *term) *term{
		syntax.Eq: solver.Eq, syntax.Lt: solver.Lt, syntax.Le: solver.Le, syntax.Implies: solver.Implies,
		syntax.Sub: solver.Sub, syntax.Div: solver.Div, syntax.Mod: solver.Mod,
	}[op](a, b)
}

func (e *encoder) cast(x *syntax.Cast, value *term, scale []*term) *term {
	if value.Op == solver.OpIte {
		return solver.Ite(value.Args[0], e.cast(x, value.Args[1], scale), e.cast(x, value.Args[2], scale))
	} else if value.Is(solver.Const(0)) {
		return value
	}
	return e.apply(fmt.Sprintf("%s as %s %d", x.From, x.To, len(scale)), append([]*term{value}, scale...))
}

func (e *encoder) call(x *syntax.Call, args []*term, s store) *term {
	if def := e.model.Defs[x.Fn]; def != nil {
		inner := maps.Clone(s)
		for i, formal := range def.Args {
			inner[formal.Name] = args[i]
		}
		return e.term(def.Body, inner)
	}
	switch x.Fn {
	case "min":
		return solver.Ite(solver.Le(args[0], args[1]), args[0], args[1])
	case "max":
		return solver.Ite(solver.Le(args[0], args[1]), args[1], args[0])
	case "split": // the top byte is not cut, so that join undoes this for any integer
		shifted := solver.Div(args[0], solver.Const(1<<(8*args[1].N)))
		if int(args[1].N) == e.model.Width(x.Type)/8-1 {
			return shifted
		}
		return solver.Mod(shifted, solver.Const(256))
	case "join":
		for k := range args {
			args[k] = solver.Mul(args[k], solver.Const(1<<(8*k)))
		}
		return solver.Add(args...)
	}
	result := e.apply(x.Fn+x.Type, args)
	if fn := e.model.Fns[x.Fn]; fn != nil && fn.Result == syntax.BoolType {
		return solver.Eq(result, solver.Const(0))
	}
	return result
}

// maxFacts bounds an exported file.
const maxFacts = 1_500_000

var errTooLarge = solver.LimitError(fmt.Sprintf("the export would have over %d formulas", maxFacts))

// instances gives a claim at every value of its foralls, whose bounds must be constants.
func (e *encoder) instances(claim syntax.Expr, s store, yield func(*term)) {
	switch x := claim.(type) {
	case *syntax.Loop:
		bound, inner := e.term(x.Bound, s), maps.Clone(s)
		if !bound.IsConst() {
			panic(syntax.Errorf(x.Bound.Span(), "this bound is not a constant, so the claim cannot be exported").WithHelp("use a parameter"))
		}
		for i := range bound.N {
			inner[x.Var] = solver.Const(i)
			e.instances(x.Body, inner, yield)
		}
		return
	case *syntax.Binary:
		if x.Op == syntax.And {
			e.instances(x.X, s, yield)
			e.instances(x.Y, s, yield)
			return
		}
	}
	yield(e.term(claim, s))
}
