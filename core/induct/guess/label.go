package guess

import (
	"fmt"
	"iter"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/address"
	"github.com/bolt-prover/bolt/solver"
)

// A Summand is a product that is summed over some variables, where a guard holds.
type Summand struct {
	Vars, Factors []*solver.Term
	Guard         *solver.Term
}

// Labels proposes ways to label the terms of some sums, each a list of equally many integers for
// each summand. The first is by the elements that a term multiplies, which does not depend on how the
// loops were arranged. The second is by the variables themselves, in order. Inner lists the variables
// that are bound inside a term.
func Labels(summands []Summand, inner func(*solver.Term) []*solver.Term) iter.Seq[[][]*solver.Term] {
	return func(yield func([][]*term) bool) {
		indices := make([]map[string]*term, len(summands))
		var places []string
		for i, s := range summands {
			var own []string
			indices[i], own = s.indices(inner)
			places = append(places, own...)
		}
		labels, taken := make([][]*term, len(summands)), map[string]bool{}
		for _, place := range places {
			if taken[place] || slices.ContainsFunc(indices, func(at map[string]*term) bool { return at[place] == nil }) {
				continue
			}
			taken[place] = true
			for i := range labels {
				labels[i] = append(labels[i], indices[i][place])
			}
		}
		if len(taken) > 0 && !yield(labels) {
			return
		}
		labels = nil
		for _, s := range summands {
			if len(s.Vars) != len(summands[0].Vars) {
				return
			}
			labels = append(labels, s.Vars)
		}
		yield(labels)
	}
}

// indices gives the index at each place in a summand, a place being an axis of a tensor in a factor.
// It also lists the places whose indices vary.
func (s Summand) indices(inner func(*term) []*term) (indices map[string]*term, varying []string) {
	indices = map[string]*term{}
	met := map[string]int{}
	for _, factor := range append(slices.Clip(s.Factors), s.Guard) {
		bound, tensors := inner(factor), map[string]bool{}
		for _, element := range solver.Find(IsElement, factor) {
			tensors[element.Name] = true
			for axis, index := range element.Args {
				place := fmt.Sprint(element.Name, " ", met[element.Name], " ", axis)
				if index.Mentions(bound...) || slices.Contains(varying, place) {
					continue
				}
				if index.Mentions(s.Vars...) {
					indices[place], varying = index, append(varying, place)
				} else if indices[place] == nil {
					indices[place] = index
				}
			}
		}
		for name := range tensors {
			met[name]++
		}
	}
	return indices, varying
}

// Progress proposes how many iterations of another recurrence come before iteration k of one: as many
// as it takes to reach the same element, within its bound, or else k. Inner is as for Labels.
func Progress(k, step *solver.Term, other address.Unknown, otherStep *solver.Term, inner func(*solver.Term) []*solver.Term, simplify func(*solver.Term) *solver.Term) iter.Seq[*solver.Term] {
	return func(yield func(*term) bool) {
		atStart := solver.Binding{}
		for _, v := range inner(step) {
			atStart[v.ID] = zero
		}
		patterns := solver.Find(func(t *term) bool { return IsElement(t) && t.Mentions(other.Var) && !t.Mentions(inner(otherStep)...) }, otherStep)
		for _, element := range solver.Find(func(t *term) bool { return IsElement(t) && t.Mentions(k) }, step) {
			at := slices.IndexFunc(patterns, func(t *term) bool { return t.Name == element.Name })
			if at < 0 {
				continue
			}
			count := address.Solve([]address.Unknown{other}, patterns[at].Args, atStart.InAll(element.Args), simplify)[other.Var.ID]
			if !count.Is(k) && !yield(solver.Ite(solver.Le(count, other.Bound), count, other.Bound)) {
				return
			}
			break
		}
		yield(k)
	}
}
