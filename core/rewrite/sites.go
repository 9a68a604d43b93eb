package rewrite

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/hex"
	"github.com/bolt-prover/bolt/core/syntax"
)

// Nothing in this file is trusted: it only proposes steps.

// Sites lists steps that apply a rule to the goal, forward ones first. Where a rule needs a size,
// it tries the hardware's parameters. It leaves out steps that need an expression or a new name.
func Sites(m *hex.Model, goal syntax.Expr, rule string) (steps []Step) {
	root := rootOf(m, goal)
	var seen []syntax.Expr
	for _, step := range candidates(m, root, rule) {
		result, err := apply(m, root, step)
		if err == nil && !slices.ContainsFunc(seen, func(e syntax.Expr) bool { return syntax.Equal(e, result.Goal) }) {
			steps, seen = append(steps, step), append(seen, result.Goal)
		}
	}
	return steps
}

// Applies reports whether Sites would list a step.
func Applies(m *hex.Model, goal syntax.Expr, rule string) bool {
	root := rootOf(m, goal)
	return slices.ContainsFunc(candidates(m, root, rule), func(step Step) bool {
		_, err := apply(m, root, step)
		return err == nil
	})
}

// candidates lists the steps at which a rule matches, without checking their results.
func candidates(m *hex.Model, root *site, name string) (steps []Step) {
	seen := map[string]bool{}
	for _, backward := range []bool{false, true} {
		for _, rule := range rulesNamed(m, name) {
			for _, step := range proposals(m, root, rule.way(backward), Step{Rule: name, Backward: backward}) {
				if text := step.String(); !seen[text] {
					steps, seen[text] = append(steps, step), true
				}
			}
		}
	}
	return steps
}

func proposals(m *hex.Model, root *site, way way, base Step) (steps []Step) {
	matches := func(f ruleFunc, s *site, step Step) (ok bool) {
		r := &rewriter{m: m, root: root, step: step}
		return attempt(func() { ok = f(r, s) != nil }) == nil && ok
	}
	root.visit(func(s *site) bool {
		step := base
		switch step.Place = placeOf(m, s); {
		case way.named != nil && step.Place != "":
			for _, step := range withSizes(m, s, step) {
				if matches(way.named, s, step) {
					steps = append(steps, step)
				}
			}
		case way.local != nil && matches(way.local, s, step):
			for around := s; around != nil && step.Place == ""; around = around.parent {
				step.Place = placeOf(m, around)
			}
			steps = append(steps, base, step)
		}
		return true
	})
	return steps
}

// placeOf gives the name of a map, a sum, a reduce, a let or a call of a hardware function.
func placeOf(m *hex.Model, s *site) string {
	if names := syntax.Binds(s.e); names != nil && loopOf(s.e, syntax.Forall) == nil {
		return names[0]
	}
	if call, ok := s.e.(*syntax.Call); ok && m.Fns[call.Fn] != nil {
		return call.Fn
	}
	return ""
}

// withSizes gives the step with each likely size, if its rule takes one.
func withSizes(m *hex.Model, s *site, step Step) []Step {
	l, isLoop := s.e.(*syntax.Loop)
	steps := []Step{step}
	if step.Rule == "rename" {
		return nil
	}
	for _, p := range m.Params {
		if !isLoop || step.Backward || p.Kind != syntax.HardwareParam {
			continue
		}
		sized, size := step, syntax.Ref(p.Name)
		switch step.Rule {
		case "tile", "split":
			sized.By = []syntax.Expr{size}
		case "pad":
			sized.To = []syntax.Expr{mul(tileCount(l.Bound, size), size)}
		default:
			continue
		}
		steps = append(steps, sized)
	}
	return steps
}

// whereItApplies is the help for a step that failed.
func whereItApplies(m *hex.Model, root *site, rule string) string {
	var texts []string
	for _, step := range candidates(m, root, rule) {
		texts = append(texts, "rewrite "+step.String())
	}
	const most = 12
	switch {
	case len(texts) == 0:
		return "as it stands, it applies nowhere in this goal; help " + rule + " shows its form"
	case len(texts) > most:
		texts = append(texts[:most], "...")
	}
	return "it applies as: " + strings.Join(texts, "; ")
}

func unknownRule(m *hex.Model, step Step) *syntax.Error {
	if m.Param(step.Rule) != nil {
		return syntax.Errorf(step.At, "the preamble does not say what %s equals", step.Rule).
			WithHelp("a rule comes from deriving %s = ... or assume %[1]s == ...; or use tile with \"by\"", step.Rule)
	}
	var names []string
	for _, info := range Rules(m) {
		names = append(names, info.Name)
	}
	return syntax.Errorf(step.At, "unknown rule %q", step.Rule).WithHelp("show rules lists them").Suggest(step.Rule, names)
}
