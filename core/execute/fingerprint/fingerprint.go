// Package fingerprint decides a mapping at fixed sizes, in the memory of its tensors. A sum of products of
// data is known only by its value at a random point of a random prime field. All else that is done to it,
// such as a clamp, is followed on terms, once for each class of data. docs/trust.md derives the chance of error.
//
// A mismatch is only a lead: it calls an output wrong once a run on numbers has shown it so.
package fingerprint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/meaning"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// Options say what to check.
type Options struct {
	Guide Guide
	// Trace has a driver's commands, to check in place of the mmio block.
	Trace *trace.Trace
	// Seed chooses the field and the point. The chance of error holds only for one that was drawn afresh.
	Seed    uint64
	Require hex.Precision
	// MaxBytes, unless it is 0, bounds the memory that data take.
	MaxBytes int64
	// Progress is told, now and then, how much of the work is done.
	Progress func(stage string, done float64)
}

// leastCertainty is the least n for which a proof is given that a wrong mapping gets with a chance of 2^-n.
const leastCertainty = 50

var one = exact.One

// A job is one question to the engine.
type job struct {
	ctx   context.Context
	model *hex.Model
	sizes hex.Sizes
	Options
	clauses []*syntax.Clause // the stages, and then the ensures
	field   Field
	seed    uint64
	// inBits says that the present runs follow the bits, and not the ideal meanings.
	inBits bool
	atoms  map[string]bool
	values map[string]*precision.Domain // has all that an element of each input can be
	bytes  atomic.Int64
	// These bound the chances that a wrong comparison, and that a wrong join, goes unseen.
	comparisonRisk, joinRisk float64
}

func cannotAt(at syntax.Span, format string, args ...any) *machine.Fault {
	return machine.Faultf(machine.Unsupported, at, format, args...)
}

func cannot(format string, args ...any) *machine.Fault {
	return cannotAt(syntax.Span{}, format, args...)
}

func (j *job) grow(bytes int64) {
	if total := j.bytes.Add(bytes); j.MaxBytes > 0 && bytes > 0 && total > j.MaxBytes {
		panic(machine.Faultf(machine.Limit, syntax.Span{}, "the data would take over %d MiB of memory", j.MaxBytes>>20))
	}
}

// Verify decides whether a mapping is right for all data, at sizes that Model.Sizes gave. An error is
// the context's, or a *syntax.Error for a trace that cannot be used.
func Verify(ctx context.Context, m *hex.Model, sizes hex.Sizes, o Options) (unroll.Result, error) {
	if !m.IsMapping() {
		return unroll.Result{}, syntax.Errorf(syntax.Span{}, "%s is an accelerator, so there is nothing to verify", m.Name).WithHelp("name a mapping")
	} else if o.Trace == nil && m.NeedCommands() != nil {
		return unroll.Result{}, m.NeedCommands()
	}
	j := &job{ctx: ctx, model: m, sizes: sizes, Options: o, clauses: slices.Concat(m.Stages, m.Ensures), field: NewField(o.Seed), seed: o.Seed}
	j.Require = max(o.Require, m.Required())
	result, err := j.verify()
	if fault := machine.AsFault(err); fault != nil && fault.Kind != machine.BadInput {
		result, err = unroll.Result{Findings: []unroll.Finding{j.Guide.Word(fault)}}, nil
		if fault.Refutes() {
			result.Outcome = unroll.Wrong
		}
	}
	return result, cmp.Or(ctx.Err(), err)
}

