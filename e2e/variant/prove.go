package variant

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A Proof is a session that a test drives.
type Proof struct {
	Bench *tactics.Workbench
	State tactics.State
	// Script has the steps so far, and Text what the last command said.
	Script []string
	Text   string

	tb testing.TB
}

// Start loads a mapping on a cold workbench.
func Start(tb testing.TB, models fs.FS, mapping string) *Proof {
	tb.Helper()
	pool := solver.NewPool(solver.Config{})
	tb.Cleanup(pool.Close)
	return (&Proof{Bench: &tactics.Workbench{Models: models, Solver: pool}, tb: tb}).Do("load " + mapping)
}

// Do runs commands that must succeed.
func (p *Proof) Do(commands ...string) *Proof {
	p.tb.Helper()
	for _, command := range commands {
		outcome, err := p.Bench.Run(p.tb.Context(), p.State, session.NewCommand(command).Source)
		if err != nil {
			p.tb.Fatalf("%s: %v", command, err)
		}
		for _, step := range outcome.Steps {
			p.State, p.Script = step.State, append(p.Script, step.Command)
		}
		p.Text = outcome.Text
	}
	return p
}

// MustHoldForAllSizes fails the test unless the mapping is proved so, with every loop aligned and no manual invariant.
func (p *Proof) MustHoldForAllSizes() *Proof {
	p.tb.Helper()
	r := p.State.Report
	if r == nil || r.Verdict.Outcome() != kernel.Proved || len(r.Verdict.Claim().Symbolic) == 0 ||
		r.Summary != nil || r.Stats.AlignedLoops != r.Stats.SkeletonLoops || r.Stats.ManualInvariants > 0 {
		p.tb.Fatalf("not proved for all sizes by:\n%s\n%s%v", strings.Join(p.Script, "\n"), p.Text, r)
	}
	return p
}

// MustBeProvedForAllSizes fails the test unless the mapping is proved so, by either route.
func (p *Proof) MustBeProvedForAllSizes() *Proof {
	p.tb.Helper()
	if r := p.State.Report; r == nil || r.Verdict.Outcome() != kernel.Proved || len(r.Verdict.Claim().Symbolic) == 0 {
		p.tb.Fatalf("not proved for all sizes by:\n%s\n%s%v", strings.Join(p.Script, "\n"), p.Text, r)
	}
	return p
}

// MustReplay fails the test unless the script has no search in it, and proves as much on a cold workbench.
func (p *Proof) MustReplay() {
	p.tb.Helper()
	for _, command := range p.Script[1:] {
		if !slices.Contains([]string{"extract-skeleton", "rewrite", "sketch", "summarise", "invariant", "check"}, session.NewCommand(command).Name()) {
			p.tb.Fatalf("the script has the step %q", command)
		}
	}
	Start(p.tb, p.Bench.Models, strings.TrimPrefix(p.Script[0], "load ")).Do(p.Script[1:]...).MustBeProvedForAllSizes()
}
