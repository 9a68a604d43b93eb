package tactics

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/conjecture"
)

// maxConjectures bounds the invariants that one infer has the kernel try.
const maxConjectures = 8

func inferTactic() Tactic {
	return Tactic{
		Name:     "infer",
		Usage:    []string{"infer"},
		Synopsis: "guess invariants for the loops that summarise leaves open",
		Details: "It guesses that the cells written so far have their final values, that an accumulator holds the spec's value for the " +
			"iterations so far, and how far the registers of a loop that exits early have come. It records a guess as an invariant only if " +
			"the kernel shows it for all sizes. It runs summarise first, unless that has been done.",
		Fails:   "if there is no solver, or the sizes break an assume; a loop that it cannot describe is named, and left as it is",
		Example: []string{"load matrix/matmul", "summarise", "infer"},
		parse: arguments(func(*syntax.Parser) action {
			return searchWith(0, func(f *finder) error {
				if err := f.infer(); err != nil {
					return err
				}
				for _, obstacle := range f.Summary.Obstacles() {
					f.say("%s", obstacle)
				}
				if len(f.steps) == 0 && f.text == "" {
					f.say("no invariant is missing")
				}
				return nil
			})
		}),
	}
}

// infer takes the guesses that the kernel shows to be invariants.
func (f *finder) infer() error {
	if f.Summary == nil {
		if err := f.take("summarise"); err != nil {
			return err
		}
	}
	var tried [][]string
	for len(tried) < maxConjectures {
		guesses := f.conjectures()
		at := slices.IndexFunc(guesses, func(commands []string) bool {
			return !slices.ContainsFunc(tried, func(other []string) bool { return slices.Equal(commands, other) })
		})
		if at < 0 {
			break
		}
		tried = append(tried, guesses[at])
		f.progress("invariants tried", int64(len(tried)), maxConjectures)
		if t, ok := f.withInvariants(guesses[at]); ok {
			f.trail = t
		}
	}
	return f.ctx.Err()
}

// conjectures lists guesses for the open loops, the likeliest first. Each is commands that stand or fall together.
func (f *finder) conjectures() (guesses [][]string) {
	for _, c := range conjecture.All(f.ctx, f.Summary.prover, f.Summary.Ensures) {
		var commands []string
		for _, claim := range c.Claims {
			commands = append(commands, fmt.Sprintf("invariant %s: %v", c.Loop, claim))
		}
		guesses = append(guesses, commands)
	}
	return guesses
}

// withInvariants takes commands, and reports whether all invariants are then shown to hold.
func (f *finder) withInvariants(commands []string) (t trail, ok bool) {
	t = f.trail
	for _, command := range commands {
		var err error
		if t, err = f.after(t, command); err != nil {
			return t, false
		}
	}
	report, err := f.induct(f.ctx, t.State, !f.Flatten)
	if err != nil || len(report.Evidence.Decisions) == 0 {
		return t, false
	}
	return t, !slices.ContainsFunc(report.Evidence.Decisions, func(d vc.Decision) bool {
		return !d.Proved && (d.Kind == vc.Entry || d.Kind == vc.Preservation)
	})
}

// hintInvariant offers the best guess for an open loop, true or not, and reports whether there is one.
func (f *finder) hintInvariant() bool {
	for _, obstacle := range f.Summary.Obstacles() {
		f.say("// %s", obstacle)
	}
	guesses := f.conjectures()
	for _, commands := range guesses[:min(len(guesses), maxConjectures)] {
		if _, ok := f.withInvariants(commands); ok {
			for _, command := range commands {
				f.say("%s  // shown for all sizes", command)
			}
			return true
		}
	}
	if len(guesses) == 0 {
		return false
	}
	for _, command := range guesses[0] {
		f.say("%s  // a guess that was not shown; edit it", command)
	}
	return true
}
