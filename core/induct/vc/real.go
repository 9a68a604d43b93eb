package vc

import (
	"math/big"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

func (ev evaluator) realOp(op string, args ...*term) *term {
	if ev.theory {
		return solver.Theory(op, solver.Real, args...)
	}
	return solver.App("real "+op, exactReal, args...)
}

// realLiteral takes nil for zero.
func (ev evaluator) realLiteral(v *big.Rat) *term {
	if v == nil {
		v = new(big.Rat)
	}
	if !ev.theory {
		return sums.Numeral(v)
	}
	magnitude := ev.realOp("/", ev.realOp(new(big.Int).Abs(v.Num()).String()+".0"), ev.realOp(v.Denom().String()+".0"))
	if v.Sign() < 0 {
		return ev.realOp("-", magnitude)
	}
	return magnitude
}

const powerPrefix = "2 to the "

// pow2 turns a sum of exponents into a product of powers. The power of each monomial is a variable,
// of which the solver learns only that it is positive.
func (ev evaluator) pow2(exponent *term) *term {
	if !ev.theory {
		return ev.realOp("pow2", exponent)
	}
	constant, monomials := solver.Monomials(ev.region.values.In(exponent))
	tooLarge := solver.LimitError("an exponent in a numeric rule is too large")
	if max(constant, -constant) > hex.MaxExponent {
		panic(tooLarge)
	}
	power := ev.realLiteral(hex.Pow2(constant))
	for _, m := range monomials {
		op, count := "*", m.Coef
		if count < 0 {
			op, count = "/", -count
		}
		if count > 64 {
			panic(tooLarge)
		}
		for range count {
			power = ev.realOp(op, power, solver.App(powerPrefix+m.Body.ID.String(), solver.Real))
		}
	}
	return power
}

func (r *Region) idealEvaluator(formals []syntax.Formal) evaluator {
	ev := evaluator{region: r, ideal: true, theory: true}
	for _, formal := range formals {
		ev = ev.with(formal.Name, value{element: solver.App(formal.Name+"#0", ev.sort(formal.Type))})
	}
	return ev
}

// RulesAreSound gives the conditions that each rule's two sides have the same ideal meaning.
func (p *Prover) RulesAreSound(rules []*syntax.Rule) (conditions []*Condition, err error) {
	defer catch(&err)
	for _, rule := range rules {
		ev := p.region.idealEvaluator(rule.Args)
		claim := solver.Eq(ev.scalar(rule.From), ev.scalar(rule.To))
		conditions = append(conditions, overReals(claim, rule.At, "both sides of the rule "+rule.Name+" have the same ideal meaning"))
	}
	return conditions, nil
}

// ScalesArePositive is the condition on which a cast can be undone.
func (p *Prover) ScalesArePositive() (conditions []*Condition, err error) {
	defer catch(&err)
	for _, d := range p.region.Model.Decls {
		if numeric, ok := d.(*syntax.Numeric); ok && numeric.Scale != nil {
			ev := p.region.idealEvaluator(numeric.ScaleArgs)
			claim := solver.Not(ev.atMost(ev.scalar(numeric.Scale), ev.realLiteral(nil)))
			conditions = append(conditions, overReals(claim, numeric.At, "the scale of "+numeric.Name+" is positive"))
		}
	}
	return conditions, nil
}

func overReals(claim *term, at syntax.Span, what string) *Condition {
	return &Condition{Kind: Numerics, At: at, What: what, claim: withPositivePowers(claim)}
}

// withPositivePowers lets a claim rely on what pow2 knows of its variables.
func withPositivePowers(claim *term) *term {
	var positive []*term
	for _, power := range solver.Find(func(t *term) bool { return t.IsVar() && strings.HasPrefix(t.Name, powerPrefix) }, claim) {
		positive = append(positive, solver.Theory(">", solver.Bool, power, solver.Theory("0.0", solver.Real)))
	}
	return solver.Implies(solver.And(positive...), claim)
}
