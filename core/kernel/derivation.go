package kernel

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Derivation is a chain of rewrites from a mapping's own goal. If its conditions hold, then under
// the ideal meanings its last goal is true just when the first is. It is never changed.
type Derivation struct {
	model *hex.Model
	first syntax.Expr
	steps []rewrite.Result
}

var errNoDerivation = errors.New("an empty derivation proves nothing") // any package can write Derivation{}

// Start is the derivation with no rewrites.
func Start(m *hex.Model) (Derivation, error) {
	if !m.IsMapping() {
		return Derivation{}, syntax.Errorf(syntax.Span{}, "%s has no mmio block, so there is nothing to prove", m.Name).
			WithHelp("load a mapping; bolt list names the shipped ones")
	}
	if err := m.NeedCommands(); err != nil {
		return Derivation{}, err
	}
	return Derivation{model: m, first: ir.Goal(m)}, nil
}

// Goal is the last goal.
func (d Derivation) Goal() syntax.Expr {
	if len(d.steps) == 0 {
		return d.first
	}
	return d.steps[len(d.steps)-1].Goal
}

// Steps lists what each rewrite did.
func (d Derivation) Steps() []rewrite.Result { return slices.Clone(d.steps) }

// Rewrite adds a step.
func (d Derivation) Rewrite(step rewrite.Step) (Derivation, error) {
	if d.model == nil {
		return Derivation{}, errNoDerivation
	}
	result, err := rewrite.Apply(d.model, d.Goal(), step)
	if err != nil {
		return Derivation{}, err
	}
	d.steps = append(slices.Clip(d.steps), result)
	return d, nil
}

// Conditions lists what must be proved of the steps from one on: that their side conditions hold,
// that their numeric rules are sound, and that the goals before and after them are well defined.
func (d Derivation) Conditions(p *vc.Prover, from int) ([]*vc.Condition, error) {
	var goals []syntax.Expr
	if from == 0 {
		goals = append(goals, d.first, ir.Stated(d.model))
	}
	var claims []syntax.Claim
	var rules []*syntax.Rule
	for _, step := range d.steps[from:] {
		goals, claims = append(goals, step.Goal), append(claims, step.Conditions...)
		for _, rule := range step.Numeric {
			if !slices.Contains(rules, rule) {
				rules = append(rules, rule)
			}
		}
	}
	scales, errScales := p.ScalesArePositive()
	sound, errSound := p.RulesAreSound(rules)
	sides, errSides := p.Claims(claims)
	defined, errDefined := p.WellDefined(goals...)
	return slices.Concat(scales, sound, sides, defined), errors.Join(errScales, errSound, errSides, errDefined)
}

// Functions lists the hardware functions in the last goal.
func (d Derivation) Functions() (names []string) {
	syntax.Inspect(d.Goal(), func(e syntax.Expr) bool {
		if call, ok := e.(*syntax.Call); ok && d.model.Fns[call.Fn] != nil && !slices.Contains(names, call.Fn) {
			names = append(names, call.Fn)
		}
		return true
	})
	return names
}

// taken words where a proof takes rounded arithmetic for exact.
func (d Derivation) taken(functions []string) (sentences []string) {
	for _, step := range d.steps {
		for _, sentence := range step.Assumed {
			if !slices.Contains(sentences, sentence) {
				sentences = append(sentences, sentence)
			}
		}
	}
	if functions != nil {
		sentences = append(sentences, "trusting the ideal meaning of "+strings.Join(functions, ", "))
	}
	return sentences
}

// Assumptions words what a proof of the last goal takes on trust.
func (d Derivation) Assumptions() []string { return d.assumptions(d.Functions()) }

func (d Derivation) assumptions(functions []string) []string {
	sentences := d.taken(functions)
	var idle []string
	used := d.model.UsedNames()
	for _, state := range d.model.States {
		if state.MustEndIdle() && used[state.Name] {
			idle = append(idle, fmt.Sprintf("%s = %v", state.Name, state.Idle))
		}
	}
	if idle != nil {
		sentences = append(sentences, "starting from the idle values "+strings.Join(idle, ", "))
	}
	for _, resting := range d.model.Restings {
		sentences = append(sentences, "the hardware starts at rest: "+resting.Cond.String())
	}
	return sentences
}
