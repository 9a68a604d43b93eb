// Package units holds the engines' hazards and deadlocks against an enumeration of schedules.
package units

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/e2e/induced"
	"github.com/bolt-prover/bolt/e2e/soak/second"
	"github.com/bolt-prover/bolt/tactics/refute"
)

func TestRandomModels(t *testing.T) { campaign(t, 600) }

// A tally counts how cases ended.
type tally map[string]int

func (counts tally) need(t *testing.T, endings ...string) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%8d %s", counts[name], name)
	}
	for _, name := range endings {
		if counts[name] == 0 {
			t.Errorf("no case ended as %q", name)
		}
	}
}

func campaign(t *testing.T, cases uint64) {
	counts, options := tally{}, induced.Options(t)
	for seed := range cases {
		d := draw(seed)
		run, err := d.lint(t)
		found := machine.AsFault(err)
		c := trial{t: t, draft: d, behaviour: d.explore(found != nil && found.Kind == machine.Deadlock), counts: counts}
		linted, fault := c.judgeLint(run, err)
		// The order of the text is the one that induction follows, so it makes the most tempting claim.
		claim := d.inText()
		if c.isSafe() && d.IntN(2) == 0 {
			claim = c.ending()
		}
		if counts["lint: "+linted]++; fault == "" {
			fault = c.judgeProofs(claim, linted, options)
		}
		if fault != "" {
			counts["false"]++
			t.Errorf("case %d: %s, but the schedules show: %v\n%s\n%s", seed, fault, c.behaviour, d.accelerator(), d.mapping(claim))
		}
		if counts["states"] += c.states; counts["false"] == 5 {
			break
		}
	}
	counts.need(t, "lint: clean", "lint: hazard", "lint: deadlock", "verify: proved", "verify: refuted", "induction: proved", "fingerprints: proved", "fingerprints: refuted")
}

type trial struct {
	*draft
	behaviour
	t      *testing.T
	counts tally
}

func (c trial) isSafe() bool { return !c.hazard && !c.deadlock }

func (c trial) ending() string { return slices.Sorted(maps.Keys(c.endings))[0] }

func (c trial) agree(one, other string) bool {
	return !slices.ContainsFunc(c.outputs, func(cell int) bool { return one[cell] != other[cell] })
}

func (d *draft) lint(t *testing.T) (sim.Simulation, error) {
	m, sizes := golden.Mapping(t, d.accelerator(), d.mapping(d.inText()))
	stream, err := trace.Parse("stream", []byte(d.stream()))
	golden.Must(t, err)
	return sim.Lint(t.Context(), m, sizes, stream)
}

// judgeProofs words the first answer that is false, or gives "".
func (c trial) judgeProofs(claim, linted string, options vc.Options) string {
	if c.isSafe() && len(c.endings) != 1 {
		return "schedules with no hazard should agree"
	}
	m, sizes := golden.Mapping(c.t, c.accelerator(), c.mapping(claim))
	isRight := c.isSafe() && c.agree(claim, c.ending())
	verdict, err := kernel.Verify(c.t.Context(), m, sizes, unroll.Options{Guide: refute.Guide{}, Hasty: true})
	golden.Must(c.t, err)
	c.counts["verify: "+verdict.Outcome().String()]++
	if got := verdict.Outcome(); got == kernel.Proved && !isRight || linted == "clean" && (got == kernel.Proved) != isRight ||
		got == kernel.Unproved && linted != "undecided" {
		return fmt.Sprintf("verify says %v: %v", got, verdict.Findings)
	}
	opinions, err := second.Opinions(c.t.Context(), m, sizes, nil, verdict)
	if err != nil {
		return err.Error()
	} else if c.counts["fingerprints: "+opinions[0].Outcome().String()]++; opinions[0].Outcome() == kernel.Proved && !isRight {
		return "fingerprints prove it"
	}
	derivation, err := kernel.Start(m)
	golden.Must(c.t, err)
	verdict, _, err = kernel.Induct(c.t.Context(), kernel.Attempt{Derivation: derivation, Options: options})
	golden.Must(c.t, err)
	if c.counts["induction: "+verdict.Outcome().String()]++; verdict.Outcome() == kernel.Proved && !isRight {
		return "induction proves it"
	}
	return ""
}

func (c trial) judgeLint(run sim.Simulation, err error) (answer, fault string) {
	found := machine.AsFault(err)
	switch {
	case err == nil:
		got := make([]byte, cellCount)
		for _, reply := range run.Replies {
			got[reply.Address] = byte(reply.Data.Int64())
		}
		if c.isSafe() && c.agree(string(got), c.ending()) {
			return "clean", ""
		}
		return "", fmt.Sprintf("lint says clean, and reads %v", got)
	case found == nil:
	case found.Kind == machine.Deadlock && c.deadlock:
		return "deadlock", ""
	case found.Kind == machine.Hazard && c.hazard:
		return "hazard", ""
	case found.Kind == machine.Hazard && c.hasInterlock:
		// Here a job's accesses take effect in its order, so waiting to overwrite a cell also orders those before. Bolt does not count on that.
		return "hazard, if a job's accesses may be out of order", ""
	case found.Kind == machine.Undecided && c.hasInterlock:
		return "undecided", ""
	}
	return "", fmt.Sprint("lint says ", err)
}
