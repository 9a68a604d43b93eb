package unroll

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// A tracer is data that knows only which datum of a trace it is a copy of. It is a machine.Reals.
type tracer struct {
	data  []datum
	joins map[[8]machine.Value]machine.Value
}

// Whatever is computed is 0, which is also false. A datum that has been cut into bytes is lost.
const (
	computed machine.Value = 0
	lost     machine.Value = 2
)

// A datum is a code that the host wrote, or a join of bytes.
type datum struct {
	at    machine.Position
	code  int64
	bytes []machine.Value
	owner int // the given cell that it first filled, from 1
}

func (t *tracer) add(d datum) machine.Value {
	t.data = append(t.data, d)
	return machine.Value(len(t.data) - 1)
}

func (*tracer) Const(exact.Num) machine.Value                                { return computed }
func (*tracer) Apply(machine.Op, machine.Value, machine.Value) machine.Value { return computed }
func (*tracer) Select(_, _, otherwise machine.Value) machine.Value           { return otherwise }
func (*tracer) Byte(int64) machine.Value                                     { return computed }

func (t *tracer) Split(_ string, v machine.Value, k int) machine.Value {
	if k < len(t.data[v].bytes) {
		return t.data[v].bytes[k]
	}
	return min(v, lost)
}

func (t *tracer) Join(_ string, bytes []machine.Value) machine.Value {
	var key [8]machine.Value
	if copy(key[:], bytes); t.joins[key] == 0 && slices.Max(bytes) != computed {
		t.joins[key] = t.add(datum{bytes: slices.Clone(bytes)})
	}
	return t.joins[key]
}

// A filling is a given cell, and what the trace has put there.
type filling struct {
	host.Cell
	code, loaded int64 // loaded has the bits of code that are known
	first        machine.Position
	moved        bool // the hardware fetched it from where the host had put it
}

// A loading follows a trace's data into the given cells.
type loading struct {
	*job
	*tracer
	layout  *host.Layout
	cells   []filling
	numbers map[machine.Place]int
	feeds   machine.Feeds
	doubt   *Finding // a reason why the feeds cannot be told
	unknown []trace.Command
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
	// Most traces write the given cells themselves, and then no command need run.
	if err = l.follow(true); err == nil && slices.ContainsFunc(l.cells, filling.empty) {
		err = l.follow(false)
	}
	result.Warnings = sim.UnknownWrites(l.unknown)
	if fault := machine.AsFault(err); fault != nil && fault.Refutes() {
		return result, nil // the symbolic run will meet this fault too
	} else if err != nil {
		return result, err
	}
	j.feeds = l.feeds
	err = m.Try(func() {
		if l.doubt == nil {
			l.doubt = l.misaligned()
		}
		if result.Findings = l.complaints(); result.Findings != nil && l.doubt == nil {
			result.Outcome = Wrong
		} else if l.doubt != nil {
			result.Findings = []Finding{*l.doubt}
		}
	})
	return result, err
}

func (f filling) empty() bool { return f.loaded != 1<<f.Width-1 }

func (l *loading) follow(dry bool) error {
	l.tracer, l.feeds, l.doubt, l.unknown = &tracer{make([]datum, lost+1), map[[8]machine.Value]machine.Value{}}, machine.Feeds{}, nil, nil
	hasGivens := map[string]bool{}
	for i, f := range l.cells {
		l.cells[i], hasGivens[f.Name] = filling{Cell: f.Cell}, true
	}
	m := machine.New(l.ctx, l.model, l.sizes, machine.Config{Reals: l.tracer, MaxSteps: l.maxSteps()})
	m.Progress = func(int64) { l.reporter.tell("following the trace's data", 0, 0) }
	m.Stored = func(r machine.Ref, v machine.Value) {
		if !hasGivens[r.Name] {
			return
		}
		if number, isGiven := l.numbers[r.Place()]; isGiven {
			l.store(number, v, int32(len(m.Issued)-1))
		}
	}
	return m.Try(func() {
		m.Play(l.Trace, machine.Player{
			Dry:     dry,
			Unknown: func(c trace.Command) { l.unknown = append(l.unknown, c) },
			Datum: func(at machine.Position, elem string, code int64) machine.Value {
				if hex.ElemType(elem) == hex.Int {
					return code
				}
				return l.add(datum{at: at, code: code})
			},
		})
	})
}

func (l *loading) store(number int, v machine.Value, command int32) {
	switch f := &l.cells[number]; {
	case hex.ElemType(f.Elem) == hex.Int:
		if f.empty() {
			f.code, f.loaded, f.first = v, 1<<f.Width-1, machine.Position{Command: command}
		}
	case l.data[v].bytes == nil:
		l.fill(machine.Feed{Given: number}, v, f.Width, command)
	default:
		for k, b := range l.data[v].bytes {
			l.fill(machine.Feed{Given: number, Of: f.Elem, Byte: k}, b, 8, command)
		}
	}
}

// fill notes that a value has come into a given cell, or into one byte of it.
func (l *loading) fill(feed machine.Feed, v machine.Value, width int, command int32) {
	f, d := &l.cells[feed.Given], &l.data[v]
	mask, code := (int64(1)<<width-1)<<(8*feed.Byte), d.code<<(8*feed.Byte)
	switch fresh := f.loaded&mask == 0; {
	case v == computed || !fresh && (v == lost || d.owner != 0):
		return
	case v == lost:
		l.giveUp(command, "cannot tell which of the trace's data fill %v, since they are cut into bytes on the way", f.Ref)
		return
	case fresh:
		if f.loaded == 0 {
			f.first, f.moved = d.at, d.at.Command != command
		}
		f.code, f.loaded = f.code|code, f.loaded|mask
	case f.code&mask != code:
		l.giveUp(command, "%v is loaded again with other data, after %s; it is not known which load has %s",
			f.Ref, l.Trace.Commands[f.first.Command].At.Where(), l.layout.Holding(f.Cell))
	}
	if d.owner == 0 {
		if d.owner = feed.Given + 1; !f.Fixed() {
			l.feeds[d.at] = feed
		}
	}
}

func (l *loading) giveUp(command int32, format string, args ...any) {
	if l.doubt == nil {
		l.doubt = &Finding{At: l.Trace.Commands[command].At, Summary: fmt.Sprintf(format, args...)}
	}
}

// misaligned doubts a tensor that the hardware fetches from the middle of a word: a source address
// that is a few bytes off looks just so, and only the logical inputs can tell.
func (l *loading) misaligned() *Finding {
	word := l.layout.Bus().Word
	for i, f := range l.cells {
		starts := i == 0 || l.cells[i-1].Clause != f.Clause
		if offset := int64(f.first.Bit / 8); l.Inputs == nil && starts && f.moved && word > 0 && offset != 0 && offset != f.Ref.Cell*int64(f.Width/8)%word {
			return &Finding{l.Trace.Commands[f.first.Command].At,
				fmt.Sprintf("%s is fetched into %v from byte %d of this word, not from its start", l.layout.Holding(f.Cell), f.Ref, offset),
				[]string{"help        check the source address, or give the logical inputs so that the packing can be checked"}}
		}
	}
	return nil
}

// complaints has a finding for each way in which the trace fails to establish the givens.
func (l *loading) complaints() (findings []Finding) {
	var counts [3]int
	var firsts [3]Finding
	for _, f := range l.cells {
		kind, want := 0, int64(0)
		if !f.empty() {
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
			{At: f.Clause.At, Summary: fmt.Sprintf("the trace never loads %v, which is to hold %s", f.Ref, holding)},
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
