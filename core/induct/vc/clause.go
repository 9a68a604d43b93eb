package vc

import (
	"strconv"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// A clause says that body holds for all values of vars that meet guard, which includes their ranges.
type clause struct {
	vars        []address.Unknown
	guard, body *term
}

func (c clause) where(b solver.Binding) clause {
	return clause{rebound(c.vars, b), b.In(c.guard), b.In(c.body)}
}

// renamed gives the clause's variables names that start with prefix.
func (c clause) renamed(prefix string) clause { return c.where(numbered(c.vars, prefix)) }

// rebound applies a binding to variables and to their bounds.
func rebound(vars []address.Unknown, b solver.Binding) (moved []address.Unknown) {
	for _, u := range vars {
		moved = append(moved, address.Unknown{Var: b.In(u.Var), Bound: b.In(u.Bound)})
	}
	return moved
}

// numbered binds variables to new ones, whose names are a prefix and a number.
func numbered(vars []address.Unknown, prefix string) solver.Binding {
	names := solver.Binding{}
	for i, u := range vars {
		names[u.Var.ID] = solver.Var(prefix + strconv.Itoa(i))
	}
	return names
}
