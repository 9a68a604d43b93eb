package machine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// invariants compiles a loop's invariants, or gives nil. One that faults is false.
func (c compiler) invariants(loop *syntax.For) exec {
	if !c.Invariants || len(loop.Invariants) == 0 {
		return nil
	}
	var checks []exec
	for _, invariant := range loop.Invariants {
		checks = append(checks, c.claim(Invariant, invariant))
	}
	m, scope := c.Machine, c.scope
	return func(f *frame) {
		current := 0
		defer func() {
			m.observer = false
			r := recover()
			if fault, ok := r.(*Fault); ok && (fault.Refutes() || fault.Kind == Invariant) {
				fault.Kind, fault.Loop, fault.Claim, fault.Counters = Invariant, loop, loop.Invariants[current], scope.values(f, counter)
			}
			if r != nil {
				panic(r)
			}
		}()
		for m.observer = true; current < len(checks); current++ {
			checks[current](f)
		}
	}
}

// claim compiles a check that names the smallest false part, and the element at which it is false.
func (c compiler) claim(kind Kind, claim syntax.Claim) exec {
	m, check := c.Machine, c.claimPart(kind, claim.Cond, claim.Why)
	return func(f *frame) {
		outer := m.depends
		check(f)
		m.depends = outer
	}
}

func (c compiler) claimPart(kind Kind, e syntax.Expr, why string) exec {
	m := c.Machine
	switch e := e.(type) {
	case *syntax.Loop:
		bound := c.bound(e.Bound)
		slot := c.declare(e.Var, hex.Int, quantified)
		body := c.claimPart(kind, e.Body, why)
		return func(f *frame) {
			for i := range bound(f) {
				m.Step()
				f.values[slot] = i
				body(f)
			}
		}
	case *syntax.Let:
		first := c.define(e.Name, c.expr(e.Value))
		body := c.claimPart(kind, e.Body, why)
		if first == nil {
			return body
		}
		return func(f *frame) { first(f); body(f) }
	case *syntax.Binary:
		switch e.Op {
		case syntax.And:
			left, right := c.claimPart(kind, e.X, why), c.claimPart(kind, e.Y, why)
			return func(f *frame) { left(f); right(f) }
		case syntax.Implies:
			guard, body := c.expr(e.X).eval, c.claimPart(kind, e.Y, why)
			return func(f *frame) {
				if holds := guard(f); holds == True {
					body(f)
				} else if holds != False {
					m.assuming(holds, f, func(f *frame) Value { body(f); return 0 })
				}
			}
		}
	}
	return c.atomicClaim(kind, e, why)
}

var claimNames = map[Kind]string{Assertion: "the assertion", Counter: "the counter's claim", Invariant: "the invariant"}

func (c compiler) atomicClaim(kind Kind, e syntax.Expr, why string) exec {
	m, s, cond := c.Machine, c.site(e.Span()), c.expr(e).eval
	var sides []syntax.Expr
	if comparison, ok := e.(*syntax.Binary); ok && comparison.Op.Compares() {
		sides = syntax.Children(e)
	}
	values := c.exprs(sides)
	return func(f *frame) {
		holds := cond(f)
		if holds == True || (open(holds) || m.path != True) && m.Holds(m.Reals.Select(m.path, holds, True)) {
			return
		}
		var facts []string
		for i, side := range values {
			if side.Type == hex.Int && side.form != constant {
				facts = append(facts, fmt.Sprintf("%s is %s", Quote(sides[i]), shown(side.eval(f))))
			}
		}
		fault := s.fault(f, kind, "%s %s is false", claimNames[kind], Quote(e))
		if len(facts) > 0 {
			fault.Msg += " (" + strings.Join(slices.Compact(facts), ", ") + ")"
		}
		if why != "" {
			fault.Msg += ": " + why
		}
		fault.When = m.not(holds)
		panic(fault)
	}
}
