package soak

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/relate/product"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A trial is a small accelerator, a mapping and the tactics of a proof, one to a line.
type trial struct {
	accelerator, mapping, script string
	allSizes, flatten            bool
	// byTactics sends the script through the tactics. Otherwise its rewrites and invariants go straight to the kernel.
	byTactics bool
}

func (c trial) String() string {
	return fmt.Sprintf("all sizes: %v, flatten: %v\n-- toy.hex --\n%s\n-- op.hex --\n%s\n-- script --\n%s",
		c.allSizes, c.flatten, c.files()["toy/toy.hex"].Data, c.files()["toy/op.hex"].Data, c.script)
}

func (c trial) files() fstest.MapFS {
	return fstest.MapFS{
		"toy/toy.hex": {Data: []byte("accelerator toy\n" + c.accelerator)},
		"toy/op.hex":  {Data: []byte("mapping op on toy\n" + c.mapping)},
	}
}

// load fails too if the default sizes are not legal.
func (c trial) load() (*hex.Model, error) {
	m, err := hex.Loader{Shipped: c.files()}.Load("toy/op")
	if err == nil {
		_, err = m.Sizes(nil)
	}
	return m, err
}

func (l *lab) workbench(files fstest.MapFS) *tactics.Workbench {
	return &tactics.Workbench{Models: files, Solver: l.pool, Timeout: tactics.DefaultTimeout}
}

// follow runs commands from a state. As at the prompt, one that fails changes nothing.
func (l *lab) follow(w *tactics.Workbench, s tactics.State, commands ...string) tactics.State {
	for _, command := range commands {
		if outcome, err := w.Run(l.t.Context(), s, session.NewCommand(command).Source); err == nil && len(outcome.Steps) > 0 {
			s = outcome.Steps[len(outcome.Steps)-1].State
		}
	}
	return s
}

// proofIn is the proof that check would try in a state.
func proofIn(s tactics.State) proof {
	p := proof{Derivation: s.Derivation, set: s.Set}
	var err error
	if p.Program, err = s.Program(); err != nil {
		p.Program = product.Build(s.Model, s.Derivation.Goal(), nil)
	}
	return p
}

// direct makes a proof from the rewrites and invariants that apply, with none of the tactics' own checks.
func direct(m *hex.Model, commands []string) proof {
	derivation, _ := kernel.Start(m)
	var invariants []product.Invariant
	for _, command := range commands {
		switch name, rest, _ := strings.Cut(strings.TrimSpace(command), " "); name {
		case "rewrite":
			if step, err := syntax.Parse(&syntax.Source{Text: rest}, rewrite.Parse); err == nil {
				if next, err := derivation.Rewrite(step); err == nil {
					derivation = next
				}
			}
		case "invariant":
			loop, text, _ := strings.Cut(rest, ":")
			if claim, err := syntax.ParseExpr(text); err == nil {
				invariants = append(invariants, product.Invariant{Loop: loop, Origin: product.Manual, Claim: syntax.Claim{Cond: claim}})
			}
		}
	}
	return proof{Derivation: derivation, Program: product.Build(m, derivation.Goal(), wellTyped(m, invariants))}
}

func wellTyped(m *hex.Model, invariants []product.Invariant) (kept []product.Invariant) {
	scopes := m.LoopScopes(m.Inline())
	for _, invariant := range invariants {
		var err error
		scope := scopes[invariant.Loop]
		if invariant.Claim.Cond, err = m.CheckAs(invariant.Claim.Cond, scope, hex.Bool); err == nil && scope != nil {
			kept = append(kept, invariant)
		}
	}
	return kept
}

func (l *lab) proofOf(c trial) (proof, error) {
	m, err := c.load()
	if err != nil {
		return proof{}, err
	}
	commands := strings.Split(c.script, "\n")
	p := direct(m, commands)
	if c.byTactics {
		p = proofIn(l.follow(l.workbench(c.files()), tactics.State{}, slices.Insert(commands, 0, "load toy/op")...))
	}
	if p.flatten = c.flatten; c.allSizes {
		p.symbolic = applicationParams(m)
	}
	return p, nil
}

func applicationParams(m *hex.Model) (names []string) {
	for _, p := range m.Params {
		if p.Kind == syntax.ApplicationParam {
			names = append(names, p.Name)
		}
	}
	return names
}

// neighbours moves each parameter by itself to some other values.
func neighbours(base hex.Sizes, names []string, values ...int64) (all []hex.Sizes) {
	for _, name := range names {
		for _, v := range values {
			set := maps.Collect(maps.All(base))
			set[name] = v
			all = append(all, set)
		}
	}
	return all
}

// try judges a trial. An error shows its text.
func (l *lab) try(c trial) (result string, err error) {
	err = guarded(func() error {
		p, err := l.proofOf(c)
		if err == nil {
			result, err = l.judge(p, neighbours(nil, p.symbolic, -1, 0, 1, 2, 3, 4, 5, 7))
		}
		return err
	})
	if err != nil {
		return "", errors.Join(err, errors.New(c.String()))
	}
	return result, nil
}

// dice make even choices, where rapid's own favour the first few.
type dice struct{ *rapid.T }

var coin = rapid.Bool()

func (d dice) below(n int) (value int) {
	for span := 1; span < 16*n; span *= 2 {
		if value *= 2; coin.Draw(d.T, "") {
			value++
		}
	}
	return value % n
}

func (d dice) chance(percent int) bool { return d.below(100) < percent }

func (d dice) oneOf(choices ...string) string { return choices[d.below(len(choices))] }

// mutated changes one of a trial's texts, in a way that still loads if one is soon found.
func (d dice) mutated(c trial, text func(*trial) *string, wanted func(line int) bool) trial {
	all := mutations(*text(&c), wanted)
	for range min(len(all), 30) {
		kind := d.oneOf(mutationKinds...)
		ofKind := slices.DeleteFunc(slices.Clone(all), func(m mutation) bool { return m.kind != kind })
		if mutant := c; len(ofKind) > 0 {
			*text(&mutant) = ofKind[d.below(len(ofKind))].apply(*text(&c))
			if _, err := mutant.load(); err == nil {
				return mutant
			}
		}
	}
	return c
}

func acceleratorOf(c *trial) *string { return &c.accelerator }
func mappingOf(c *trial) *string     { return &c.mapping }
func scriptOf(c *trial) *string      { return &c.script }
