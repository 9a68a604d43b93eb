package vc

import (
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/solver"
)

// No program is known to ask for another iteration of a running loop, so the memory is made by hand.
func TestARunningLoopsInvariantsAreAssumedAtItsCounterOnly(t *testing.T) {
	k := solver.Var("k")
	m := &memory{name: "r@k", sort: solver.Int, width: 8, nest: []*term{k}, reached: solver.True,
		layouts: []layout{{guard: solver.True, value: solver.Mul(solver.Const(5), k)}}}
	p := NewProver(t.Context(), &Region{Model: &hex.Model{}}, Options{Timeout: time.Minute})
	p.memories[m.name] = m
	now, next := m.at([]*term{k}, nil), m.at([]*term{solver.Add(k, one)}, nil)
	for _, c := range []struct {
		running []*term
		cell    *term
		isKnown bool
	}{{m.nest, now, true}, {m.nest, next, false}, {nil, next, true}} {
		if got := p.simplifier(c.running, settled).simplify(c.cell, nil); got.Is(c.cell) == c.isKnown {
			t.Errorf("with %v running, %v is read as %v", c.running, c.cell, got)
		}
	}
}
