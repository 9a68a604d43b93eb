package unroll

import (
	"context"
	"sync"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// blank is data of which nothing is known, for a run that follows only indices. It is a machine.Reals.
type blank struct{}

// anything is neither true nor false.
const anything machine.Value = 2

func (blank) Const(exact.Num) machine.Value                                { return anything }
func (blank) Apply(machine.Op, machine.Value, machine.Value) machine.Value { return anything }
func (blank) Select(_, _, _ machine.Value) machine.Value                   { return anything }
func (blank) Byte(int64) machine.Value                                     { return anything }
func (blank) Split(string, machine.Value, int) machine.Value               { return anything }
func (blank) Join(string, []machine.Value) machine.Value                   { return anything }

// plainlyDefined starts to compute every element of the specs on blank data, which takes both sides of
// every branch on data. The function that it gives waits, and reports whether nothing went wrong.
func (j *job) plainlyDefined() (wait func() bool, cancel func()) {
	ctx, cancel := context.WithCancel(j.ctx)
	done := make(chan bool, 1)
	go func() {
		defer func() { done <- recover() == nil && ctx.Err() == nil }() // the run on terms will tell what it was
		m := machine.New(ctx, j.model, j.sizes, machine.Config{
			Reals: blank{}, Input: func(int, int64) machine.Value { return anything }, Eager: true, MaxSteps: j.maxSteps(),
		})
		m.EvaluateSpecs()
	}()
	return sync.OnceValue(func() bool { return <-done }), cancel
}

// checkUnread computes every element of the specs on terms, since the ensures may not read them all.
func (r *run) checkUnread() error {
	r.unread = true
	c := r.newComparer(nil)
	r.faulty = &c
	return r.note(c.Try(c.EvaluateSpecs))
}
