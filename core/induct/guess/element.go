package guess

import (
	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// Element proposes the unknowns at which a layout's index is the target. InRange knows their ranges.
func Element(unknowns []address.Unknown, index, target []*solver.Term, inRange Facts, simplify func(*solver.Term) *solver.Term) solver.Binding {
	return address.Solve(unknowns, index, target, simplify)
}
