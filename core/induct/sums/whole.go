package sums

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// isFloorOfWhole reports whether an integer is a real rounded down, which was an integer already.
func (s Scope) isFloorOfWhole(n *term) bool {
	return n.Name == ToInt && s.isWhole(n.Args[0])
}

// isWhole reports whether a real is surely an integer. It claims only
// that sums, differences, products and remainders of integers are integers, as is any one chosen among them.
func (s Scope) isWhole(t *term) bool {
	seen := map[solver.ID]bool{}
	var doubted func(t *term) bool
	doubted = func(t *term) bool {
		if seen[t.ID] { // a doubt would have ended the walk
			return false
		}
		seen[t.ID] = true
		if v := NumeralOf(t); v != nil {
			return !v.IsInt()
		} else if t.Op == solver.OpIte {
			return slices.ContainsFunc(t.Args[1:], doubted)
		}
		switch t.Name {
		case Plus, Minus, Times, Mod, Max, Min, SumOf, MaxOf, MinOf:
			return slices.ContainsFunc(t.Args, doubted)
		case partName:
			return doubted(Unpack(t).Value)
		}
		return t.Name != FromInt && (t.Op != solver.OpApp || !s.Facts.HasIntegers(t.Name))
	}
	return !doubted(t)
}
