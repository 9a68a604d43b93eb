package unroll

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// mayBeFilledLater reports whether commands could change what the host's own writes show: some given
// cell is empty, or holds other padding, or holds just zeros that a driver may have cleared it with.
func (l *loading) mayBeFilledLater() bool {
	cleared := map[*syntax.Clause]bool{}
	for _, f := range l.cells {
		if _, seen := cleared[f.Clause]; f.empty() || f.Fixed() && !l.layout.Agrees(f.Cell, f.code, l.layout.Code(f.Cell, nil)) {
			return true
		} else if !f.Fixed() {
			cleared[f.Clause] = (cleared[f.Clause] || !seen) && f.code == 0
		}
	}
	return l.doubt != nil || slices.Contains(slices.Collect(maps.Values(cleared)), true) || l.commandsStore()
}

// commandsStore reports whether a command of the trace may copy data into a buffer with given cells.
func (l *loading) commandsStore() bool {
	given := map[string]bool{}
	for _, f := range l.cells {
		given[f.Name] = true
	}
	copies := false
	for command := range l.issued {
		syntax.InspectStmts(command.Body, func(s syntax.Stmt) {
			if assign, ok := s.(*syntax.Assign); ok && given[assign.Target] {
				name, _ := hex.Access(assign.Value)
				copies = copies || name != "" && name != assign.Target
			}
		})
	}
	return copies
}

func (l *loading) follow(dry bool) error {
	l.tracer, l.feeds, l.doubt, l.oddities = newTracer(), machine.Feeds{}, nil, sim.Oddities{}
	hasGivens := map[string]bool{}
	for i, f := range l.cells {
		l.cells[i], hasGivens[f.Name] = filling{Cell: f.Cell}, true
	}
	m := machine.New(l.ctx, l.model, l.sizes, machine.Config{Reals: l.tracer, MaxSteps: l.maxSteps(), Holds: func(machine.Value) bool { return true }})
	m.Progress = func(int64) { l.reporter.tell("following the trace's data", 0, 0) }
	m.Span = func(machine.Value) (exact.Interval, exact.Num) { return exact.Everything, exact.One }
	given := func(r machine.Ref) (number int, isGiven bool) {
		if hasGivens[r.Name] {
			number, isGiven = l.numbers[r.Place()]
		}
		return number, isGiven
	}
	m.Stored = func(r machine.Ref, v machine.Value) {
		if number, isGiven := given(r); isGiven {
			l.store(number, v, m.Record(), m.InHost())
		}
	}
	m.Loaded = func(r machine.Ref) {
		if number, isGiven := given(r); isGiven {
			l.cells[number].used = true
		}
	}
	err := m.Try(func() {
		m.Play(l.Trace, machine.Player{
			Dry:     dry,
			Unknown: l.oddities.Unknown,
			Dropped: l.oddities.Dropped,
			Datum: func(at machine.Position, elem string, code int64) machine.Value {
				if hex.ElemType(elem) == hex.Int {
					l.latest = at
					return code
				}
				return l.add(datum{at: at, code: code})
			},
		})
	})
	l.issued = map[*syntax.Command]bool{}
	for _, i := range m.Issued {
		if i.Command != nil {
			l.issued[i.Command] = true
		}
	}
	return err
}

func (l *loading) store(number int, v machine.Value, command int32, byWindow bool) {
	l.cells[number].written = true
	switch f := &l.cells[number]; {
	case hex.ElemType(f.Elem) != hex.Int && l.data[v].bytes == nil:
		l.fill(machine.Feed{Given: number}, v, f.Width, command)
	case hex.ElemType(f.Elem) != hex.Int:
		for k, b := range l.data[v].bytes {
			l.fill(machine.Feed{Given: number, Of: f.Elem, Byte: k}, b, 8, command)
		}
	case f.Fixed() && (f.empty() || !f.used):
		f.code, f.loaded, f.first = v, 1<<f.Width-1, machine.Position{Command: command}
	case f.Fixed():
	case l.latest.Command == command && byWindow:
		l.fill(machine.Feed{Given: number}, l.add(datum{at: l.latest, code: v}), f.Width, command)
	default:
		l.fill(machine.Feed{Given: number}, lost, f.Width, command)
	}
}

// fill notes that a value has come into a given cell, or into one byte of it. The first datum to come is
// taken for the tensor's, unless it is a 0 that nothing has read before another comes: that was a clearing.
func (l *loading) fill(feed machine.Feed, v machine.Value, width int, command int32) {
	f, d := &l.cells[feed.Given], &l.data[v]
	mask, code := (int64(1)<<width-1)<<(8*feed.Byte), d.code<<(8*feed.Byte)
	fresh := f.loaded&mask == 0
	cleared := !fresh && !f.used && (f.code&mask == 0 || f.Fixed())
	switch {
	case v == constant || v == lost && f.Fixed():
		f.computed = true
		return
	case v == lost && !f.used && (fresh || f.code == 0):
		l.giveUp(command, "cannot tell which of the trace's data fill %v, since they are changed or cut into bytes on the way", f.Ref)
		return
	case v == lost || !fresh && d.owner != 0:
		return
	case fresh || cleared && f.code&mask != code:
		if f.loaded == 0 || !fresh {
			f.first, f.moved = d.at, d.at.Command != command
		}
		for _, earlier := range f.data {
			if l.feeds[l.data[earlier].at] == feed {
				delete(l.feeds, l.data[earlier].at)
			}
		}
		f.code, f.loaded, f.used = f.code&^mask|code, f.loaded|mask, f.used && !fresh
	case f.code&mask != code:
		l.giveUp(command, "%v is loaded again with other data, after %s; it is not known which load has %s",
			f.Ref, l.Trace.Commands[f.first.Command].At.Where(), l.layout.Holding(f.Cell))
	}
	if d.owner == 0 {
		if d.owner = feed.Given + 1; !f.Fixed() {
			l.feeds[d.at], f.data = feed, append(f.data, v)
		}
	}
}

func (l *loading) giveUp(command int32, format string, args ...any) {
	if l.doubt == nil {
		l.doubt = &Finding{At: l.Trace.Commands[command].At, Summary: fmt.Sprintf(format, args...)}
	}
}
