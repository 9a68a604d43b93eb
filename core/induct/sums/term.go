// Package sums reasons about reals that loops compute, for any number of iterations. Scope.Close
// turns a recurrence into a sum, a maximum or a fold, and Scope.Proves compares such terms. It is
// trusted: each law opens with what it claims and why that is sound. Where a law needs a witness it
// takes one from package guess, and has it checked.
package sums

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

type term = solver.Term

// Real is the sort of data. A solver knows nothing of it, so index arithmetic never meets a real.
const Real solver.Sort = "real"

// The names of the operations on reals that this package knows. Any other function is opaque.
const (
	Plus    = "real +"
	Minus   = "real -"
	Times   = "real *"
	Divide  = "real /" // x / 0 is 0
	Max     = "real max"
	Min     = "real min"
	AtMost  = "real <="
	Pow2    = "real pow2"
	FromInt = "real to_real"
	ToInt   = "real as Int" // rounds down
	Mod     = "real %"      // by a positive numeral

	// These three combine parts. A maximum or a minimum is only ever made of at least one value.
	SumOf = "sum of"
	MaxOf = "max of"
	MinOf = "min of"
	// Fold has a count, a first value, and a part that binds the counter and the value so far.
	Fold = "fold of"

	numeralPrefix = "real "
	partName      = "part of"
	boundMark     = "#bound "
)

var zero, one = solver.Const(0), solver.Const(1)

func apply(name string, args ...*term) *term { return solver.App(name, Real, args...) }

// Numeral makes a constant.
func Numeral(v *big.Rat) *solver.Term { return apply(numeralPrefix + v.RatString()) }

// NumeralOf gives t's value if it is a constant, and otherwise nil.
func NumeralOf(t *solver.Term) *big.Rat {
	if text, ok := strings.CutPrefix(t.Name, numeralPrefix); ok && t.IsVar() {
		if v, ok := new(big.Rat).SetString(text); ok {
			return v
		}
	}
	return nil
}

var realZero, realOne = Numeral(new(big.Rat)), Numeral(big.NewRat(1, 1))

// HasData reports whether a real occurs in t.
func HasData(t *solver.Term) bool {
	return t.Sort == Real || len(solver.Find(func(part *term) bool { return part.Sort == Real }, t)) > 0
}

// A Part stands for Value at each of the finitely many values of Vars that meet Guard. The
// variables' bounds only help to guess: Guard has their ranges.
type Part struct {
	Vars         []address.Unknown
	Guard, Value *solver.Term
}

func (p Part) where(substitute func(*term) *term) Part {
	moved := Part{Guard: substitute(p.Guard), Value: substitute(p.Value)}
	for _, u := range p.Vars {
		moved.Vars = append(moved.Vars, address.Unknown{Var: substitute(u.Var), Bound: substitute(u.Bound)})
	}
	return moved
}

func (p Part) when(cond *term) Part {
	p.Guard = solver.And(p.Guard, cond)
	return p
}

// at is the part at one value of its variables.
func (p Part) at(values solver.Binding) Part {
	return Part{Guard: values.In(p.Guard), Value: values.In(p.Value)}
}

func (p Part) packed() *term {
	args := []*term{p.Guard, p.Value}
	for _, u := range p.Vars {
		args = append(args, u.Var, u.Bound)
	}
	return apply(partName, args...)
}

// renamed gives the variables new names. An inner part that binds the same names keeps its own.
func (p Part) renamed(name func(i int, old *term) string) Part {
	if len(p.Vars) == 0 {
		return p
	}
	names := solver.Binding{}
	for i, u := range p.Vars {
		names[u.Var.ID] = solver.App(name(i, u.Var), u.Var.Sort)
	}
	return p.where(solver.Replacer(func(t *term) *term {
		if t.Name == partName && slices.ContainsFunc(Unpack(t).Vars, func(u address.Unknown) bool { return names[u.Var.ID] != nil }) {
			return t
		}
		return names[t.ID]
	}))
}

// Stem is the name that the user gave to the counter from which a variable comes.
func Stem(v *solver.Term) string {
	stem, _, _ := strings.Cut(v.Name, "#")
	return stem
}

// closed binds the part's variables. Their new names have a height above that of every part inside,
// and such names are never free. So substituting into a closed term captures nothing, and a part that
// binds the same name as one around it came in by such a substitution, and does not refer to that one.
func (p Part) closed() *term {
	height := 0
	for _, v := range boundIn(p.packed()) {
		if _, mark, ok := strings.Cut(v.Name, boundMark); ok {
			inner, _ := strconv.Atoi(strings.Fields(mark)[0])
			height = max(height, inner+1)
		}
	}
	return p.renamed(func(i int, old *term) string { return fmt.Sprint(Stem(old), boundMark, height, " ", i) }).packed()
}

// boundIn lists the variables that the parts in t bind.
func boundIn(t *term) (vars []*term) {
	for _, closed := range solver.Find(func(t *term) bool { return t.Name == partName }, t) {
		vars = append(vars, address.Vars(Unpack(closed).Vars)...)
	}
	return vars
}

// anonymous identifies a term whatever the user called the variables that it binds.
func anonymous(t *term) solver.ID {
	return solver.Rewriter(func(t *term) *term {
		if at := strings.Index(t.Name, boundMark); at > 0 {
			return solver.App(t.Name[at:], t.Sort)
		}
		return t
	})(t).ID
}

// IsIndex reports whether a guess may be used: it is an integer that depends on no data, and that
// no part would capture.
func IsIndex(t *solver.Term) bool {
	return t.Sort == solver.Int && len(solver.Find(func(part *term) bool { return part.Sort == Real || strings.Contains(part.Name, boundMark) }, t)) == 0
}

// Unpack gives an argument of a sum, a maximum, a minimum or a fold, with its variables as they are bound.
func Unpack(closed *solver.Term) Part {
	p := Part{Guard: closed.Args[0], Value: closed.Args[1]}
	for pair := range slices.Chunk(closed.Args[2:], 2) {
		p.Vars = append(p.Vars, address.Unknown{Var: pair[0], Bound: pair[1]})
	}
	return p
}

// open gives a closed part variables that occur nowhere else.
func (s Scope) open(closed *term) Part {
	return Unpack(closed).renamed(func(_ int, old *term) string { return s.freshName(Stem(old)) })
}

// combine makes a sum, a maximum or a minimum.
func combine(op string, parts []Part) *term {
	switch {
	case len(parts) == 0 && op == SumOf:
		return realZero
	case len(parts) == 1 && len(parts[0].Vars) == 0 && parts[0].Guard.Is(solver.True):
		return parts[0].Value
	}
	closed := make([]*term, len(parts))
	for i, p := range parts {
		closed[i] = p.closed()
	}
	return apply(op, closed...)
}

// Binds reports whether t is a sum, a maximum, a minimum or a fold of parts.
func Binds(t *solver.Term) bool {
	return t.Name == SumOf || t.Name == MaxOf || t.Name == MinOf || t.Name == Fold
}

// choice is if cond then a else b. It knows that the larger of two is their maximum.
func choice(cond, a, b *term) *term {
	if cond.Op == solver.OpNot && cond.Args[0].Name == AtMost {
		cond, a, b = cond.Args[0], b, a
	}
	switch {
	case cond.Name == AtMost && cond.Args[0].Is(b) && cond.Args[1].Is(a):
		return apply(Max, b, a)
	case cond.Name == AtMost && cond.Args[0].Is(a) && cond.Args[1].Is(b):
		return apply(Min, a, b)
	}
	return solver.Ite(cond, a, b)
}
