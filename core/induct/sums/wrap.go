package sums

import (
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// This file has the laws of a sum that wraps. They rest on one fact: x % m is x less a whole multiple of m.

// isMultiple reports whether one numeral is a whole multiple of another.
func isMultiple(large, small *term) bool {
	return new(big.Rat).Quo(NumeralOf(large), NumeralOf(small)).IsInt()
}

// congruent gives a term that differs from t by a whole multiple of the modulus. It drops the
// remainders among the things that t adds up: (x % 256 + y) is x + y, for the modulus 256 or 16.
func congruent(t, modulus *term) *term {
	inner := func(t *term) *term { return congruent(t, modulus) }
	switch {
	case t.Op == solver.OpIte:
		return solver.Ite(t.Args[0], inner(t.Args[1]), inner(t.Args[2]))
	case t.Name == Plus || t.Name == Minus || t.Name == SumOf:
		return t.Map(inner)
	case t.Name == partName:
		p := Unpack(t)
		p.Value = inner(p.Value)
		return p.packed()
	case t.Name == Mod && isMultiple(t.Args[1], modulus):
		return inner(t.Args[0])
	}
	return t
}

// adds reports whether old occurs in t only as something that is added or taken away.
func adds(t, old *term) bool {
	switch {
	case t.Is(old) || !t.Mentions(old):
		return true
	case t.Op == solver.OpIte:
		return !t.Args[0].Mentions(old) && adds(t.Args[1], old) && adds(t.Args[2], old)
	case t.Name == partName:
		return !Unpack(t).Guard.Mentions(old) && adds(Unpack(t).Value, old)
	}
	return (t.Name == Plus || t.Name == Minus || t.Name == SumOf) && !slices.ContainsFunc(t.Args, func(arg *term) bool { return !adds(arg, old) })
}

// wrapping is the law of a wrapping sum. Let each step keep the old value, or look at it only through
// remainders by one modulus of what adds it. Let the same steps with no remainders be a plain sum. By
// induction the two values differ by a multiple of the modulus, which such a step does not see. So the
// value ends as the last of those steps, applied to the plain sum before it: s := (s + x[k]) % 256
// ends as (s + (sum k < n - 1: x[k]) + x[n - 1]) % 256, if n > 0.
func (s Scope) wrapping(r Recurrence) *term {
	remainders := solver.Find(func(t *term) bool { return t.Name == Mod && t.Mentions(r.Old) }, r.Step)
	if len(remainders) == 0 {
		return nil
	}
	modulus := remainders[0].Args[1]
	blind := solver.Replacer(func(t *term) *term {
		if t.Name == Mod && t.Args[1].Is(modulus) && adds(congruent(t.Args[0], modulus), r.Old) {
			return apply("what a remainder leaves " + t.ID.String())
		}
		return nil
	})(r.Step)
	written, ok := overwritten(blind, r.Old)
	if !ok || HasData(written) {
		return nil
	}
	all, unwrapped := span{zero, r.Count}, r
	unwrapped.Step = congruent(r.Step, modulus)
	st := s.Given(all.has(r.Counter)).split(SumOf, unwrapped)
	lasts, ok := s.lasts(r, written, all)
	if !ok || !st.odd.Is(solver.False) {
		return nil
	}
	failed := false
	closed := s.Latest(lasts, func(s Scope, k *term) *term {
		// A step that does not keep the plain sum has no use for the old value.
		before := s.Given(r.at(k, st.keeps)).accumulate(unwrapped, st, span{zero, k}, r.First)
		if before == nil {
			before, failed = realZero, true
		}
		return solver.Binding{r.Old.ID: before}.In(s.prune(r.at(k, r.Step)))
	}, r.First)
	if failed {
		return nil
	}
	return closed
}
