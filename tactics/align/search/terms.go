package search

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A path leads from the goal's top down to one of its parts.
type path []syntax.Expr

func (p path) last() syntax.Expr { return p[len(p)-1] }

// up is the path to what lies directly around the part.
func (p path) up() path { return p[:len(p)-1] }

// paths lists the parts of what p leads to, each before those in it.
func (p path) paths() []path {
	all := []path{p}
	for _, child := range syntax.Children(p.last()) {
		all = append(all, append(slices.Clip(p), child).paths()...)
	}
	return all
}

// place names the nearest loop or let around the part, as a step's at would.
func (p path) place() string {
	for _, e := range slices.Backward(p) {
		if names := syntax.Binds(e); names != nil && loopOf(e, syntax.Forall) == nil {
			return names[0]
		}
	}
	return ""
}

// nests lists the outermost loop of each run of directly nested loops of a kind.
func nests(goal syntax.Expr, kind syntax.LoopKind) []path {
	return slices.DeleteFunc(path{goal}.paths(), func(p path) bool {
		if loopOf(p.last(), kind) == nil {
			return true
		}
		outer := loopOf(p.up().last(), kind)
		return outer != nil && outer.Body == p.last()
	})
}

// nestOf lists the loops of one kind that are nested directly at e.
func nestOf(e syntax.Expr, kind syntax.LoopKind) (nest []*syntax.Loop) {
	for l := loopOf(e, kind); l != nil; l = loopOf(l.Body, kind) {
		nest = append(nest, l)
	}
	return nest
}

func loopOf(e syntax.Expr, kind syntax.LoopKind) *syntax.Loop {
	if l, ok := e.(*syntax.Loop); ok && l.Kind == kind {
		return l
	}
	return nil
}

// isStatic reports whether e uses nothing but parameters.
func isStatic(m *hex.Model, e syntax.Expr) bool {
	for name := range syntax.FreeNames(e) {
		if m.Param(name) == nil {
			return false
		}
	}
	return true
}
