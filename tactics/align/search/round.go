package search

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const (
	// maxLaws bounds the laws of arithmetic that are used to prepare for one numeric rule.
	maxLaws = 4
	// lawDepth is how far below a cast they are tried.
	lawDepth = 3
)

// A candidate is a state in the search for numeric rules.
type candidate struct {
	*state
	rules int // numeric ones, so far
	laws  int // since the last of those
}

// cost prefers going on to going back, but not at any number of laws.
func (c candidate) cost() int { return 2*c.laws - 3*c.rules }

// isPushOf reports whether the candidate has only moved casts.
func (c candidate) isPushOf(from *state) bool {
	return len(c.moves) == len(from.moves)+1 && c.moves[len(from.moves)].Step.Rule == pushCasts.Rule
}

// round turns the real arithmetic into the hardware's calls, from the result back to the inputs. It
// is a best-first search, which drops a goal as soon as that makes a call that the hardware does not.
func (s *searcher) round(from *state) *state {
	best := candidate{state: from}
	queue, seen := []candidate{best}, map[string]bool{from.goal.String(): true}
	for len(queue) > 0 && !s.compare(from).contradicted {
		c := slices.MinFunc(queue, func(a, b candidate) int { return a.cost() - b.cost() })
		queue = slices.DeleteFunc(queue, func(other candidate) bool { return other.state == c.state })
		cast := s.firstOpen(c.state)
		if cast == nil {
			return c.state
		}
		if c.rules > best.rules || best.state == from && c.isPushOf(from) {
			best = c
		}
		if s.isSpent() {
			break
		}
		for _, next := range s.successors(c, cast) {
			if next.state != nil && !seen[next.goal.String()] {
				queue, seen[next.goal.String()] = append(queue, next), true
			}
		}
	}
	return best.state
}

func (s *searcher) firstOpen(at *state) path {
	for _, p := range (path{at.goal}).paths() {
		if s.compare(at).open[p.last()] != nil {
			return p
		}
	}
	return nil
}

var pushCasts = rewrite.Step{Rule: "push-casts"}

const whyPush = "the hardware rounds further in"

// successors lists what can be done about an open cast. Some of their states may be nil.
func (s *searcher) successors(c candidate, at path) (next []candidate) {
	cast, wanted := at.last().(*syntax.Cast), s.compare(c.state).open[at.last()]
	same := func(st *state) { next = append(next, candidate{st, c.rules, c.laws}) }
	pushed := s.try(c.state, whyPush, pushCasts)
	if pushed == nil || !s.belongsFurtherIn(c.state, at) {
		for _, step := range s.rulesCalling(wanted) {
			step.Place, step.From = at.place(), cast
			ruled := s.try(c.state, "the hardware calls "+strings.Join(wanted, " or ")+" here", step)
			if ruled != nil && !s.compare(ruled).contradicted && len(s.compare(ruled).calls) > len(s.compare(c.state).calls) {
				next = append(next, candidate{ruled, c.rules + 1, 0})
			}
		}
	}
	same(pushed)
	same(s.pushUpToReduces(c.state))
	for _, step := range s.orderings(c.state, cast.X) {
		same(s.try(s.try(c.state, "the hardware keeps a running sum", step), whyPush, pushCasts))
	}
	if c.laws < maxLaws {
		for _, step := range laws(cast.X, at.place(), lawDepth) {
			next = append(next, candidate{s.try(c.state, "a numeric rule is written that way", step), c.rules, c.laws + 1})
		}
	}
	return next
}

// belongsFurtherIn reports whether a cast is of a value that other loops compute, and the hardware
// does not round it where it uses it. A call must not be left behind there.
func (s *searcher) belongsFurtherIn(at *state, p path) bool {
	cast, r := p.last().(*syntax.Cast), s.compare(at)
	if ir.Computes(s.model, cast.X) {
		return false
	}
	user, maker := r.evidence[p.up().last()], r.evidence[cast]
	if user == nil || maker == nil {
		return true
	}
	name, _ := hex.Access(cast.X)
	return s.model.Input(name) == nil && !slices.Equal(user.loops, maker.loops)
}

