package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// A path is a list of facts that hold at a point, the latest first. The nil path has none.
type path struct {
	fact  *term
	outer *path
	id    solver.ID
}

func (p *path) and(fact *term) *path {
	for _, conjunct := range solver.Conjuncts(fact) {
		if !p.has(conjunct) {
			id := conjunct.ID
			if p != nil {
				id = solver.App(string(p.id[:]), solver.Bool, conjunct).ID
			}
			p = &path{conjunct, p, id}
		}
	}
	return p
}

func (p *path) key() (id solver.ID) {
	if p != nil {
		id = p.id
	}
	return id
}

func (p *path) has(fact *term) bool {
	for ; p != nil; p = p.outer {
		if p.fact.Is(fact) {
			return true
		}
	}
	return false
}

// facts lists the earliest first.
func (p *path) facts() (facts []*term) {
	for ; p != nil; p = p.outer {
		facts = append(facts, p.fact)
	}
	slices.Reverse(facts)
	return facts
}
