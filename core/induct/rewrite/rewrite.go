// Package rewrite changes a goal by one named rule at a time. It is trusted.
//
// If the goals before and after a step are both well defined, the step's conditions hold, and the
// two sides of each numeric rule that it used have one ideal meaning, then both goals have the same
// truth value under the ideal meanings. Proving those three things is left to the caller.
//
// Two facts keep the rules short. No binder shadows another or a global (ir.Distinct), so a name
// means the same wherever it is in scope. And a tensor is seen only through the elements that are
// read, which are in range, so a rule need not keep a tensor's bounds.
package rewrite

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Result is a rewritten goal, and what the step owes.
type Result struct {
	Goal     syntax.Expr // checked, with distinct binders
	Category Category
	// Conditions are checked, closed claims over the parameters.
	Conditions []syntax.Claim
	// Numeric lists the declared rules that were used.
	Numeric []*syntax.Rule
	// Assumed says, for the verdict, where the step takes rounded arithmetic for exact.
	Assumed []string
	// Before and After are the smallest part of the goal that holds every change.
	Before, After syntax.Expr
}

// A rewriter applies one rule once.
type rewriter struct {
	m     *hex.Model
	root  *site
	step  Step
	taken map[string]bool // names that a new binder must avoid; made when first needed
	Result
}

// Apply takes one step. Its errors are *syntax.Error.
func Apply(m *hex.Model, goal syntax.Expr, step Step) (Result, error) {
	result, err := apply(m, rootOf(m, goal), step)
	if err != nil {
		return Result{}, err
	}
	return result, nil
}

// Try is Apply for a search, which has no use for the reason of a refusal.
func Try(m *hex.Model, goal syntax.Expr, step Step) (Result, bool) {
	result, err := apply(m, rootOf(m, goal), step)
	return result, err == nil
}

// apply tries each rule of the step's name, since a user may call a rule or a parameter anything.
func apply(m *hex.Model, root *site, step Step) (result Result, err *syntax.Error) {
	named := rulesNamed(m, step.Rule)
	if len(named) == 0 {
		return result, syntax.Errorf(step.At, "unknown rule %q", step.Rule)
	}
	for _, rule := range named {
		r := &rewriter{m: m, root: root, step: step, Result: Result{Category: rule.category}}
		if err = attempt(func() { r.finish(r.run(rule)) }); err == nil {
			return r.Result, nil
		}
	}
	return result, err
}

// attempt runs f, and gives the mistake that stopped it.
func attempt(f func()) *syntax.Error {
	err := func() (err error) {
		defer syntax.Catch(&err)
		f()
		return nil
	}()
	mistake, _ := err.(*syntax.Error) //nolint:errorlint // Catch never wraps
	return mistake
}

func (r *rewriter) errorf(format string, args ...any) *syntax.Error {
	return syntax.Errorf(r.step.At, format, args...)
}

// need refuses the step unless ok.
func (r *rewriter) need(ok bool, format string, args ...any) {
	if !ok {
		err := r.errorf(format, args...)
		err.Msg = r.step.Rule + " does not apply: " + err.Msg
		panic(err)
	}
}

// run gives the new goal, not yet checked.
func (r *rewriter) run(rule rule) syntax.Expr {
	way := rule.way(r.step.Backward)
	switch {
	case r.step.Giving != nil:
		return r.undo(rule)
	case way.named == nil && way.local == nil:
		panic(r.errorf("%s cannot tell what to give backward", rule.name).WithHelp("say so: add giving EXPR"))
	}
	for _, arg := range r.step.arguments() {
		if arg.keyword != "from" && !slices.Contains(strings.Fields(way.takes), arg.keyword) {
			panic(r.errorf("this use of %s takes no %q", rule.name, arg.keyword).WithHelp("leave it out; help %s shows the rule's form", rule.name))
		}
	}
	if way.named != nil {
		return way.named(r, r.onePlace())
	}
	changes := edits{}
	for _, place := range r.places() {
		r.rewriteIn(place, way, changes)
	}
	r.need(len(changes) > 0, "nothing there has its form")
	return changes.applied(r.root)
}

// rewriteIn applies a local rule to its outermost matches in a place or, with none, to the nearest around it.
func (r *rewriter) rewriteIn(place *site, way way, changes edits) {
	if way.repeats {
		for s := place; ; s = grow(changes[place], place.parent, place.nth) {
			round := edits{}
			if !r.outermost(s, way.local, round) {
				return
			}
			changes[place] = round.applied(s)
		}
	}
	if r.step.From != nil {
		changes.add(place, way.local(r, place))
		return
	}
	_, isLoop := place.e.(*syntax.Loop)
	if isLoop && r.outermost(place.kids[0], way.local, changes) || r.outermost(place, way.local, changes) {
		return
	}
	for s := place.parent; s != nil && !changes.add(s, way.local(r, s)); {
		s = s.parent
	}
}

