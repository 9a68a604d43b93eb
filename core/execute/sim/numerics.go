package sim

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Each fn is tested on wantedSamples arguments inside its within, if mostSamples bring as many.
const (
	wantedSamples = 400
	mostSamples   = 4000
)

// CheckNumerics tests each fn that has bits against its ideal meaning, through the values of the
// codes: on edge cases and seeded random ones, to within its tolerance, wherever its within holds.
func CheckNumerics(m *hex.Model, sizes hex.Sizes) error {
	t := &tester{
		model: m, ideal: start(context.Background(), m, sizes, Options{}),
		bits: machine.New(context.Background(), m, sizes, machine.Config{}), values: map[string]function{},
	}
	for _, name := range slices.Sorted(maps.Keys(m.Fns)) {
		var verdict *syntax.Error
		if fn := m.Fns[name]; fn.Bits != nil {
			if err := t.ideal.Try(func() { verdict = t.test(fn) }); err != nil {
				return syntax.Errorf(fn.At, "cannot test %s(%s): %s", name, t.describe(fn), machine.AsFault(err).Msg).
					WithHelp("rule such arguments out with within")
			}
		}
		if verdict != nil {
			return verdict
		}
	}
	return nil
}

type function = func(...machine.Value) machine.Value

type tester struct {
	model  *hex.Model
	ideal  *State
	bits   *machine.Machine
	values map[string]function
	codes  []int64 // the arguments being tried
}

// value is what a code, an integer or a truth value stands for.
func (t *tester) value(of string, code int64) machine.Value {
	numeric := t.model.Numerics[of]
	if numeric == nil {
		return code
	}
	if t.values[of] == nil {
		t.values[of] = t.ideal.Function(numeric.Value, []string{"code"}, []hex.Type{hex.Int})
	}
	return t.values[of](code)
}

// compile gives a fn's bits on codes, and its other clauses on values followed by the ideal result.
func (t *tester) compile(fn *syntax.Fn) (bits, ideal, within, tolerance function) {
	var names []string
	var asCodes, asReals []hex.Type
	call := &syntax.Call{Node: fn.Node, Fn: fn.Name}
	for _, arg := range append(slices.Clone(fn.Args), syntax.Formal{Name: "ideal", Type: fn.Result}) {
		of := hex.Type{Elem: arg.Type}
		names, asCodes, call.Args = append(names, arg.Name), append(asCodes, of), append(call.Args, syntax.Ref(arg.Name))
		if of.IsCode() {
			of = hex.Real
		}
		asReals = append(asReals, of)
	}
	count := len(fn.Args)
	call.Args = call.Args[:count]
	clause := func(e syntax.Expr, otherwise machine.Value) function {
		if e == nil {
			return func(...machine.Value) machine.Value { return otherwise }
		}
		return t.ideal.Function(e, names, asReals)
	}
	return t.bits.Function(call, names[:count], asCodes), t.ideal.Function(fn.Ideal, names[:count], asReals),
		clause(fn.Within, machine.True), clause(fn.Tolerance, t.ideal.Const(exact.Num{}))
}

func (t *tester) test(fn *syntax.Fn) *syntax.Error {
	t.codes = make([]int64, len(fn.Args))
	bits, ideal, within, tolerance := t.compile(fn)
	random, values, met := rand.New(rand.NewPCG(1, 2)), make([]machine.Value, len(fn.Args)+1), 0
	for sample := 0; sample < mostSamples && met < wantedSamples; sample++ {
		for i, arg := range fn.Args {
			t.codes[i] = t.sample(arg.Type, random, sample%4 == 0)
			values[i] = t.value(arg.Type, t.codes[i])
		}
		// The ideal meaning may itself be undefined outside within.
		undefined := t.ideal.Try(func() { values[len(fn.Args)] = ideal(values[:len(fn.Args)]...) })
		if undefined != nil && fn.Within != nil && syntax.Mentions(fn.Within, "ideal") || within(values...) != machine.True {
			continue
		}
		if undefined != nil {
			panic(undefined)
		}
		met++
		want, got := values[len(fn.Args)], t.value(fn.Result, bits(t.codes...))
		if fn.Result == syntax.BoolType {
			if want != got {
				return t.disagreement(fn, got == machine.True, want == machine.True)
			}
		} else if a, b := t.ideal.Number(got), t.ideal.Number(want); a.Sub(b).Abs().Cmp(t.ideal.Number(tolerance(values...))) > 0 {
			return t.disagreement(fn, a, b)
		}
	}
	if met == 0 {
		return syntax.Errorf(fn.At, "none of %d sample arguments of %s meets its within, so its bits cannot be tested", mostSamples, fn.Name).
			WithHelp("within should rule out only saturation and illegal settings")
	}
	return nil
}

func (t *tester) disagreement(fn *syntax.Fn, got, want any) *syntax.Error {
	return syntax.Errorf(fn.At, "the bits of %s contradict its ideal: %s(%s) gives %v, but stands for %v", fn.Name, fn.Name, t.describe(fn), got, want).
		WithHelp("correct one of the two; tolerance allows for rounding, and within rules out saturation")
}

func (t *tester) describe(fn *syntax.Fn) string {
	var args []string
	for i, arg := range fn.Args {
		text := fmt.Sprintf("%s=%d", arg.Name, t.codes[i])
		if t.model.Numerics[arg.Type] != nil {
			text = fmt.Sprintf("%s=%#x", arg.Name, t.codes[i])
			if value, err := t.model.CodeValue(arg.Type, t.codes[i]); err == nil {
				text += fmt.Sprintf(" (%v)", exact.FromRat(value))
			}
		}
		args = append(args, text)
	}
	return strings.Join(args, ", ")
}

// sample picks an argument. Random codes have every magnitude, so that wide ones often avoid saturation.
func (t *tester) sample(of string, random *rand.Rand, edge bool) int64 {
	switch width := t.model.Width(of); {
	case of == syntax.BoolType:
		return random.Int64N(2)
	case of == syntax.IntType && random.IntN(8) == 0:
		return []int64{24, 31, 32, 63, 100, 255}[random.IntN(6)]
	case of == syntax.IntType && random.IntN(2) == 0:
		return random.Int64N(19) - 2
	case of == syntax.IntType:
		return random.Int64N(8)
	case edge:
		return (random.Int64N(2)<<(width-1) + random.Int64N(4) - 2) & (1<<width - 1)
	case random.IntN(2) == 0:
		return random.Int64N(1 << width)
	default:
		return (random.Int64N(1<<(1+random.IntN(width))) ^ -random.Int64N(2)) & (1<<width - 1)
	}
}
