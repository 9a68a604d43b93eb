package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A site is a part of the goal that knows what is around it.
type site struct {
	e      syntax.Expr
	parent *site
	nth    int // among the parent's kids
	kids   []*site
	scope  hex.Scope // these two are filled in on demand
	typ    hex.Type
}

func rootOf(m *hex.Model, goal syntax.Expr) *site { return grow(ir.Distinct(m, goal), nil, 0) }

func grow(e syntax.Expr, parent *site, nth int) *site {
	children := syntax.Children(e)
	s := &site{e: e, parent: parent, nth: nth, kids: make([]*site, len(children))}
	for i, child := range children {
		s.kids[i] = grow(child, s, i)
	}
	return s
}

// visit calls f on s and, while it answers true, on what lies below.
func (s *site) visit(f func(*site) bool) {
	if f(s) {
		for _, kid := range s.kids {
			kid.visit(f)
		}
	}
}

// all lists the outermost parts of s that pass the test.
func (s *site) all(test func(*site) bool) (found []*site) {
	s.visit(func(s *site) bool {
		passes := test(s)
		if passes {
			found = append(found, s)
		}
		return !passes
	})
	return found
}

func (s *site) body() *site { return s.kids[len(s.kids)-1] }

// bound lists the names that s's parent binds over s.
func (s *site) bound() []string {
	if s.parent == nil || s.nth < len(s.parent.kids)-1 {
		return nil
	}
	return syntax.Binds(s.parent.e)
}

// binder finds the loop or let around s that binds a name, or gives nil.
func (s *site) binder(name string) *site {
	for ; s != nil; s = s.parent {
		if slices.Contains(s.bound(), name) {
			return s.parent
		}
	}
	return nil
}

// binders finds the map, sum, reduce or let in s that binds a name.
func (s *site) binders(name string) []*site {
	return s.all(func(s *site) bool {
		return loopOf(s.e, syntax.Forall) == nil && slices.Contains(syntax.Binds(s.e), name)
	})
}

// plug gives the whole goal with e in place of s.
func (s *site) plug(e syntax.Expr) syntax.Expr {
	if s.parent == nil {
		return e
	}
	return s.parent.plug(withChild(s.parent.e, s.nth, e))
}

// twinIn follows the path to s in another goal.
func (s *site) twinIn(root *site) *site {
	if s.parent == nil {
		return root
	}
	return s.parent.twinIn(root).kids[s.nth]
}

// edits holds replacements for sites. Of two that are nested, the outer wins.
type edits map[*site]syntax.Expr

func (changes edits) add(s *site, e syntax.Expr) bool {
	if e != nil {
		changes[s] = e
	}
	return e != nil
}

func (changes edits) applied(s *site) syntax.Expr {
	if e := changes[s]; e != nil {
		return e
	}
	e := s.e
	for i, kid := range s.kids {
		if changed := changes.applied(kid); changed != kid.e {
			e = withChild(e, i, changed)
		}
	}
	return e
}

func (r *rewriter) scope(s *site) hex.Scope {
	switch {
	case s.scope != nil:
	case s.parent == nil:
		s.scope = hex.Scope{}
	default:
		s.scope = r.scope(s.parent)
		switch names := s.bound(); {
		case names == nil:
		case letOf(s.parent.e) != nil:
			s.scope = s.scope.With(names[0], r.typeOf(s.parent.kids[0]))
		default:
			if s.scope = s.scope.With(names[0], hex.Int); len(names) > 1 {
				s.scope[names[1]] = r.typeOf(s.parent.kids[1])
			}
		}
	}
	return s.scope
}

// typeOf gives no type for what is not a value by itself: a quantified claim, or a buffer's name.
func (r *rewriter) typeOf(s *site) hex.Type {
	if s.typ == (hex.Type{}) {
		_, s.typ, _ = r.m.Check(s.e, r.scope(s))
	}
	return s.typ
}

// visible reports whether e, taken from inside s, uses only parameters and names bound around s.
func (r *rewriter) visible(s *site, es ...syntax.Expr) bool {
	for _, e := range es {
		for name := range syntax.FreeNames(e) {
			if r.m.Param(name) == nil && s.binder(name) == nil {
				return false
			}
		}
	}
	return true
}

// places finds what the step points at. Any choice is sound, since each rule checks its own site.
func (r *rewriter) places() []*site {
	places, name := []*site{r.root}, r.step.Place
	if name != "" {
		if places = r.root.binders(name); places == nil {
			places = r.root.all(func(s *site) bool { return useOf(s.e) == name })
		}
		r.need(places != nil, "the goal has no loop, let, function or tensor named %s", name)
	}
	if r.step.From == nil {
		return places
	}
	var narrowed []*site
	for _, place := range places {
		narrowed = append(narrowed, place.all(func(s *site) bool { return writtenAs(s.e, r.step.From) })...)
	}
	r.need(narrowed != nil, "%v is not there", r.step.From)
	return narrowed
}

func (r *rewriter) onePlace() *site {
	r.need(r.step.Place != "" || r.step.From != nil, "it needs a place")
	return r.places()[0]
}

// useOf names the function that e calls, or the tensor or value that it reads.
func useOf(e syntax.Expr) string {
	if call, ok := e.(*syntax.Call); ok {
		return call.Fn
	}
	name, _ := hex.Access(e)
	return name
}

// writtenAs reports whether a user might type text for e, leaving out what the checker adds.
func writtenAs(e, text syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.RealLit:
		if lit, ok := text.(*syntax.IntLit); ok {
			return isNumber(e, lit.Value)
		}
	case *syntax.CodeLit:
		return e.String() == text.String()
	}
	return syntax.SameShape(e, text) && slices.EqualFunc(syntax.Children(e), syntax.Children(text), func(e, text syntax.Expr) bool {
		cast, ok := e.(*syntax.Cast)
		return writtenAs(e, text) || ok && cast.From == syntax.IntType && writtenAs(cast.X, text)
	})
}
