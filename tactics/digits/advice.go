// Package digits searches for the arithmetic of addresses with symbolic sizes. It is not trusted: all
// that it gives are lists of factors, and a product of factors that are not negative is not negative,
// whichever they are. That the last element of a tensor lies in it needs three such products:
//
//	F*R*C - 1 - ((f*R + i)*C + j)  =  (F - 1 - f)*R*C + (R - 1 - i)*C + (C - 1 - j)
//
// The solver takes each product of unknowns for an unknown of its own, and so finds models that are
// none. The comparisons that make such a model one are a case. The search multiplies those with one
// another, and has a linear program pick the few products that contradict the case. Where that is not
// enough it takes an address apart digit by digit, which is where it uses that digits are integers.
package digits

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/solver"
)

// maxAliases bounds the pairs of cells that are watched for being one.
const maxAliases = 64

type advice struct {
	facts   []*solver.Term
	isSize  func(*solver.Term) bool
	watched []*solver.Term
	stated  map[solver.ID]bool // the facts and their conjuncts, which need no watching
	places  map[solver.ID]int
	// aliases compare the arguments of two applications of one function.
	aliases []*solver.Term
	work    int // of all searches so far
}

// Advise is a vc.Adviser.
func Advise(facts []*solver.Term, isSize func(*solver.Term) bool) vc.Advice {
	a := &advice{facts: facts, isSize: isSize, places: map[solver.ID]int{}, stated: map[solver.ID]bool{}}
	for _, f := range facts {
		for _, part := range solver.Conjuncts(f) {
			a.stated[part.ID] = true
		}
	}
	applications := map[string][]*solver.Term{}
	solver.Walk(func(t *solver.Term) {
		if t.Sort == solver.Bool {
			a.watch(t)
		}
		if t.Op == solver.OpApp && len(t.Args) > 0 {
			a.watchAliases(t, applications[t.Name])
			applications[t.Name] = append(applications[t.Name], t)
		}
	}, facts...)
	return a
}

func (a *advice) watch(t *solver.Term) {
	if _, known := a.places[t.ID]; known || a.stated[t.ID] || t.Op == solver.OpAnd || t.Op == solver.OpNot {
		return
	}
	a.places[t.ID], a.watched = len(a.watched), append(a.watched, t)
	if t.Op == solver.OpZero {
		a.watch(solver.Le(solver.Const(0), t.Args[0]))
	}
}

func (a *advice) watchAliases(t *solver.Term, earlier []*solver.Term) {
	for _, other := range earlier {
		for k, arg := range t.Args {
			if arg.Sort != solver.Int || len(a.aliases) == maxAliases || len(other.Args) != len(t.Args) {
				continue
			}
			if same := solver.Eq(arg, other.Args[k]); solver.IsNonlinear(same) && !slices.ContainsFunc(a.aliases, same.Is) {
				a.aliases = append(a.aliases, same)
				a.watch(same)
			}
		}
	}
}

func (a *advice) Watched() []*solver.Term { return a.watched }

func (a *advice) Products(ctx context.Context, truths []bool, thorough bool) (factors [][]*solver.Term) {
	c := &modelCase{advice: a, truths: truths, ring: newRing(a.isSize), values: map[solver.ID]bool{}, seen: map[solver.ID]bool{}}
	for _, f := range a.facts {
		c.explain(f)
	}
	found, contradict := c.consequences(ctx, thorough)
	if !contradict && !thorough {
		return nil
	}
	if !contradict && len(a.aliases) > 0 {
		for _, same := range a.aliases {
			c.explain(same)
		}
		if more, contradict := c.consequences(ctx, true); contradict {
			found = more
		}
	}
	for _, product := range products(found) {
		var written []*solver.Term
		for _, factor := range product {
			written = append(written, c.ring.write(factor))
		}
		factors = append(factors, written)
	}
	return factors
}
