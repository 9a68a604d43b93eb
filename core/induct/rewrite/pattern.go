package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An equation says that two expressions are equal for all values of its variables.
type equation struct {
	left, right syntax.Expr
	variables   hex.Scope
}

func (q equation) reversed() equation { return equation{q.right, q.left, q.variables} }

// determined reports whether a match of the left side gives a value to each variable on the right.
func (q equation) determined() bool {
	for name := range q.variables {
		if syntax.Mentions(q.right, name) && !syntax.Mentions(q.left, name) {
			return false
		}
	}
	return true
}

// use gives the equation's right side if s is an instance of its left, or else nil.
func (r *rewriter) use(q equation, s *site) syntax.Expr {
	var names []string
	var values []*site
	// Patterns and goal bind the names in theirs and ours, innermost first, inside the match.
	var match func(pattern syntax.Expr, s *site, theirs, ours []string) bool
	match = func(pattern syntax.Expr, s *site, theirs, ours []string) bool {
		if ref, ok := pattern.(*syntax.Name); ok {
			if depth := slices.Index(theirs, ref.Name); depth >= 0 {
				return isName(s.e, ours[depth])
			}
			if _, ok := q.variables[ref.Name]; !ok {
				return isName(s.e, ref.Name) && s.binder(ref.Name) == nil
			}
			if ours != nil && syntax.Mentions(s.e, ours...) {
				return false
			}
			if i := slices.Index(names, ref.Name); i >= 0 {
				return syntax.Equal(values[i].e, s.e)
			}
			names, values = append(names, ref.Name), append(values, s)
			return true
		}
		if !syntax.SameShape(pattern, s.e) {
			return false
		}
		for i, child := range syntax.Children(pattern) {
			if bound := s.kids[i].bound(); bound != nil {
				theirs, ours = append(syntax.Binds(pattern), theirs...), append(bound, ours...)
			}
			if !match(child, s.kids[i], theirs, ours) {
				return false
			}
		}
		return true
	}
	if !match(q.left, s, nil, nil) {
		return nil
	}
	found := map[string]syntax.Expr{}
	for i, name := range names {
		if r.typeOf(values[i]) != q.variables[name] {
			return nil
		}
		found[name] = values[i].e
	}
	return syntax.Substitute(q.right, found)
}

// useAny is use for the first equation that matches.
func (r *rewriter) useAny(equations []equation, s *site) syntax.Expr {
	for _, q := range equations {
		if e := r.use(q, s); e != nil {
			return e
		}
	}
	return nil
}