func (r *rewriter) outermost(s *site, local ruleFunc, changes edits) (found bool) {
	s.visit(func(s *site) bool {
		matched := changes.add(s, local(r, s))
		found = found || matched
		return !matched
	})
	return found
}

// undo puts what the user gives in the place, and checks that the rule, forward, restores the goal.
func (r *rewriter) undo(rule rule) syntax.Expr {
	r.need(r.step.Backward, "giving is for a backward step")
	failure := r.errorf("%s does not turn that into what is there now", rule.name)
	for _, s := range r.places() {
		given, err := r.m.CheckAs(r.step.Giving, r.scope(s), r.typeOf(s))
		if err != nil {
			failure.Help = err.Error()
			continue
		}
		earlier := rootOf(r.m, s.plug(given))
		there := s.twinIn(earlier)
		forward := &rewriter{m: r.m, root: earlier, step: Step{Node: r.step.Node, Rule: rule.name, From: there.e, By: r.step.By, To: r.step.To}}
		if attempt(func() { forward.finish(forward.run(rule)) }) == nil && syntax.Equal(forward.Goal, r.root.e) {
			r.Conditions, r.Numeric, r.Assumed = forward.Conditions, forward.Numeric, forward.Assumed
			return earlier.e
		}
	}
	panic(failure)
}

func (r *rewriter) finish(goal syntax.Expr) {
	goal, err := r.m.CheckAs(goal, nil, hex.Bool) // first, since it also limits the size
	r.need(err == nil, "the result would not check (%v)", err)
	goal = ir.Distinct(r.m, joinIndices(goal))
	for name := range syntax.FreeNames(goal) {
		r.need(r.m.Spec(name) == nil, "%s is not in scope there", name)
	}
	r.Goal = goal
	r.Before, r.After = difference(r.root.e, goal)
	r.need(r.Before != nil, "it would change nothing")
}

// difference gives the smallest parts of a and b that hold all their differences, or nil.
func difference(a, b syntax.Expr) (before, after syntax.Expr) {
	if a == b {
		return nil, nil
	}
	if !syntax.SameShape(a, b) || !slices.Equal(syntax.Binds(a), syntax.Binds(b)) {
		return a, b
	}
	others := syntax.Children(b)
	for i, child := range syntax.Children(a) {
		if x, y := difference(child, others[i]); x != nil && before != nil {
			return a, b
		} else if x != nil {
			before, after = x, y
		}
	}
	return before, after
}

func (r *rewriter) assume(sentence string) {
	if !slices.Contains(r.Assumed, sentence) {
		r.Assumed = append(r.Assumed, sentence)
	}
}

// sizes checks the arguments given after a keyword, in the scope of s. There must be n of them.
func (r *rewriter) sizes(s *site, keyword string, given []syntax.Expr, n int) (checked []syntax.Expr) {
	r.need(len(given) == n, "it needs %s after %q", hex.Count(n, "size", "sizes"), keyword)
	for _, e := range given {
		size, err := r.m.CheckSize(e, r.scope(s), hex.Int)
		if err != nil {
			panic(err)
		}
		checked = append(checked, size)
	}
	return checked
}

// fresh gives a name like this one that nothing has.
func (r *rewriter) fresh(like string) string {
	if r.taken == nil {
		r.taken = r.m.GlobalNames()
		r.root.visit(func(s *site) bool {
			for _, name := range syntax.Binds(s.e) {
				r.taken[name] = true
			}
			return true
		})
		for _, name := range r.step.Into {
			r.taken[name] = true
		}
	}
	return syntax.Fresh(like, r.taken)
}

// names gives names for new binders at s: those after into, and then fresh ones like the defaults.
// None is in scope at s or bound in any loop or let, except those that the rule does away with.
func (r *rewriter) names(s *site, defaults []string, freed ...string) []string {
	r.need(len(r.step.Into) <= len(defaults), "it takes at most %s after \"into\"", hex.Count(len(defaults), "name", "names"))
	names := slices.Clone(r.step.Into)
	for i, name := range names {
		used := r.m.GlobalNames()[name] || len(r.root.binders(name)) > 0 || s.binder(name) != nil
		if used && !slices.Contains(freed, name) || slices.Contains(names[:i], name) {
			panic(r.errorf("the name %s is in use", name).WithHelp("choose another, such as %s", r.fresh(name)))
		}
	}
	for _, like := range defaults[len(names):] {
		names = append(names, r.fresh(like))
	}
	return names
}