// rulesCalling lists the uses of declared rules that bring in a call of one of some functions.
func (s *searcher) rulesCalling(fns []string) (steps []rewrite.Step) {
	calls := func(side syntax.Expr) bool {
		return syntax.Any(side, func(e syntax.Expr) bool {
			call, ok := e.(*syntax.Call)
			return ok && (slices.Contains(fns, call.Fn) || s.model.Defs[call.Fn] != nil)
		})
	}
	for _, rule := range s.model.Rules {
		if calls(rule.To) {
			steps = append(steps, rewrite.Step{Rule: rule.Name})
		}
		if calls(rule.From) {
			steps = append(steps, rewrite.Step{Rule: rule.Name, Backward: true})
		}
	}
	return steps
}

// pushUpToReduces moves casts as far as a spec's own reduce, but not into it: the hardware may
// accumulate in another type. A factor of one stops them there.
func (s *searcher) pushUpToReduces(at *state) *state {
	const why = "this keeps the cast outside the reduce"
	for let, ok := at.goal.(*syntax.Let); ok; let, ok = let.Body.(*syntax.Let) {
		_, element := syntax.Unnest(syntax.Map, let.Value)
		if l := loopOf(element, syntax.Reduce); l != nil && s.compare(at).principal(l) == nil {
			one := rewrite.Step{Rule: "mul-one", Backward: true, Place: l.Var, From: l}
			return s.try(at, why, one, pushCasts, rewrite.Step{Rule: "mul-one", Place: let.Name})
		}
	}
	return nil
}

// orderings lists the steps that make a reduce of e, if it is a sum, or adds something to one.
func (s *searcher) orderings(at *state, e syntax.Expr) (steps []rewrite.Step) {
	rule, sums := "reduce", []syntax.Expr{e}
	if syntax.BinaryOf(e, syntax.Add) != nil {
		rule, sums = "accumulate", syntax.Children(e)
	}
	for _, sum := range sums {
		if l := loopOf(sum, syntax.Sum); l != nil {
			steps = append(steps, rewrite.Step{Rule: rule, Place: l.Var, Into: []string{s.namer(at).fresh("sum_" + l.Var)}})
		}
	}
	return steps
}

// laws lists the steps of arithmetic that may change the top of e.
func laws(e syntax.Expr, place string, depth int) (steps []rewrite.Step) {
	add := func(backward bool, rules ...string) {
		for _, rule := range rules {
			steps = append(steps, rewrite.Step{Rule: rule, Backward: backward, Place: place, From: e})
		}
	}
	var parts []syntax.Expr
	switch e := e.(type) {
	case *syntax.Binary:
		add(false, "commute", "associate", "distribute", "split-quotient", "reciprocal", "add-zero", "mul-one")
		add(true, "associate", "distribute", "split-quotient", "reciprocal", "guard-factors")
		parts = syntax.Children(e)
	case *syntax.Call:
		add(false, "commute", "associate")
		add(true, "associate")
		parts = e.Args
	case *syntax.Ite:
		add(false, "guard-factors")
		parts = []syntax.Expr{e.Then, e.Else}
	case *syntax.Loop:
		steps = append(steps, rewrite.Step{Rule: "factor", Place: e.Var}, rewrite.Step{Rule: "factor", Backward: true, Place: e.Var})
	}
	if depth == lawDepth && cmp.Or(syntax.BinaryOf(e, syntax.Add), syntax.BinaryOf(e, syntax.Sub)) == nil {
		add(true, "add-zero")
	}
	for _, part := range parts {
		if depth > 1 {
			steps = append(steps, laws(part, place, depth-1)...)
		}
	}
	return steps
}