func (j *job) verify() (unroll.Result, error) {
	var host []syntax.Stmt
	if j.Trace == nil {
		host = j.model.MMIO.Body
		if _, err := machine.CommandsAreReached(j.ctx, j.model, j.sizes); err != nil {
			return unroll.Result{}, err
		}
	}
	if err := cmp.Or(machine.Survey(j.ctx, j.model, j.sizes, host, true), machine.ComparesACell(j.ctx, j.model, j.sizes)); err != nil {
		return unroll.Result{}, err
	}
	var s *setback
	var proved unroll.Result
	var err error
	if j.inBits, j.atoms = j.model.WithoutBits() == nil, j.model.Atoms(); j.inBits {
		proved, s, err = j.explore()
	}
	if err == nil && (!j.inBits || s != nil && !s.refutes() && j.Require == hex.Ideal) {
		j.inBits, j.atoms = false, nil
		proved, s, err = j.explore()
	}
	if err != nil {
		return unroll.Result{}, err
	} else if s != nil {
		return j.examine(s)
	} else if proved.Precision < j.Require {
		return unroll.Result{}, cannot("the precision %v is required, but not every fn has bits", j.Require)
	}
	return proved, nil
}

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
	t := &table{job: j, classes: make([]class, 1), numbers: map[string]bulk.Class{}, transitions: map[string]*transition{},
		analysis: precision.New(j.model, j.sizes, j.sizes, meaning.Tester(j.ctx, j.model, j.sizes))}
	if j.values, err = t.analysis.Domains(); err != nil {
		return result, nil, err
	}
	j.comparisonRisk, j.joinRisk = 0, 0
	var last *run
	for guess, bits := int64(0), int64(0); guess < 1<<bits; guess++ {
		r, s, err := t.attempt(guess)
		if excluded := s != nil && s.fault != nil && s.fault.Kind == machine.Excluded; err != nil || s != nil && !excluded {
			return result, s, err
		} else if !excluded {
			last = r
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
	result, err = t.proved(last)
	return result, nil, err
}

func (t *table) attempt(guess int64) (r *run, s *setback, err error) {
	ctx, cancel := context.WithCancel(t.ctx)
	t.bytes.Store(0)
	data, wants := t.newAlgebra(), t.wants(ctx, t.clauses)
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
	r.Machine.Progress, r.checksCodes = r.tell, t.inBits
	s = &setback{run: r}
	r.judge = func(clause *syntax.Clause) {
		w, got := next(), r.cells(clause).Whole()
		if s.places = newComparer(data, w.algebra).differences(got, w.data, w.mask); s.places != nil {
			panic(cannot("a mismatch"))
		}
		t.grow(-w.bytes)
		if w.tuples.drop(); clause.Kind == syntax.Stage {
			r.Replace(clause, t.variables(hex.Staged(clause), r.Executor))
			data.tuples.drop()
		}
	}
	err = r.Try(func() {
		r.play()
		next()
	})
	if s.clause, s.fault = r.due(), machine.AsFault(err); s.fault == nil || s.fault.Kind == machine.BadInput || t.ctx.Err() != nil {
		return r, nil, cmp.Or(t.ctx.Err(), err)
	} else if s.places != nil {
		s.fault = nil
	}
	return r, s, nil
}

// tell reports progress, by the host's commands or else by the stages.
func (r *run) tell(int64) {
	if r.Options.Progress == nil {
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
	r.Options.Progress(stage, done)
}

// proved words what the runs have relied on.
func (t *table) proved(r *run) (unroll.Result, error) {
	proof := precision.Proof{Precision: hex.Bits}
	if !t.inBits {
		summary := precision.Summary{Doubts: []precision.Doubt{{Text: "fingerprints follow rounding only where the spec has it too; unrolling can bound its error"}}}
		proof = summary.Proof(t.analysis.Uses(), hex.Ideal)
	}
	certainty := int(math.Floor(-math.Log2(max(t.comparisonRisk+t.joinRisk, 0x1p-60))))
	if certainty < leastCertainty {
		return unroll.Result{}, cannot("the fingerprints agree, but wrong ones might with a chance of up to 2^-%d", certainty)
	}
	for _, input := range t.model.Inputs {
		if d := t.values[input.Name]; d.Interval != exact.Everything {
			proof.Inputs = append(proof.Inputs, input.Name+" "+d.String())
		}
	}
	proof.Inputs = grouped(proof.Inputs)
	proof.Assumptions = slices.Concat(proof.Assumptions, unroll.Start(r.Machine))
	if t.Trace != nil {
		proof.Assumptions = append(proof.Assumptions, unroll.Loading(r.Loaded == 0))
	}
	proof.Assumptions = append(proof.Assumptions, fmt.Sprintf("a wrong mapping passes with a chance of at most 2^-%d; the seed was %d", certainty, t.seed))
	report := unroll.Report{Warnings: append(r.oddities.Warnings(), sim.LeftOver(r.Machine)...), Commands: r.HostSteps(), Steps: r.Steps()}
	return unroll.Result{Outcome: unroll.Right, Proof: proof, Report: report}, nil
}

// grouped has a network's many inputs share their ranges.
func grouped(inputs []string) (groups []string) {
	if len(inputs) <= 4 {
		return inputs
	}
	var ranges []string
	names := map[string][]string{}
	for _, input := range inputs {
		name, values, _ := strings.Cut(input, " ")
		if names[values] = append(names[values], name); len(names[values]) == 1 {
			ranges = append(ranges, values)
		}
	}
	for _, values := range ranges {
		groups = append(groups, strings.Join(names[values], ", ")+" "+values)
	}
	return groups
}
