package rewrite

import (
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// No proof depends on this file: it lets tactics see which rules there are, and where they match.

// An Entry names a rule. One that a model gives has its two sides.
type Entry struct {
	Name     string
	Category Category
	From, To syntax.Expr
}

// Catalogue lists the built-in rules and then, unless m is nil, those that m gives.
func Catalogue(m *hex.Model) (entries []Entry) {
	for _, builtin := range builtins {
		entries = append(entries, Entry{Name: builtin.name, Category: builtin.category})
	}
	if m == nil {
		return entries
	}
	for _, p := range m.Params {
		for _, value := range definitions(m, p) {
			entries = append(entries, Entry{p.Name, Parameter, syntax.Ref(p.Name), value})
		}
	}
	for _, declared := range m.Rules {
		entries = append(entries, Entry{declared.Name, Numeric, declared.From, declared.To})
	}
	return entries
}

// A Probe is one direction of a rule, held against one part of a goal.
type Probe struct {
	// Around has the part, and then those that it lies in.
	Around []syntax.Expr
	// Local says that the rule rewrites any part of its form, not a place that a step names.
	Local bool
	// Matches reports whether the part has the rule's form. The result is not checked.
	Matches func(Step) bool
}

// Probes visits every part of a goal, for each rule of a name.
func Probes(m *hex.Model, goal syntax.Expr, name string, backward bool, visit func(Probe)) {
	root := rootOf(m, goal)
	for _, rule := range rulesNamed(m, name) {
		way := rule.way(backward)
		f := way.named
		if f == nil {
			f = way.local
		}
		root.visit(func(s *site) bool {
			probe := Probe{Local: way.named == nil, Matches: func(step Step) (ok bool) {
				return f != nil && attempt(func() { ok = f(&rewriter{m: m, root: root, step: step}, s) != nil }) == nil && ok
			}}
			for around := s; around != nil; around = around.parent {
				probe.Around = append(probe.Around, around.e)
			}
			visit(probe)
			return true
		})
	}
}
