package digits

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// A modelCase gathers the comparisons of integers that make facts true in one model.
type modelCase struct {
	advice *advice
	truths []bool
	ring   *ring
	values map[solver.ID]bool
	seen   map[solver.ID]bool
	// zeros are 0 in the model, and the others are not negative.
	zeros, others []polynomial
}

func (c *modelCase) isTrue(t *solver.Term) bool {
	value, known := c.values[t.ID]
	switch {
	case known:
	case c.advice.stated[t.ID]:
		value = true
	case t.Op == solver.OpNot:
		value = !c.isTrue(t.Args[0])
	case t.Op == solver.OpAnd:
		value = !slices.ContainsFunc(t.Args, c.isFalse)
	default:
		value = c.truths[c.advice.places[t.ID]]
	}
	c.values[t.ID] = value
	return value
}

func (c *modelCase) isFalse(t *solver.Term) bool { return !c.isTrue(t) }

// explain notes the comparisons that give a term its value.
func (c *modelCase) explain(t *solver.Term) {
	if c.seen[t.ID] {
		return
	}
	c.seen[t.ID] = true
	parts := t.Args
	switch {
	case t.Op == solver.OpAnd && c.isFalse(t):
		// One false part is enough. Were it one that the products contradict, another could take its place.
		parts = slices.DeleteFunc(slices.Clone(parts), c.isTrue)
		parts = parts[max(slices.IndexFunc(parts, func(part *solver.Term) bool { return !solver.IsNonlinear(part) }), 0):][:1]
	case t.Op == solver.OpIte:
		branch := t.Args[2]
		if c.isTrue(t.Args[0]) {
			branch = t.Args[1]
		}
		if parts = []*solver.Term{t.Args[0], branch}; t.Sort == solver.Int {
			c.zeros = append(c.zeros, c.ring.read(solver.Sub(t, branch)))
		}
	case t.Op == solver.OpNonNeg || t.Op == solver.OpZero:
		c.compare(t)
	}
	for _, part := range parts {
		c.explain(part)
	}
}

func (c *modelCase) compare(t *solver.Term) {
	p := c.ring.read(t.Args[0])
	switch n, rest := p.split(); {
	case t.Op == solver.OpNonNeg && n > farAway && !c.isTrue(t) && rest.isExact(): // a sum that is past a huge limit is past a nearer one
		c.others = append(c.others, rest.shifted(farAway).denied())
	case !p.isExact():
	case t.Op == solver.OpZero && c.isTrue(t):
		c.zeros = append(c.zeros, p)
	case c.isTrue(t):
		c.others = append(c.others, p)
	case t.Op == solver.OpZero && c.isTrue(solver.Le(solver.Const(0), t.Args[0])):
		c.others = append(c.others, p.shifted(-1))
	default:
		c.others = append(c.others, p.denied())
	}
}

func (c *modelCase) consequences(ctx context.Context, thorough bool) ([]*fact, bool) {
	facts := func(values []polynomial) (facts []*fact) {
		for _, value := range values {
			facts = append(facts, &fact{value: value})
		}
		return facts
	}
	s := &search{ctx: ctx, ring: c.ring, limit: maxWork - c.advice.work}
	if !thorough {
		s.limit = maxQuickWork
	}
	defer func() { c.advice.work += s.work }()
	return s.consequences(eliminate(c.ring, facts(c.zeros), facts(c.others)))
}
