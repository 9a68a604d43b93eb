package unroll

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A filling is a given cell, and what the trace has put there.
type filling struct {
	host.Cell
	code, loaded int64 // loaded has the bits of code that are known
	first        machine.Position
	written      bool // by anything at all
	moved        bool // the hardware fetched it from where the host had put it
	// used says that the hardware has read it since; computed, that the hardware has stored what is no copy of a datum.
	used, computed bool
	data           []machine.Value // that it has been filled with
}

// A loading follows a trace's data into the given cells.
type loading struct {
	*job
	*tracer
	layout   *host.Layout
	cells    []filling
	numbers  map[machine.Place]int
	feeds    machine.Feeds
	doubt    *Finding // a reason why the feeds cannot be told
	oddities sim.Oddities
	issued   map[*syntax.Command]bool
	latest   machine.Position // of the integer that the host wrote last
}

// findFeeds sets j.feeds, unless the trace faults on the way. The result has findings if the trace
// does not establish the givens (Wrong), or if its data cannot be told apart (Undecided).
func (j *job) findFeeds() (result Result, err error) {
	m := machine.New(j.ctx, j.model, j.sizes, machine.Config{})
	l := &loading{job: j, numbers: map[machine.Place]int{}}
	if err := m.Try(func() {
		l.layout = host.NewLayout(m)
		l.layout.Each(j.model.Givens, func(c host.Cell) {
			c.Counters = slices.Clone(c.Counters)
			l.numbers[c.Place()], l.cells = len(l.cells), append(l.cells, filling{Cell: c})
		})
	}); err != nil {
		return result, err
	}
	// Most traces write the given cells themselves, with data, and then no command need run.
	err = l.follow(true)
	leftOut := j.Trace.Host && !slices.ContainsFunc(l.cells, func(f filling) bool { return f.written })
	if err == nil && (leftOut && l.commandsStore() || !leftOut && l.mayBeFilledLater()) {
		if err = l.follow(false); machine.AsFault(err) != nil && !slices.ContainsFunc(l.cells, filling.empty) {
			err = l.follow(true)
		}
	}
	result.Warnings = l.oddities.Warnings()
	if fault := machine.AsFault(err); fault != nil && fault.Kind != machine.BadInput && fault.Kind != machine.Limit {
		return result, nil // the symbolic run may meet this fault too
	} else if err != nil {
		return result, err
	}
	if j.feeds = l.feeds; leftOut && l.feeds.LeftOut(j.Trace) && j.Inputs != nil {
		return result, syntax.Errorf(j.Trace.Commands[0].At, "this trace loads none of the tensors, so it has no packing to check").WithHelp("leave the inputs out")
	} else if leftOut && l.feeds.LeftOut(j.Trace) && l.doubt == nil {
		return result, nil
	}
	err = m.Try(func() {
		if l.doubt == nil {
			l.doubt = l.misaligned()
		}
		if result.Findings = l.complaints(); result.Findings != nil && l.doubt == nil {
			result.Outcome = Wrong
		} else if at := slices.IndexFunc(l.cells, func(f filling) bool { return !f.written }); l.doubt != nil && at >= 0 {
			// Whichever data the others hold, this cell has none.
			result.Outcome, result.Findings, result.Counterexample = Wrong, []Finding{l.neverLoaded(l.cells[at])}, j.counterexample()
			result.Counterexample.AsItIs = true
		} else if l.doubt != nil {
			result.Findings = []Finding{*l.doubt}
		}
	})
	return result, err
}

func (f filling) empty() bool { return f.loaded != 1<<f.Width-1 }

// misaligned doubts a tensor that the hardware fetches from the middle of a word: a source address
// that is a few bytes off looks just so, and only the logical inputs can tell.
func (l *loading) misaligned() *Finding {
	word := l.layout.Bus().Word
	for i, f := range l.cells {
		starts := i == 0 || l.cells[i-1].Clause != f.Clause
		if offset := int64(f.first.Bit / 8); l.Inputs == nil && starts && f.moved && l.Trace.Commands[f.first.Command].Bytes == 0 && word > 0 && offset != 0 && offset != f.Ref.Cell*int64(f.Width/8)%word {
			return &Finding{l.Trace.Commands[f.first.Command].At,
				fmt.Sprintf("%s is fetched into %v from byte %d of this word, not from its start", l.layout.Holding(f.Cell), f.Ref, offset),
				[]string{"help        check the source address, or give the logical inputs so that the packing can be checked"}}
		}
	}
	return nil
}

func (l *loading) neverLoaded(f filling) Finding {
	return Finding{At: f.Clause.At, Summary: fmt.Sprintf("the trace never loads %v, which is to hold %s", f.Ref, l.layout.Holding(f.Cell))}
}

// complaints has a finding for each way in which the trace fails to establish the givens.
func (l *loading) complaints() (findings []Finding) {
	var counts [3]int
	var firsts [3]Finding
	for _, f := range l.cells {
		kind, want := 0, int64(0)
		if f.Fixed() && f.computed { // a command may have cleared it, and the run will show whether rightly
			continue
		} else if !f.empty() {
			if kind = 1; !f.Fixed() {
				kind = 2
			}
			if kind == 2 && l.Inputs == nil {
				continue
			}
			if want = l.layout.Code(f.Cell, l.Inputs); l.layout.Agrees(f.Cell, f.code, want) {
				continue
			}
		}
		if counts[kind]++; counts[kind] > 1 {
			continue
		}
		holding, line := l.layout.Holding(f.Cell), l.Trace.Commands[f.first.Command].At
		firsts[kind] = [...]Finding{
			l.neverLoaded(f),
			{At: line, Summary: fmt.Sprintf("this loads the code %#x into %v, but the given at %s asks for %s", f.code, f.Ref, f.Clause.At.Where(), holding)},
			{At: line, Summary: fmt.Sprintf("this loads the code %#x into %v, but that cell is to have %#x, for %s", f.code, f.Ref, want, holding)},
		}[kind]
	}
	for kind, finding := range firsts {
		if counts[kind] > 0 {
			finding.Summary += fmt.Sprintf(" (%d of %d given cells)", counts[kind], len(l.cells))
			findings = append(findings, finding)
		}
	}
	return findings
}
