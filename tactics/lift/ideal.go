package lift

import (
	"math/big"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// Ideal gives an unchecked expression for a value under the ideal meanings, or nil if it is too large
// to write. A cell whose content is not known is written as a call of unknown, and a spec's reduce
// that has no closed form as one of spec_recurrence. Those are not Hex.
func Ideal(p *vc.Prover, t *solver.Term) syntax.Expr {
	l := &lifter{Prover: p, names: map[string]string{}}
	if e := l.lift(t); l.nodes <= maxNodes {
		return e
	}
	return nil
}

// ideal lifts what only the ideal route makes, and gives nil for anything else.
func (l *lifter) ideal(t *solver.Term) syntax.Expr {
	if name, ok := l.names[t.Name]; ok {
		return syntax.Ref(name)
	}
	if l.IsFold(t) {
		return &syntax.Call{Fn: "spec_recurrence", Args: l.all(t.Args)}
	}
	if l.IsMemory(t) {
		buffer, index := l.CellOf(t)
		return &syntax.Call{Fn: "unknown", Args: []syntax.Expr{syntax.At(syntax.Ref(buffer), l.all(index)...)}}
	}
	switch op, isOp := strings.CutPrefix(t.Name, "real "); t.Name {
	case sums.Plus, sums.Minus, sums.Times, sums.Divide, sums.Mod, sums.AtMost:
		return arithmetic(l.lift(t.Args[0]), syntax.Op(op), l.lift(t.Args[1]))
	case sums.Inverse:
		return syntax.Bin(number(1), syntax.Div, l.lift(t.Args[0]))
	case sums.ToInt:
		return &syntax.Call{Fn: syntax.Floor, Args: l.all(t.Args)}
	case sums.FromInt:
		return &syntax.Cast{X: l.lift(t.Args[0]), To: syntax.RealType}
	case sums.SumOf:
		return l.sum(t)
	case sums.MaxOf:
		return l.extreme("max", t)
	case sums.MinOf:
		return l.extreme("min", t)
	case sums.Fold:
		body, loop := sums.Unpack(t.Args[2]), &syntax.Loop{Kind: syntax.Reduce, Bound: l.lift(t.Args[0]), Init: l.lift(t.Args[1])}
		l.under(body, func(binders []syntax.Binder, _ syntax.Expr) {
			loop.Var, loop.Acc, loop.Body = binders[0].Var, binders[1].Var, l.lift(body.Value)
		})
		return loop
	default:
		if fn, numeric, ok := vc.IdealMovement(t); ok {
			return &syntax.Call{Fn: fn, Type: numeric, Args: l.all(t.Args)}
		} else if input, ok := strings.CutPrefix(t.Name, "whole "); ok {
			return syntax.At(syntax.Ref(input), l.all(t.Args)...)
		} else if fn, numeric, _ := strings.Cut(t.Name, " "); strings.HasPrefix(fn, "@") {
			return &syntax.Call{Fn: fn, Type: numeric, Args: l.all(t.Args)}
		} else if isOp && len(t.Args) > 0 {
			return &syntax.Call{Fn: op, Args: l.all(t.Args)}
		}
	}
	return nil
}

func number(n int64) syntax.Expr { return &syntax.RealLit{Value: big.NewRat(n, 1)} }

func isNumber(e syntax.Expr, n int64) bool { return syntax.Equal(e, number(n)) }

// arithmetic leaves out the zeros and ones that nobody would write.
func arithmetic(x syntax.Expr, op syntax.Op, y syntax.Expr) syntax.Expr {
	product, inverse := syntax.BinaryOf(y, syntax.Mul), syntax.BinaryOf(y, syntax.Div)
	switch {
	case op == syntax.Add && isNumber(x, 0):
		return y
	case op == syntax.Add && isNumber(y, 0):
		return x
	case op == syntax.Add && product != nil && isNumber(product.X, -1):
		return syntax.Bin(x, syntax.Sub, product.Y)
	case op == syntax.Mul && inverse != nil && isNumber(inverse.X, 1):
		return syntax.Bin(x, syntax.Div, inverse.Y)
	}
	return syntax.Bin(x, op, y)
}

// under names a part's variables while use runs. It passes their ranges, and the rest of the guard or nil.
func (l *lifter) under(p sums.Part, use func(binders []syntax.Binder, guard syntax.Expr)) {
	taken := l.Region().Model.GlobalNames()
	for _, v := range solver.Find((*solver.Term).IsVar, p.Guard, p.Value) {
		if name, ok := l.names[v.Name]; ok {
			taken[name] = true
		} else if sums.IsIndex(v) {
			taken[sums.Stem(v)] = true
		}
	}
	guard := slices.Clone(solver.Conjuncts(p.Guard))
	var binders []syntax.Binder
	for _, u := range p.Vars {
		name := syntax.Fresh(sums.Stem(u.Var), taken)
		binders, l.names[u.Var.Name] = append(binders, syntax.Binder{Var: name, Bound: l.lift(u.Bound)}), name
		defer delete(l.names, u.Var.Name)
		guard = slices.DeleteFunc(guard, func(t *solver.Term) bool {
			return slices.ContainsFunc(solver.Conjuncts(solver.Within(u.Var, u.Bound)), t.Is)
		})
	}
	if len(guard) == 0 {
		use(binders, nil)
	} else {
		use(binders, l.lift(solver.And(guard...)))
	}
}

func provided(guard, value, otherwise syntax.Expr) syntax.Expr {
	if guard == nil {
		return value
	}
	return &syntax.Ite{Cond: guard, Then: value, Else: otherwise}
}

func (l *lifter) sum(t *solver.Term) syntax.Expr {
	total := number(0)
	for _, closed := range t.Args {
		p := sums.Unpack(closed)
		l.under(p, func(binders []syntax.Binder, guard syntax.Expr) {
			if value := l.lift(p.Value); !isNumber(value, 0) {
				total = arithmetic(total, syntax.Add, syntax.Nest(syntax.Sum, binders, provided(guard, value, number(0))))
			}
		})
	}
	return total
}

// extreme writes a maximum or a minimum as reduces, which start from its first value if that always takes part.
func (l *lifter) extreme(fn string, t *solver.Term) syntax.Expr {
	best := syntax.Ref("nothing")
	for i, closed := range t.Args {
		p := sums.Unpack(closed)
		l.under(p, func(binders []syntax.Binder, guard syntax.Expr) {
			value := l.lift(p.Value)
			if i == 0 && binders == nil && guard == nil {
				best = value
				return
			}
			taken := syntax.FreeNames(syntax.Bin(provided(guard, value, value), syntax.Add, best))
			var nest func(start syntax.Expr, binders []syntax.Binder) syntax.Expr
			nest = func(start syntax.Expr, binders []syntax.Binder) syntax.Expr {
				if len(binders) == 0 {
					return provided(guard, &syntax.Call{Fn: fn, Args: []syntax.Expr{start, value}}, start)
				}
				acc := syntax.Fresh("best", taken)
				return &syntax.Loop{Kind: syntax.Reduce, Var: binders[0].Var, Bound: binders[0].Bound, Acc: acc, Init: start, Body: nest(syntax.Ref(acc), binders[1:])}
			}
			best = nest(best, binders)
		})
	}
	return best
}
