package witness

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/solver"
)

// The bits that a size may have in a product, and the solver's time for each question and for all.
const (
	sizeBits     = 17
	queryTime    = 2 * time.Second
	suspectsTime = 15 * time.Second
)

// Suspect finds small sizes at which facts, which deny a condition, really have a model. It gives nil
// if it finds none. The last parameter is made as small as it can be, then the one before, and so on.
func (s Search) Suspect(ctx context.Context, facts []*solver.Term) (hex.Sizes, error) {
	if facts == nil {
		return nil, nil
	}
	limited, cancel := context.WithTimeout(ctx, suspectsTime)
	defer cancel()
	var vars []*solver.Term
	for _, name := range s.Symbolic {
		vars = append(vars, solver.Var(name))
		facts = append(slices.Clip(facts), solver.Le(solver.Const(0), solver.Var(name)))
	}
	var best hex.Sizes
	finds := func(extra ...*solver.Term) bool {
		answer, err := s.Solver.Check(limited, solver.Query{Facts: s.exactly(slices.Concat(facts, extra)), Show: vars, Timeout: queryTime})
		if err != nil || answer.Values == nil {
			return false
		}
		best = maps.Clone(s.Sizes)
		for i, name := range s.Symbolic {
			best[name] = answer.Values[i]
		}
		return true
	}
	atMost := func(v *solver.Term, n int64) *solver.Term { return solver.Le(v, solver.Const(n)) }
	for limit := int64(4); best == nil && limit <= 1<<(sizeBits+1); limit *= 4 {
		finds(solver.Each(vars, func(v *solver.Term) *solver.Term { return atMost(v, limit) })...)
	}
	for i := len(vars) - 1; best != nil && i >= 0; i-- {
		// Most parameters can be at their least, so the search starts low and doubles.
		name := s.Symbolic[i]
		for low := int64(0); low < best[name]; {
			if probe := min(2*low+1, (low+best[name])/2); !finds(atMost(vars[i], probe)) {
				low = probe + 1
			}
		}
		value := solver.Const(best[name])
		facts = append(solver.Binding{vars[i].ID: value}.InAll(facts), solver.Eq(vars[i], value))
	}
	return best, ctx.Err()
}

// exactly writes each product as a sum over the bits of one factor, a size if it has one. Unlike the
// lemmas of a proof, this loses nothing but the models in which that factor is huge or negative.
func (s Search) exactly(facts []*solver.Term) []*solver.Term {
	var definitions []*solver.Term
	timesBits := func(factor, rest *solver.Term) *solver.Term {
		var parts []*solver.Term
		for i := range sizeBits {
			bit := solver.App("bit "+strconv.Itoa(i)+" of "+factor.ID.String(), solver.Bool)
			parts = append(parts, solver.Ite(bit, solver.Mul(solver.Const(1<<i), rest), solver.Const(0)))
		}
		return solver.Add(parts...)
	}
	var linear func(*solver.Term) *solver.Term
	linear = solver.Replacer(func(t *solver.Term) *solver.Term {
		if t.Op != solver.OpProduct {
			return nil
		}
		at := max(slices.IndexFunc(t.Args, func(atom *solver.Term) bool { return s.Model.Param(atom.Name) != nil }), 0)
		factor, rest := linear(t.Args[at]), linear(solver.Mul(slices.Delete(slices.Clone(t.Args), at, at+1)...))
		product := solver.Var("product " + t.ID.String())
		definitions = append(definitions, solver.Eq(factor, timesBits(factor, solver.Const(1))), solver.Eq(product, timesBits(factor, rest)))
		return product
	})
	facts = solver.Each(facts, linear)
	return append(facts, definitions...)
}
