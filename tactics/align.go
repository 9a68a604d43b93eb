package tactics

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/search"
)

func alignTactic() Tactic {
	return Tactic{
		Name:     "align",
		Usage:    []string{"align [BUDGET]"},
		Synopsis: "search for the rewrites that align the IR with the skeleton",
		Details: fmt.Sprintf("It starts from where the proof stands, and records the rewrites that it finds. BUDGET is how many it may try, "+
			"%d unless given; the same budget always gives the same steps. If it cannot align every loop, it keeps the steps "+
			"that come nearest, and says what is left.", search.DefaultBudget),
		Fails:   "if the mapping is wrong at all the small sizes tried, since the search follows a run of the hardware",
		Example: []string{"load flexasr/linear", "align"},
		parse: searching(func(f *finder) error {
			_, err := f.align()
			return err
		}),
	}
}

// A finder takes ordinary commands on a search's behalf, and keeps them as steps.
type finder struct {
	*Workbench
	ctx    context.Context
	budget int
	trail
	text        string
	observation *search.Observation // made when first needed
}

// A trail is a state, and the steps that a search took to it. It is never changed.
type trail struct {
	State
	steps []Step
}

// searching makes the parse function of a search, whose one argument is its budget.
func searching(find func(*finder) error) func(*syntax.Source) (action, error) {
	return arguments(func(p *syntax.Parser) action {
		budget := search.DefaultBudget
		if !p.Done() {
			given := p.Operand()
			literal, ok := given.(*syntax.IntLit)
			if !ok || literal.Value < 1 || literal.Value > 1<<30 {
				panic(syntax.Errorf(given.Span(), "a budget is the number of rewrites to try, from 1 to 2^30").WithHelp("without one it is %d", budget))
			}
			budget = int(literal.Value)
		}
		return searchWith(budget, find)
	})
}

func searchWith(budget int, find func(*finder) error) action {
	return func(ctx context.Context, w *Workbench, s State) (Outcome, error) {
		f := &finder{Workbench: w, ctx: ctx, budget: budget, trail: trail{State: s}}
		if err := find(f); err != nil {
			return Outcome{}, err
		}
		return Outcome{f.steps, f.text}, ctx.Err()
	}
}

// after runs a command as replay will, from its text.
func (f *finder) after(t trail, command string) (trail, error) {
	outcome, err := f.Run(f.ctx, t.State, &syntax.Source{Name: "<search>", Text: command})
	if err != nil {
		return t, err
	}
	return trail{outcome.Steps[0].State, append(slices.Clip(t.steps), outcome.Steps[0])}, nil
}

func (f *finder) take(command string) (err error) {
	f.trail, err = f.after(f.trail, command)
	return err
}

func (f *finder) say(format string, args ...any) { f.text += fmt.Sprintf(format, args...) + "\n" }

// observe extracts the skeleton, and runs the hardware, unless that has been done.
func (f *finder) observe() error {
	sizes, err := f.Sizes()
	if err == nil && f.Relation == nil {
		f.progress("extracting the skeleton", 0, 0)
		err = f.take("extract-skeleton")
	}
	if err == nil && f.observation == nil {
		f.observation, err = search.Observe(f.ctx, f.Relation.Skeleton, sizes)
	}
	return err
}

// align takes the rewrites of a search, and gives its plan, less any moves that could not be taken.
func (f *finder) align() (search.Plan, error) {
	if err := f.observe(); err != nil {
		return search.Plan{}, err
	}
	plan, err := f.observation.Align(f.ctx, f.Derivation.Goal(), search.Options{
		Budget: f.budget, Progress: func(tried int) { f.progress("rewrites tried", int64(tried), int64(f.budget)) },
	})
	if err != nil {
		return plan, err
	}
	for i, move := range plan.Moves {
		f.progress("rewrites checked", int64(i), int64(len(plan.Moves)))
		if refusal := f.take("rewrite " + move.Step.String()); refusal != nil {
			plan.Moves, plan.Left = plan.Moves[:i], []string{fmt.Sprintf("rewrite %v comes next, but %s", move.Step, reason(refusal))}
			break
		}
	}
	if plan.Exhausted {
		f.say("the budget of %s ran out; align %d tries more", hex.Count(f.budget, "rewrite", "rewrites"), min(10*f.budget, 1<<30))
	}
	if mismatch := f.Relation.Mismatch; mismatch != nil {
		f.say("left to do: loop %s: %s", mismatch.Hardware.Name, mismatch.Why)
	}
	for _, line := range plan.Left {
		f.say("left to do: %s", line)
	}
	if len(plan.Moves) == 0 && f.text == "" {
		f.say("the IR is aligned already")
	}
	return plan, f.ctx.Err()
}

// reason words why a search's command was refused, without its place, which the user never saw.
func reason(err error) string {
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return mistake.Msg
	}
	return err.Error()
}
