package rules

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Sites lists steps that apply a rule to the goal, forward ones first. Where a rule needs a size,
// it tries the hardware's parameters. It leaves out steps that need an expression or a new name.
func Sites(m *hex.Model, goal syntax.Expr, rule string) (steps []rewrite.Step) {
	var seen []syntax.Expr
	for _, step := range candidates(m, goal, rule) {
		result, ok := rewrite.Try(m, goal, step)
		if ok && !slices.ContainsFunc(seen, func(e syntax.Expr) bool { return syntax.Equal(e, result.Goal) }) {
			steps, seen = append(steps, step), append(seen, result.Goal)
		}
	}
	return steps
}

// Applies reports whether Sites would list a step.
func Applies(m *hex.Model, goal syntax.Expr, rule string) bool {
	return slices.ContainsFunc(candidates(m, goal, rule), func(step rewrite.Step) bool {
		_, ok := rewrite.Try(m, goal, step)
		return ok
	})
}

// candidates lists the steps at which a rule matches, without checking their results.
func candidates(m *hex.Model, goal syntax.Expr, name string) (steps []rewrite.Step) {
	seen := map[string]bool{}
	for _, backward := range []bool{false, true} {
		rewrite.Probes(m, goal, name, backward, func(p rewrite.Probe) {
			for _, step := range proposals(m, p, rewrite.Step{Rule: name, Backward: backward}) {
				if text := step.String(); !seen[text] {
					steps, seen[text] = append(steps, step), true
				}
			}
		})
	}
	return steps
}

func proposals(m *hex.Model, p rewrite.Probe, base rewrite.Step) []rewrite.Step {
	step := base
	switch step.Place = placeOf(m, p.Around[0]); {
	case !p.Local && step.Place != "":
		return slices.DeleteFunc(withSizes(m, p.Around[0], step), func(step rewrite.Step) bool { return !p.Matches(step) })
	case p.Local && p.Matches(step):
		for _, around := range p.Around {
			step.Place = cmp.Or(step.Place, placeOf(m, around))
		}
		return []rewrite.Step{base, step}
	}
	return nil
}

// placeOf gives the name of a map, a sum, a reduce, a let or a call of a hardware function.
func placeOf(m *hex.Model, e syntax.Expr) string {
	if loop, ok := e.(*syntax.Loop); ok && loop.Kind == syntax.Forall {
		return ""
	}
	if names := syntax.Binds(e); names != nil {
		return names[0]
	}
	if call, ok := e.(*syntax.Call); ok && m.Fns[call.Fn] != nil {
		return call.Fn
	}
	return ""
}

// withSizes gives the step with each likely size, if its rule takes one.
func withSizes(m *hex.Model, e syntax.Expr, step rewrite.Step) []rewrite.Step {
	l, isLoop := e.(*syntax.Loop)
	steps := []rewrite.Step{step}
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
			sized.To = []syntax.Expr{syntax.Bin(rewrite.TileCount(l.Bound, size), syntax.Mul, size)}
		default:
			continue
		}
		steps = append(steps, sized)
	}
	return steps
}

// Advise adds a way forward to the error with which a step was refused.
func Advise(m *hex.Model, goal syntax.Expr, step rewrite.Step, err error) error {
	mistake, ok := errors.AsType[*syntax.Error](err)
	switch {
	case !slices.ContainsFunc(rewrite.Catalogue(m), func(e rewrite.Entry) bool { return e.Name == step.Rule }):
		return unknownRule(m, step)
	case ok && mistake.Help == "":
		mistake.Help = whereItApplies(m, goal, step.Rule)
	}
	return err
}

// whereItApplies is the help for a step that failed.
func whereItApplies(m *hex.Model, goal syntax.Expr, rule string) string {
	var texts []string
	for _, step := range candidates(m, goal, rule) {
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

func unknownRule(m *hex.Model, step rewrite.Step) *syntax.Error {
	if m.Param(step.Rule) != nil {
		return syntax.Errorf(step.At, "the preamble does not say what %s equals", step.Rule).
			WithHelp("a rule comes from deriving %s = ... or assume %[1]s == ...; or use tile with \"by\"", step.Rule)
	}
	var names []string
	for _, info := range All(m) {
		names = append(names, info.Name)
	}
	return syntax.Errorf(step.At, "unknown rule %q", step.Rule).WithHelp("show rules lists them").Suggest(step.Rule, names)
}
