package fingerprint

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// A Guide looks for data on which a lead is a real fault, and words what it finds. It is not trusted.
type Guide interface {
	// Pursue gives a witness that Lead.Try has made, or nil.
	Pursue(*Lead) (*Witness, []unroll.Finding)
	Word(*machine.Fault) unroll.Finding
}

// A Lead is where a run on fingerprints stopped.
type Lead struct {
	// Clause is the stage or the ensure that was due, or nil. Shape has its counters' bounds.
	Clause *syntax.Clause
	Shape  []int64
	// Fault stopped the run; or else Places has the clause's instances that are not seen to hold, row-major.
	Fault  *machine.Fault
	Places []int64
	// IsWritten says that the clause is a stage all of whose cells had been written.
	IsWritten bool
	// CanTry says that a fault in bits would refute the mapping, and that the hardware can be run on any inputs.
	CanTry bool
	Model  *hex.Model
	Seed   uint64

	job   *job
	guess int64
}

// A Witness is an output that is wrong in a run in bits.
type Witness struct {
	Counters  []int64
	Cell      machine.Ref
	Got, Want exact.Num
	// Writer is the last command that stored to the cell, or nil.
	Writer *machine.Issue
	// Wrong of the instances that were tried are wrong.
	Wrong, Tried int

	lead *Lead
}

func (j *job) examine(s *setback) (unroll.Result, error) {
	lead := &Lead{Clause: s.clause, Fault: s.fault, Places: s.places, Model: j.model, Seed: j.seed, IsWritten: !s.run.Waiting(), job: j, guess: s.run.guess}
	if s.clause != nil && !s.refutes() && (s.fault == nil || s.fault.Kind != machine.Limit) {
		if s.run.Try(func() { lead.Shape, _ = s.run.Box(s.clause.Binders) }) == nil {
			lead.CanTry = j.inBits && j.Require == hex.Bits && j.model.Numerics[j.model.ClauseElem(s.clause)] != nil && j.integerFormats() != nil
		}
	}
	s.run = nil // its memory is needed
	witness, findings := j.Guide.Pursue(lead)
	result := unroll.Result{Findings: findings}
	if s.refutes() || witness != nil && witness.lead == lead {
		result.Outcome = unroll.Wrong
	}
	return result, nil
}

// Instance is the right side of the lead's clause at some counters.
func (l *Lead) Instance(counters []int64) syntax.Expr {
	return machine.New(l.job.ctx, l.Model, l.job.sizes, machine.Config{}).Instance(l.Clause, counters)
}

// Data gives an element of an input, the same every time. It must be among the values.
type Data func(input int, element int64, values *precision.Domain) int64

// Try runs the hardware in bits up to the lead's clause, and holds some of its instances against the spec.
// Earlier stages stand for their specs: if one of them is wrong on these data, so is the mapping.
func (l *Lead) Try(data Data, places []int64) (witness *Witness) {
	j := l.job
	if j.bytes.Store(0); !l.CanTry {
		return nil
	}
	spec := sim.Start(j.ctx, j.model, j.sizes, sim.Options{InBits: true})
	spec.Input = func(input int, element int64) machine.Value {
		values := j.values[j.model.Inputs[input].Name]
		x := exact.Int(data(input, element, values))
		if !values.Has(x) {
			panic(cannot("%v is out of range", x))
		}
		return spec.Const(x)
	}
	stages := map[string]held{}
	spec.ExactCasts = true
	spec.Stated = func(name string) ([]int64, func(int64) machine.Value) {
		if stages[name].codes == nil {
			return nil, nil
		}
		return stages[name].shape, func(place int64) machine.Value { return spec.Const(stages[name].value(place)) }
	}
	r := j.newRun(l.guess, func(m *machine.Machine) bulk.Algebra { return sim.NewBits(m) })
	r.Machine.Progress = r.tell
	r.Tensor = func(name string) *bulk.Buffer { return l.integers(r, name, data) }
	goals, writers := l.watch(r, places)
	r.judge = func(clause *syntax.Clause) {
		got := hold(r.cells(clause), j.model)
		if clause != l.Clause {
			if clause.Kind == syntax.Stage {
				stages[hex.Staged(clause)] = got
			}
			return
		}
		if err := spec.Try(func() { witness = l.judge(spec, goals, got) }); err != nil {
			witness = nil
		} else if witness != nil && writers[witness.Cell] > 0 {
			witness.Writer = &r.Issued[writers[witness.Cell]-1]
		}
		panic(cannot("the trial is over"))
	}
	_ = r.Try(r.play) // a run that stops early has no witness
	return witness
}

