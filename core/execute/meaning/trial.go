package meaning

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// A fn is tried on wantedSamples arguments inside its within, if mostSamples bring as many. With fewer
// than leastSamples it counts as not tested.
const leastSamples, wantedSamples, mostSamples = 50, 400, 4000

// A trial runs a fn's bits and its ideal meaning on numbers.
type trial struct {
	*test
	reals   *sim.State
	meaning sim.Meaning
	bits    func(...machine.Value) machine.Value
	values  map[string]func(int64) machine.Value
	codes   []int64
	handles []machine.Value

	met             int
	inexact, unsure bool
	contradiction   *syntax.Error
}

func (t *test) byTrial(exhaustive bool) (precision.Evidence, error) {
	r := &trial{test: t, reals: sim.Start(t.ctx, t.model, t.sizes, sim.Options{}), values: map[string]func(int64) machine.Value{}}
	r.codes, r.handles = make([]int64, len(t.args)), make([]machine.Value, len(t.args))
	err := r.reals.Try(func() {
		call, names, types := t.call()
		r.meaning, r.bits = r.reals.Meaning(t.fn), machine.New(t.ctx, t.model, t.sizes, machine.Config{}).Function(call, names, types)
		if exhaustive {
			t.each(func(int) bool { return true }, r.agrees)
			return
		}
		random, codes := rand.New(rand.NewPCG(1, 2)), make([]int64, len(t.args))
		for sample := 0; sample < mostSamples && r.met < wantedSamples && r.contradiction == nil; sample++ {
			for i := range codes {
				codes[i] = t.sample(i, random, sample%4 == 0)
			}
			r.agrees(codes)
		}
	})
	switch fault := machine.AsFault(err); {
	case fault != nil:
		return precision.Evidence{}, syntax.Errorf(t.fn.At, "cannot test %s(%s): %s", t.fn.Name, r.describe(), fault.Msg).WithHelp("rule such arguments out with within")
	case r.contradiction != nil:
		return precision.Evidence{}, r.contradiction
	case exhaustive && !r.unsure:
		return precision.Evidence{Exact: !r.inexact, Proved: true, How: "for all codes, one by one"}, err
	}
	return precision.Evidence{Thin: r.met < leastSamples && !exhaustive, How: "on " + hex.Count(r.met, "sample", "samples")}, err
}

// value is what a code, an integer or a truth value stands for.
func (r *trial) value(of string, code int64) machine.Value {
	numeric := r.model.Numerics[of]
	if numeric == nil {
		return code
	}
	if r.values[of] == nil {
		compute, table := r.reals.Function(numeric.Value, []string{"code"}, []hex.Type{hex.Int}), []machine.Value{}
		for code := int64(0); numeric.Width <= 8 && code>>numeric.Width == 0; code++ {
			table = append(table, compute(code))
		}
		r.values[of] = func(code int64) machine.Value {
			if len(table) > 0 {
				return table[code]
			}
			return compute(code)
		}
	}
	return r.values[of](code)
}

// agrees tries one set of arguments.
func (r *trial) agrees(codes []int64) bool {
	copy(r.codes, codes)
	r.reals.Step()
	infinite := false
	for i, arg := range r.fn.Args {
		r.handles[i] = r.value(arg.Type, codes[i])
		infinite = infinite || r.isData(i) && r.reals.Number(r.handles[i]).IsInf()
	}
	if infinite && r.reals.Try(func() { r.meaning.Ideal(r.handles...) }) != nil {
		return true // as for inf - inf. A run that makes such a call is no proof
	}
	var inside machine.Value
	// The ideal meaning may itself be undefined outside within.
	if err := r.reals.Try(func() { inside = r.meaning.Within(r.handles...) }); err != nil || inside != machine.True {
		r.unsure = r.unsure || err == nil && inside != machine.False
		return true
	}
	r.met++
	want, got := r.meaning.Ideal(r.handles...), r.value(r.fn.Result, r.bits(codes...))
	if want == got {
		return true
	}
	var gap, tolerance exact.Interval
	if x, y := r.reals.Interval(got), r.reals.Interval(want); x.IsPoint() && x.Lo.IsInf() || y.IsPoint() && y.Lo.IsInf() {
		if x == y {
			return true
		}
		gap = exact.Point(exact.Inf)
	} else if gap = machine.Sub.OnIntervals(x, y); r.fn.Result != syntax.BoolType {
		tolerance = r.reals.Interval(r.meaning.Tolerance(r.handles...))
	}
	r.inexact, r.unsure = r.inexact || gap.Magnitude().Sign() != 0, r.unsure || gap.Magnitude().Cmp(tolerance.Lo) > 0
	if exact.Max(gap.Lo, gap.Hi.Neg()).Cmp(tolerance.Hi) <= 0 {
		return true
	}
	show := func(v machine.Value) any {
		if r.fn.Result == syntax.BoolType {
			return v == machine.True
		}
		return sim.Show(r.reals.Interval(v))
	}
	r.contradiction = syntax.Errorf(r.fn.At, "the bits of %s contradict its ideal: %[1]s(%s) gives %v, but stands for %v", r.fn.Name, r.describe(), show(got), show(want)).
		WithHelp("correct one of the two; tolerance allows for rounding, and within rules out saturation")
	return false
}

func (r *trial) describe() string {
	var args []string
	for i, arg := range r.fn.Args {
		text := fmt.Sprintf("%s=%d", arg.Name, r.codes[i])
		if r.isData(i) {
			text = fmt.Sprintf("%s=%#x", arg.Name, r.codes[i])
			if value, err := r.model.Value(arg.Type, r.codes[i]); err == nil {
				text += fmt.Sprintf(" (%v)", value)
			}
		}
		args = append(args, text)
	}
	return strings.Join(args, ", ")
}

// sample picks an argument. Random codes have every magnitude, so that wide ones often avoid saturation.
func (t *test) sample(i int, random *rand.Rand, edge bool) int64 {
	if !t.isData(i) {
		within := t.args[i].Meet(exact.Interval{Lo: exact.Int(-1 << 61), Hi: exact.Int(1 << 61)})
		low, _ := within.Lo.Int64()
		high, _ := within.Hi.Int64()
		if near := max(low, min(0, high)); !edge || t.args[i].Magnitude().IsInf() {
			return max(low, min(near+random.Int64N(1<<random.IntN(1+bits.Len64(uint64(min(high-low, 1<<32)))))*(random.Int64N(4)/3*-2+1), high))
		}
		return []int64{low, high}[random.IntN(2)]
	}
	f := t.model.Format(t.fn.Args[i].Type)
	switch width, suspects := f.Width, t.suspects[i]; {
	case len(suspects) > 0 && random.IntN(2) == 0:
		code, _, _ := f.Nearest(suspects[random.IntN(len(suspects))])
		return code
	case edge && f.Infinite && random.IntN(3) == 0:
		return f.Infinities[random.IntN(len(f.Infinities))]
	case edge:
		return (random.Int64N(2)<<(width-1) + random.Int64N(4) - 2) & (1<<width - 1)
	case random.IntN(2) == 0:
		return random.Int64N(1 << width)
	default:
		return (random.Int64N(1<<(1+random.IntN(width))) ^ -random.Int64N(2)) & (1<<width - 1)
	}
}
