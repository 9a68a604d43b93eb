package refute

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/tactics/emit"
)

// maxMends bounds the changes to a trace that are tried, and maxMendSteps the run that each takes.
const maxMends, maxMendSteps = 4, 1 << 21

// A mend puts the mapping's own command in place of one of a trace's.
type mend struct {
	record   int
	was, own machine.Issue
}

// guilty names the commands of a trace that, with the values which the mapping's own have, make the trace right.
func (r *inquiry) guilty(d *details, replay *machine.Machine, g machine.Goal) {
	if r.Trace == nil || r.Run.Model.NeedCommands() != nil || replay.Steps() > maxMendSteps {
		return
	}
	mends := r.mends(replay.Causes(g.Origin.Depends))
	var tries [][]mend
	for i := range mends {
		tries = append(tries, mends[i:i+1])
	}
	if len(mends) > 1 {
		tries = append(tries, mends)
	}
	if at := slices.IndexFunc(tries, r.isMendedBy); at >= 0 {
		label := "guilty"
		for _, m := range tries[at] {
			d.add(label, "%s, where the mapping has %s", describe(m.was), strings.Join(changes(m.was, m.own), ", "))
			label = ""
		}
		d.add("", "with that changed, the trace is proved")
	}
}

func changes(was, own machine.Issue) (fields []string) {
	for k, slot := range own.Slots {
		if own.Codes[k] != was.Codes[k] {
			fields = append(fields, slot.String()+"="+own.Shown(k))
		}
	}
	return fields
}

// mends pairs commands with the mapping's own that differ from them in just one field.
func (r *inquiry) mends(causes []machine.Issue) (mends []mend) {
	var own []machine.Issue
	m := machine.New(r.Run.Context(), r.Run.Model, r.Run.Sizes, machine.Config{})
	if m.Try(func() { own = m.Host(m.Model.MMIO.Body) }) != nil {
		return nil
	}
	for _, was := range causes {
		alike := slices.DeleteFunc(slices.Clone(own), func(i machine.Issue) bool {
			return i.Command == nil || i.Command != was.Command || !slices.Equal(i.Index, was.Index) || len(changes(was, i)) > 1
		})
		if len(alike) > 0 && len(mends) < maxMends && !slices.ContainsFunc(alike, func(i machine.Issue) bool { return changes(was, i) == nil }) {
			mends = append(mends, mend{slices.IndexFunc(r.Trace.Commands, func(c trace.Command) bool { return c.At == was.At }), was, alike[0]})
		}
	}
	return mends
}

// isMendedBy tries the counterexample first, as that is quick.
func (r *inquiry) isMendedBy(mends []mend) bool {
	example, mended := r.best.Example, *r.Trace
	m := machine.New(r.Run.Context(), example.Model, example.Sizes, machine.Config{})
	mended.Commands = slices.Clone(mended.Commands)
	err := m.Try(func() {
		for _, each := range mends {
			mended.Commands[each.record].Data = emit.Encoded(m.Bus(), each.own).Data
		}
	})
	if err == nil {
		_, err = sim.Run(m.Context(), example.Model, example.Sizes, sim.Options{
			Inputs: example.Input, Memory: example.Memory, Trace: &mended, Feeds: example.Feeds, InBits: example.InBits, MaxSteps: 2 * maxMendSteps,
		})
	}
	if err != nil {
		return false
	}
	verdict, err := kernel.Verify(m.Context(), example.Model, example.Sizes, unroll.Options{Guide: incurious{}, Trace: &mended, Require: r.Required, Hasty: true})
	return err == nil && verdict.Outcome() == kernel.Proved
}

// incurious is a guide that looks for no counterexample.
type incurious struct{ Guide }

func (incurious) Examine(*unroll.Suspicion) (*unroll.Trial, []unroll.Finding) { return nil, nil }
