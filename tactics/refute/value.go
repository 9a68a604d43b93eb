package refute

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/precision"
)

// forms prints normal forms, and searches them.
type forms struct {
	*term.Normalizer
	model *hex.Model
	step  func()
	units map[*precision.Domain]exact.Num
	// byBits runs a fn that is an atom.
	byBits func(fn string, args []exact.Num) exact.Num
}

// of is a variable's value.
func (n forms) of(v term.Term, values term.Assignment) exact.Num {
	if x, assigned := values[v]; assigned {
		return x
	}
	return n.Variable(v).Domain.Base
}

// at is a form's value, or a guess at it where that is not rational or not known.
func (n forms) at(f term.Form, values term.Assignment) exact.Num {
	return n.atKnown(f, values, map[term.Atom]exact.Num{})
}

func (n forms) atKnown(f term.Form, values term.Assignment, known map[term.Atom]exact.Num) (sum exact.Num) {
	n.step()
	for _, s := range f {
		product := s.Factor
		for _, a := range n.Atoms(s) {
			product = machine.Bounded(product.Mul(n.atomAt(a, values, known)))
		}
		sum = sum.Add(product)
	}
	return sum
}

func (n forms) atomAt(a term.Atom, values term.Assignment, known map[term.Atom]exact.Num) exact.Num {
	if n.Kind(a) == term.Plain {
		return n.of(term.Term(a), values)
	}
	if _, ok := known[a]; !ok {
		args := make([]exact.Num, len(n.Args(a)))
		for i, arg := range n.Args(a) {
			args[i] = n.atKnown(arg, values, known)
		}
		if known[a] = n.applied(a, args); known[a].IsInf() {
			known[a] = exact.Dyadic(int64(known[a].Sign()), 200)
		}
	}
	return known[a]
}

func (n forms) applied(a term.Atom, args []exact.Num) (x exact.Num) {
	f := n.Function(a)
	if len(args) > 0 {
		x = args[0]
	}
	switch f.Kind {
	case term.Maximum:
		return slices.MaxFunc(args, exact.Num.Cmp)
	case term.IsPositive:
		return machine.Less.On(exact.Num{}, x)
	case term.IsZero:
		return machine.Equal.On(exact.Num{}, x)
	case term.Choice:
		return args[2-x.Abs().Sign()]
	case term.Floor:
		return x.Floor()
	case term.Bitwise:
		return f.Op.On(x, args[len(args)-1])
	case term.ValueOf:
		code, _ := x.Int64()
		return machine.CodeValue(n.model, f.Name, code)
	case term.CodeOf:
		code, _, _ := n.model.Format(f.Name).Nearest(x)
		return exact.Int(code)
	case term.Inverse:
		if x.Sign() == 0 {
			return x
		}
		return exact.FromFloat(1 / x.Float())
	case term.Curve:
		return f.Op.Curve().Of(exact.Point(x)).Lo
	case term.Garbage:
		return n.joined(a, args)
	case term.Opaque:
		if n.Typed[f.Name] {
			return n.byBits(f.Name, args)
		}
	}
	for _, arg := range args {
		x = x.Mul(exact.Int(257)).Add(arg)
	}
	return x
}

// atomsByBits gives the byBits of forms.
func atomsByBits(of *machine.Machine) func(string, []exact.Num) exact.Num {
	model, compiled := of.Model, map[string]func(...machine.Value) machine.Value{}
	m := machine.New(of.Context(), model, of.Sizes, machine.Config{})
	return func(name string, args []exact.Num) exact.Num {
		fn, codes := model.Fns[name], make([]machine.Value, len(args))
		var names []string
		var types []hex.Type
		for i, formal := range fn.Args {
			names, types = append(names, formal.Name), append(types, hex.Type{Elem: formal.Type})
			if codes[i], _ = args[i].Int64(); model.Numerics[formal.Type] != nil {
				types[i] = hex.Int
				codes[i], _, _ = model.Format(formal.Type).Nearest(args[i])
			}
		}
		if compiled[name] == nil {
			compiled[name] = m.Function(fn.Bits, names, types)
		}
		return machine.CodeValue(model, fn.Result, compiled[name](codes...)&(1<<model.Width(fn.Result)-1))
	}
}

// joined takes the bytes of each value from the code nearest to it.
func (n forms) joined(a term.Atom, args []exact.Num) exact.Num {
	var code int64
	for i, arg := range args {
		bits, _ := arg.Int64()
		if numeric, _, k, isSplit := n.Unsplit(n.Bytes(a)[i]); isSplit {
			bits, _, _ = n.model.Format(numeric).Nearest(arg)
			bits >>= 8 * k
		}
		code |= bits & 0xFF << (8 * i)
	}
	if n.Function(a).Name == "" {
		return exact.Int(code)
	}
	return machine.CodeValue(n.model, n.Function(a).Name, code)
}

// unit is a small value of a variable whose multiples it can have too: 1 where that will do.
func (n forms) unit(v term.Term) exact.Num {
	d := n.Variable(v).Domain
	if known, ok := n.units[d]; ok {
		return known
	}
	n.units[d] = cmp.Or(d.Grid, exact.One)
	for i := range 64 {
		unit := exact.Dyadic(1, (i+1)/2*(1-i%2*2))
		if !slices.ContainsFunc([]int64{1, 3, -3}, func(k int64) bool { return (k > 0 || d.Lo.Sign() < 0) && !d.Has(unit.Mul(exact.Int(k))) }) {
			n.units[d] = unit
			break
		}
	}
	return n.units[d]
}

// near is a value close to x that a variable can have.
func (n forms) near(v term.Term, x exact.Num) exact.Num {
	d := n.Variable(v).Domain
	if x = d.Near(x); !d.Has(x) {
		return d.Base
	}
	return x
}

// extreme is a variable's greatest value or, with the sign -1, its least; or just a large one.
func (n forms) extreme(v term.Term, sign int) exact.Num {
	d := n.Variable(v).Domain
	end := map[bool]exact.Num{true: d.Hi, false: d.Lo}[sign > 0]
	if end.IsInf() {
		end = exact.Dyadic(int64(sign), 20)
	}
	return n.near(v, end)
}
