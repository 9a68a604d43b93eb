package fingerprint

import (
	"cmp"
	"context"
	"errors"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/meaning"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// A setback is why a run proved nothing.
type setback struct {
	run    *run
	clause *syntax.Clause // that was due, or nil
	fault  *machine.Fault // or else the clause has these instances that are not seen to hold
	places []int64
}

func (s *setback) refutes() bool { return s.fault != nil && s.fault.Refutes() }

// explore runs once for each value of the integers that nothing sets, and that bear on the run.
func (j *job) explore() (result unroll.Result, s *setback, err error) {
	t := &table{job: j, classes: make([]class, 1), numbers: map[string]bulk.Class{}, transitions: map[string]*transition{}, exact: map[string]bool{}, series: map[bulk.Class]*series{},
		analysis: precision.New(j.model, j.sizes, j.sizes, meaning.Tester(j.ctx, j.model, j.sizes))}
	if j.values, err = t.analysis.Domains(); err != nil {
		return result, nil, err
	}
	j.comparisonRisk, j.joinRisk = 0, 0
	var last *unroll.Result // not the run, whose memory the next one needs
	for guess, bits := int64(0), int64(0); guess < 1<<bits; guess++ {
		r, s, err := t.attempt(guess)
		if excluded := s != nil && s.fault != nil && s.fault.Kind == machine.Excluded; err != nil || s != nil && !excluded {
			return result, s, err
		} else if !excluded {
			last = r.words()
		}
		if r.Guessed != nil || s != nil {
			bits = max(bits, r.guessed)
		}
		if bits > maxGuessedBits {
			return result, nil, cannot("the run depends on integers that no command has set, such as that in %v", r.Guessed)
		}
	}
	if mistake, ok := errors.AsType[*syntax.Error](t.analysis.Contradiction); ok {
		return result, nil, cannotAt(mistake.Span, "%s", mistake.Msg)
	} else if last == nil {
		return result, nil, cannot("the hardware is never at rest")
	}
	result, err = t.proved(*last)
	return result, nil, err
}

func (t *table) attempt(guess int64) (r *run, s *setback, err error) {
	ctx, cancel := context.WithCancel(t.ctx)
	t.bytes.Store(0)
	data, wants := t.newAlgebra(), t.wants(ctx, t.clauses[t.first:t.end])
	defer func() {
		cancel()
		for range wants {
			continue // its goroutine must be gone before the next run counts its bytes
		}
	}()
	next := func() want {
		w, ok := <-wants
		if fault := machine.AsFault(w.err); fault != nil && fault.Kind == machine.Limit {
			panic(fault)
		} else if fault != nil { // a fault in a spec may lie on a branch that is not taken
			panic(cannotAt(fault.At, "%s", fault.Msg))
		} else if w.err != nil || !ok {
			panic(cannot("the run was stopped"))
		}
		return w
	}
	r = t.newRun(guess, func(*machine.Machine) bulk.Algebra { return data })
	r.Tensor = func(name string) *bulk.Buffer { return t.variables(name, r.Executor) }
	r.Machine.Progress, r.isSymbolic = r.tell, true
	s = &setback{run: r}
	done := cannot("the shard is done")
	r.judge = func(clause *syntax.Clause) {
		if r.judged >= t.first {
			w, got := next(), r.cells(clause)
			if s.places = newComparer(got.Elem, data, w.algebra).differences(got.Whole(), w.data, w.mask); s.places != nil {
				panic(cannot("a mismatch"))
			}
			t.grow(-w.bytes)
			w.tuples.drop()
		}
		if r.judged+1 == t.end && t.end < len(t.clauses) {
			panic(done)
		} else if clause.Kind == syntax.Stage {
			r.Replace(clause, t.variables(hex.Staged(clause), r.Executor))
			data.tuples.drop()
		}
	}
	if err = r.Try(r.play); err == nil || machine.AsFault(err) == done {
		err = r.Try(func() { next() })
	}
	if s.clause, s.fault = r.due(), machine.AsFault(err); s.fault == nil || s.fault.Kind == machine.BadInput || t.ctx.Err() != nil {
		return r, nil, cmp.Or(t.ctx.Err(), err)
	} else if s.places != nil {
		s.fault = nil
	}
	return r, s, nil
}

// tell reports progress, by the host's commands or else by the stages.
func (r *run) tell(int64) {
	if r.Progress == nil {
		return
	}
	stage, done := "running the commands", float64(r.judged)/float64(len(r.clauses))
	if r.judged < len(r.model.Stages) {
		stage = hex.Staged(r.due())
	}
	if r.Trace != nil {
		done = float64(r.Record()) / float64(len(r.Trace.Commands))
	}
	if r.guess > 0 {
		stage += ", from another state of rest"
	}
	r.Progress(stage, done)
}

// words says what a run that found nothing wrong has relied on.
func (r *run) words() *unroll.Result {
	result := &unroll.Result{Report: unroll.Report{Warnings: append(r.oddities.Warnings(), sim.LeftOver(r.Machine)...), Commands: r.HostSteps(), Steps: r.Steps()}}
	if result.Assumptions = unroll.Start(r.Machine); r.Trace != nil {
		result.Assumptions = append(result.Assumptions, unroll.Loading(r.Loaded == 0))
	}
	return result
}
