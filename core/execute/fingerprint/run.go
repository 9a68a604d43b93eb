package fingerprint

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A run takes the hardware from the givens through the stages to the ensures, on fingerprints or on bits.
type run struct {
	*job
	*bulk.Executor
	// judge is called when a stage or an ensure is due. It may panic to end the run.
	judge      func(*syntax.Clause)
	isSymbolic bool
	// judged counts the clauses that are through.
	judged int
	// guess has the bits of the integers that nothing sets, in the order of reading, and guessed counts those in use.
	guess, guessed int64
	oddities       sim.Oddities
}

// maxGuessedBits bounds the bits of which all values are tried.
const maxGuessedBits = 4

func (j *job) newRun(guess int64, data func(*machine.Machine) bulk.Algebra) *run {
	r, integers := &run{job: j, guess: guess}, map[machine.Ref]int64{}
	m := machine.New(j.ctx, j.model, j.sizes, machine.Config{MaxSteps: bulk.MaxSteps, Settings: true, SettingsOn: sim.NewRationals(j.model), First: func(cell machine.Ref) machine.Value {
		if hex.ElemType(cell.Elem) != hex.Int {
			panic(cannotAt(cell.At, "the run reads %v, which no command has set", cell))
		} else if _, known := integers[cell]; !known {
			integers[cell], r.guessed = guess>>r.guessed&(1<<cell.Width-1), r.guessed+int64(cell.Width)
		}
		return integers[cell]
	}})
	r.Executor = bulk.New(m, data(m))
	r.Grow, r.OneByOne = j.grow, j.OneByOne
	return r
}

// due is the clause that is judged next, or nil.
func (r *run) due() *syntax.Clause { return append(slices.Clip(r.clauses), nil)[r.judged] }

func (r *run) play() {
	for _, given := range r.model.Givens {
		value := given.Value
		if elem := r.model.ClauseElem(given); r.model.Numerics[elem] != nil && r.isSymbolic { // an operation, so that the algebra sees whether it has a code
			value = &syntax.Call{Node: given.Node, Fn: "widen", Type: elem, Args: []syntax.Expr{value}}
		}
		r.Scoped(func() { r.Give(given, value) })
	}
	for _, keep := range r.model.Keeps {
		r.Keep(keep)
	}
	if r.await(); r.isSymbolic && r.first > 0 {
		r.Skip(r.clauseBuffers())
	}
	r.Fenced = func() {
		for r.judged < len(r.model.Stages) && !r.Waiting() {
			r.advance()
		}
	}
	var read map[machine.Ref]bool
	if r.Trace != nil {
		read = r.playTrace()
	} else {
		r.RunHost()
	}
	for r.due() != nil {
		if r.due().Kind == syntax.Ensure {
			r.ReadBack(r.due(), read)
		}
		r.advance()
	}
	r.EndUnchanged()
}

func (r *run) await() {
	if r.judged < len(r.model.Stages) {
		r.Await(r.due())
	}
}

func (r *run) advance() {
	r.Scoped(func() { r.judge(r.due()) })
	if r.judged++; r.isSymbolic && r.judged == r.first {
		r.Skip(nil)
	}
	r.await()
}

// cells gives what a clause's cells hold.
func (r *run) cells(clause *syntax.Clause) *bulk.Buffer {
	return r.Evaluate("", r.model.ClauseElem(clause), clause.Binders, clause.Where, clause.Cell)
}

// playTrace gives the cells that the trace reads. It takes only a trace that loads each given cell once before its
// first command, or in the host's format none; and that reads only at its end. Unrolling takes others too.
func (r *run) playTrace() map[machine.Ref]bool {
	read, commands, loads := map[machine.Ref]bool{}, r.Trace.Commands, r.Loads
	if at := slices.IndexFunc(commands, func(c trace.Command) bool { return c.Kind == trace.Read }); at >= 0 {
		if more := slices.IndexFunc(commands[at:], func(c trace.Command) bool { return c.Kind != trace.Read }); more >= 0 {
			panic(cannotAt(commands[at+more].At, "the trace goes on after a read"))
		}
	}
	for _, given := range r.model.Givens { // a load stands for a variable, so it says nothing of a fixed value
		if name, _ := r.model.HeldAsItIs(given); name == "" {
			loads = func(cell machine.Ref) bool {
				if r.Loads(cell) {
					panic(cannotAt(given.At, "the trace loads the givens, and this one is more than an input's elements"))
				}
				return false
			}
		}
	}
	r.Play(r.Trace, machine.Player{
		Unknown: r.oddities.Unknown,
		Dropped: r.oddities.Dropped,
		Stands:  loads,
		Read: func(cell machine.Ref, from, to int64) {
			if read[cell] = true; int(to-from) != cell.Width/8 {
				panic(cannotAt(commands[r.Record()].At, "the trace reads a part of %v", cell))
			}
		},
	})
	if r.Loaded != r.Given && (r.Loaded > 0 || !r.Trace.Host) {
		panic(cannot("the trace loads %d of %s", r.Loaded, hex.Count(int(r.Given), "given cell", "given cells")))
	}
	return read
}
