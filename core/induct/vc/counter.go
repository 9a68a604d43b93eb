package vc

import (
	"maps"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Describer proposes more invariants for a loop, about its registers. It is given the declared type of
// each buffer and var so far, and the invariants that the loop has. It is not trusted.
type Describer func(m *hex.Model, loop *syntax.For, elems map[string]string, invariants []syntax.Claim) []syntax.Claim

// Before is the name by which a Describer's claims speak of a register as it was before a loop.
func Before(register, loop string) string { return register + " before " + loop }

// describeRegisters adds the describer's claims to the invariants, and so they are checked like any
// other. For at := at + pitch it may say at == (Before(at) + k * pitch) % 65536.
func (c *cut) describeRegisters() {
	describe, m, entry := c.gen.prover.options.Describer, c.gen.prover.region.Model, &c.step.at
	if describe == nil {
		return
	}
	for _, claim := range describe(m, c.loop, maps.Clone(c.gen.elems), c.invariants) {
		c.invariants = append(c.invariants, claim)
		for register, content := range entry.state {
			if name := Before(register, c.loop.Var); syntax.Mentions(claim.Cond, name) {
				before := value{element: content}
				if state := m.State(register); state != nil {
					before.extents = c.gen.evaluator(*entry).global(nil, nil).scalars(state.Dims)
				}
				entry.env = &env{name, before, entry.env}
			}
		}
	}
}
