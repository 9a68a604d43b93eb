package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// deriveCounters gives an invariant to each register that the body steps by a fixed amount and that
// no claim describes, as in at := at + pitch. It is checked like any other.
func (c *cut) deriveCounters() {
	assigned := map[string]int{c.loop.Var: 1}
	syntax.InspectStmts(c.loop.Body, func(s syntax.Stmt) {
		switch s := s.(type) {
		case *syntax.Assign:
			assigned[s.Target]++
		case *syntax.Local:
			assigned[s.Name]++
		}
	})
	claims := slices.Concat(c.loop.Counters, conditionsOf(c.invariants))
	for _, s := range c.loop.Body {
		assign, ok := s.(*syntax.Assign)
		if !ok || len(assign.Index) > 0 || assigned[assign.Target] > 1 || c.step.at.state[assign.Target] == nil {
			continue
		}
		register, width := syntax.Ref(assign.Target), hex.UnsignedWidth(c.gen.elems[assign.Target])
		sum, ok := assign.Value.(*syntax.Binary)
		if !ok || width == 0 || sum.Op != syntax.Add && sum.Op != syntax.Sub || !syntax.Equal(sum.X, register) {
			continue
		}
		varies := syntax.Any(c.gen.prover.region.Model.Expand(sum.Y, func(*syntax.Def, hex.Type) bool { return true }), func(e syntax.Expr) bool {
			return assigned[e.String()] > 0
		})
		if varies || slices.ContainsFunc(claims, func(claim syntax.Expr) bool { return syntax.Mentions(claim, assign.Target) }) {
			continue
		}
		first := assign.Target + " before " + c.loop.Var
		c.step.at.env = &env{first, value{element: c.step.at.state[assign.Target]}, c.step.at.env}
		stepped := syntax.Bin(syntax.Ref(first), sum.Op, syntax.Bin(syntax.Ref(c.loop.Var), syntax.Mul, sum.Y))
		claim := &syntax.Binary{Node: assign.Node, Op: syntax.Eq, X: register, Y: syntax.Bin(stepped, syntax.Mod, syntax.Int(1<<width))}
		c.invariants = append(c.invariants, syntax.Claim{Cond: claim})
	}
}
