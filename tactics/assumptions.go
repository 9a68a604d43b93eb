package tactics

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func assumptionsTactic() Tactic {
	return Tactic{
		Name:     "assumptions",
		Usage:    []string{"assumptions"},
		Synopsis: "list what this proof takes on trust",
		Details:  "These are what a verdict of proved does not check. docs/trust.md explains each kind.",
		Fails:    "if no mapping is loaded",
		Example:  []string{"load flexasr/maxpool", "rewrite push-casts", "rewrite pool-max", "assumptions"},
		parse: arguments(func(*syntax.Parser) action {
			return func(_ context.Context, _ *Workbench, s State) (Outcome, error) {
				if _, err := s.Sizes(); s.Model == nil {
					return Outcome{}, err
				}
				return Outcome{Text: s.assumptions()}, nil
			}
		}),
	}
}

func (s State) assumptions() string {
	m := s.Model
	var text strings.Builder
	section := func(title string, lines ...string) {
		if len(lines) > 0 {
			fmt.Fprintf(&text, "%s\n  %s\n", title, strings.Join(lines, "\n  "))
		}
	}
	functions, assumed := s.Derivation.Functions(), s.Derivation.Assumptions()
	if s.Summary != nil {
		functions, assumed = s.Derivation.IdealFunctions(), s.Derivation.IdealAssumptions()
	}
	var ideals, limits, givens []string
	for _, d := range m.Decls {
		if fn, ok := d.(*syntax.Fn); ok && slices.Contains(functions, fn.Name) {
			ideals = append(ideals, meaningOf(fn))
		}
	}
	for _, assume := range m.Assumes {
		limits = append(limits, hex.Written(assume.Claim.Cond))
	}
	for _, given := range m.Givens {
		givens = append(givens, strings.Join(strings.Fields(given.At.Text()), " "))
	}
	races := "races between units: commands run one at a time"
	if len(m.Units) > 0 {
		races = "hazards between the units at any sizes but the present ones"
	}
	section("not checked", "that the Hex model of "+m.Accelerator()+" is the hardware, beyond the traces that it reproduces",
		races, "rounding, saturation and accumulator overflow, beyond the precision that check reports")
	section("the model's caveats", m.Caveats...)
	section("this proof", assumed...)
	section("ideal meanings", ideals...)
	section("the sizes meet", limits...)
	section("the host has loaded", givens...)
	section("trusted code", "Bolt's parser, type checker, rewrite rules, condition generator and kernel, and the solver")
	return text.String()
}

func meaningOf(fn *syntax.Fn) string {
	if fn.Opaque {
		return "nothing is known of " + fn.Name
	}
	text := fn.Name + " stands for " + hex.Quoted(fn.Ideal)
	if fn.Within != nil {
		text += " within " + hex.Quoted(fn.Within)
	}
	if fn.Bits == nil {
		return text + " (it has no bits to test against)"
	}
	return text + " (check holds its bits against that, and says how)"
}
