package unroll

import (
	"maps"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/precision"
)

// A Counterexample is data on which a mapping fails.
type Counterexample struct {
	// Values has the elements of inputs, and the first contents of cells, that are not 0.
	Values []Value
	// Fault is how the interpreter failed on them. It is nil if the failure needs no run.
	Fault *machine.Fault

	Model *hex.Model
	Sizes hex.Sizes
	// Trace is the driver's, if one was checked, and Feeds has its data that stand for tensors.
	Trace *trace.Trace
	Feeds machine.Feeds
	// AsItIs says that the trace's own data show the fault.
	AsItIs bool

	// InBits says that Fault is that of a run in bits.
	InBits bool
	// Ranges gives the inputs that Values lacks: each is as near 0 as it can be.
	Ranges *host.Ranges
	// Stale lists the cells whose first contents matter.
	Stale  []machine.Place
	inputs map[element]*big.Rat
	memory map[machine.Place]*big.Rat
}

// A Value is a named number, such as x[0, 3] or stale gb[16, 0].
type Value struct {
	Name  string
	Value *big.Rat
}

type element struct {
	input string
	place int64
}

// Input is a sim.Inputs.
func (c *Counterexample) Input(name string, place int64) *big.Rat {
	if x := c.inputs[element{name, place}]; x != nil {
		return x
	} else if base := c.Ranges.Of(slices.Index(c.Model.Inputs, c.Model.Input(name)), place).Base; base.Sign() != 0 {
		return base.Rat()
	}
	return nil
}

// Memory is a sim.Memory.
func (c *Counterexample) Memory(cell machine.Ref) *big.Rat {
	if x := c.memory[cell.Place()]; x != nil || c.Model.Numerics[cell.Elem] == nil {
		return x
	}
	return precision.Of(c.Model.Format(cell.Elem)).Base.Rat()
}

func (j *job) counterexample() *Counterexample {
	return &Counterexample{Model: j.model, Sizes: j.sizes, Trace: j.Trace, Feeds: j.feeds, Ranges: j.ranges,
		inputs: map[element]*big.Rat{}, memory: map[machine.Place]*big.Rat{}}
}

// example names the values of an assignment. It gives nil if one of them is out of its range.
func (r *run) example(forms *term.Normalizer, values term.Assignment) *Counterexample {
	example := r.counterexample()
	for _, t := range slices.Sorted(maps.Keys(values)) {
		v, x := forms.Variable(t), values[t].Rat()
		if !v.Domain.Has(values[t]) {
			return nil
		} else if v.Input >= 0 {
			example.inputs[element{r.model.Inputs[v.Input].Name, v.Element}] = x
		} else {
			example.memory[v.Cell.Place()], example.Stale = x, append(example.Stale, v.Cell.Place())
		}
		example.Values = append(example.Values, Value{forms.Name(t), x})
	}
	for _, g := range r.guesses {
		if x := big.NewRat(g.value, 1); g.value != 0 {
			example.memory[g.cell.Place()], example.Stale = x, append(example.Stale, g.cell.Place())
			example.Values = append(example.Values, Value{"stale " + g.cell.String(), x})
		}
	}
	return example
}