// integerFormats gives the format of each input's cells, or nil unless every given holds an input's elements as they are, as integers.
func (j *job) integerFormats() map[string]*hex.Format {
	formats := map[string]*hex.Format{}
	for _, given := range j.model.Givens {
		if given.Where != nil {
			if holds, isConstant := machine.Constant(j.model, given.Where, hex.Bool, j.sizes); isConstant && holds == 0 {
				continue
			}
		}
		name, f := j.model.HeldAsItIs(given)
		if f == nil || f.Step != exact.One || formats[name] != nil && formats[name] != f {
			return nil
		}
		formats[name] = f
	}
	return formats
}

// integers gives an input as codes.
func (l *Lead) integers(r *run, name string, data Data) *bulk.Buffer {
	number, values, f := slices.Index(l.Model.Inputs, l.Model.Input(name)), l.job.values[name], l.job.integerFormats()[name]
	shape, size := r.Shape(l.Model.Input(name).Dims)
	block := r.NewBlock(size)
	if f == nil { // no cell holds it
		return bulk.NewTensor(name, syntax.ByteType, shape, block)
	} else if !hasCodes(f, values.Interval, values.Grid) || values.Grid != exact.One {
		panic(cannot("not all values of %s have codes", name))
	}
	least, _ := values.Lo.Int64()
	greatest, _ := values.Hi.Int64()
	lowest, _ := f.Range.Lo.Int64()
	for i := range block.Values {
		n := data(number, int64(i), values)
		if n < least || n > greatest {
			panic(cannot("%d is no value of %s", n, name))
		}
		block.Values[i] = uint64((n - lowest + f.Lowest) & (1<<f.Width - 1))
	}
	return bulk.NewTensor(name, f.Name, shape, block)
}

// watch gives the goals of some instances, and has the run note the last command that stores to each.
func (l *Lead) watch(r *run, places []int64) (goals []machine.Goal, writers map[machine.Ref]int32) {
	writers = map[machine.Ref]int32{}
	_ = r.Try(func() { // a fault here leaves fewer goals
		for _, place := range places {
			if g, isInstance := r.GoalAt(l.Clause, machine.Unflatten(l.Shape, place)); isInstance {
				g.First, writers[g.Cell] = place, 0
				goals = append(goals, g)
			}
		}
	})
	r.Wrote = func(first machine.Ref, stride int64, count int) {
		for cell := first; len(goals) > 0 && first.Memory == goals[0].Cell.Memory && r.due() == l.Clause && count > 0; count, cell.Cell = count-1, cell.Cell+stride {
			if _, watched := writers[cell]; watched {
				writers[cell] = r.Running()
			}
		}
	}
	return goals, writers
}

func (l *Lead) judge(spec *sim.State, goals []machine.Goal, got held) (first *Witness) {
	for _, g := range goals {
		want := spec.Interval(spec.Want(g))
		if value := got.value(g.First); !want.Has(value) {
			if first == nil {
				first = &Witness{Counters: g.Counters, Cell: g.Cell, Got: value, Want: want.Lo, Tried: len(goals), lead: l}
			}
			first.Wrong++
		}
	}
	return first
}

// held is a tensor of codes, in as few bytes as they need.
type held struct {
	shape []int64
	codes []byte
	size  int
	elem  string
	model *hex.Model
}

func hold(b *bulk.Buffer, m *hex.Model) held {
	h := held{shape: b.Shape, codes: []byte{}, size: (m.Width(b.Elem) + 7) / 8, elem: b.Elem, model: m}
	for _, code := range b.Whole().Values {
		for k := range h.size {
			h.codes = append(h.codes, byte(code>>(8*k)))
		}
	}
	return h
}

func (h held) value(place int64) exact.Num {
	code := int64(0)
	for k, b := range h.codes[int(place)*h.size:][:h.size] {
		code |= int64(b) << (8 * k)
	}
	return machine.CodeValue(h.model, h.elem, code)
}
