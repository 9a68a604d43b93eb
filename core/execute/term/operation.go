package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An application is an operation that is too rare, or has too many operands, for a node of its own.
type application struct {
	Function
	args   []Term
	places []int64 // of a pick, whose first argument is the index
}

// A Function is what an application or an atom applies.
type Function struct {
	Kind Kind
	Op   machine.Op // of a Curve or a Bitwise
	Name string     // of an opaque fn, or of the format of a CodeOf or a ValueOf
}

func (s *Store) apply(f Function, args ...Term) Term {
	for _, arg := range args {
		s.use(arg)
		s.use(arg) // a sum that is an argument is never walked in place
	}
	s.applications = append(s.applications, application{Function: f, args: args})
	return s.add(pack(opApply, Term(len(s.applications)-1), 0))
}

// Applied is the term of an atom, which must be no variable and no Garbage.
func (s *Store) Applied(f Function, args []Term) Term { return s.apply(f, args...) }

// Known gives the number that a term is, if it is a constant.
func (s *Store) Known(t Term) (exact.Num, bool) {
	if n := s.node(t); n.op() == opConst {
		return s.consts[n.a()], true
	}
	return exact.Num{}, false
}

// Apply records an operation, or does it at once on constants.
func (s *Store) Apply(op machine.Op, x, y Term) Term {
	if op == machine.SameByte { // equal values have equal bytes, but one equal byte says little of the values
		return s.Apply(machine.Equal, s.Number(x), s.Number(y))
	}
	left, right := s.node(x), s.node(y)
	switch {
	case left.op() == opConst && right.op() == opConst && op < machine.Exp:
		return s.Const(op.On(s.consts[left.a()], s.consts[right.a()]))
	case left.op() == opConst && s.consts[left.a()].IsInf() || right.op() == opConst && s.consts[right.a()].IsInf():
		return s.withInfinity(op, x, y)
	case op > machine.Equal || op == machine.Div:
		return s.rare(op, x, y)
	case op == machine.Add && y == 0 && left.op() != opJoin: // a sum no longer has a join's bytes
		return x
	case op == machine.Add && x == 0 && right.op() != opJoin:
		return y
	case op == machine.Mul && left.op() != opConst && right.op() != opConst:
		s.products++
	}
	return s.combine(operation(op), x, y)
}

func (s *Store) rare(op machine.Op, x, y Term) Term {
	k, isConst := s.Known(y)
	switch {
	case op == machine.Div && isConst:
		return s.combine(opMul, x, s.Const(op.On(exact.One, k)))
	case op == machine.Div:
		return s.combine(opMul, x, s.apply(Function{Kind: Inverse}, y))
	case op == machine.Mod && isConst && k.Sign() > 0:
		return s.combine(opMod, x, y)
	case op == machine.Mod:
		quotient := s.Apply(machine.Div, x, y)
		return s.Apply(machine.Sub, x, s.Apply(machine.Mul, y, s.Apply(machine.Floor, quotient, quotient)))
	case op == machine.Floor:
		return s.combine(opFloor, x, 0)
	case op == machine.BitAnd:
		return s.apply(Function{Kind: Bitwise, Op: op}, x, y)
	case op >= machine.Exp:
		return s.apply(Function{Kind: Curve, Op: op}, x)
	}
	return s.apply(Function{Kind: Bitwise, Op: op}, x)
}

// withInfinity keeps infinities out of terms. A term that is no constant is finite.
func (s *Store) withInfinity(op machine.Op, x, y Term) Term {
	a, leftIsInf := s.Known(x)
	b, _ := s.Known(y)
	infinity, finite := a, y
	if leftIsInf = leftIsInf && a.IsInf(); !leftIsInf {
		infinity, finite = b, x
	}
	switch {
	case op == machine.Add || op == machine.Sub || op == machine.Less || op == machine.Equal:
		return s.Const(op.On(a, b))
	case (op == machine.Max || op == machine.Min) && (op == machine.Max) == (infinity.Sign() < 0):
		return finite
	case op == machine.Max || op == machine.Min:
		return s.Const(infinity)
	case op == machine.Div && !leftIsInf:
		return 0
	case op >= machine.Exp && op.Curve().Domain.Has(a):
		return s.Const(op.Curve().Of(exact.Point(a)).Lo)
	}
	panic(machine.Faultf(machine.Undefined, syntax.Span{}, "this has no value, or its sign depends on tensor data: an operand is %v", infinity))
}

// Select is x where cond holds, and else y.
func (s *Store) Select(cond, x, y Term) Term {
	switch {
	case cond == machine.True || x == y:
		return x
	case cond == machine.False:
		return y
	case x == machine.True && y == machine.False:
		return cond
	case kindOf(x) != 0:
		s.choices = append(s.choices, choice{cond, x, y})
		return chosenByte | Term(len(s.choices)-1)
	}
	s.needFinite(x, y)
	return s.combine(opSelect, cond, s.combine(opPair, x, y))
}

func (s *Store) needFinite(terms ...Term) {
	for _, t := range terms {
		if k, _ := s.Known(t); k.IsInf() {
			panic(machine.Faultf(machine.Undecided, syntax.Span{}, "whether a value is %v depends on tensor data", k))
		}
	}
}

// Pick is values[k] where index is places[k], and else 0.
func (s *Store) Pick(index Term, places []int64, values []Term) Term {
	s.needFinite(values...)
	t := s.apply(Function{Kind: picked}, append([]Term{index}, values...)...)
	s.applications[len(s.applications)-1].places = places
	return t
}

// Opaque is a function of which nothing is known.
func (s *Store) Opaque(fn *syntax.Fn, args []Term) Term {
	s.needFinite(args...)
	return s.apply(Function{Kind: Opaque, Name: fn.Name}, slices.Clone(args)...)
}

// Encode undoes Decode. Any other value has the one code that a host would choose for it.
func (s *Store) Encode(f *hex.Format, v Term) Term {
	n := s.node(v)
	if n.op() == opApply && s.applications[n.a()].Function == (Function{Kind: ValueOf, Name: f.Name}) {
		return s.applications[n.a()].args[0]
	} else if n.op() == opSelect {
		if s.nested++; s.nested > maxSelects {
			panic(machine.Faultf(machine.Limit, syntax.Span{}, "the codes of %s depend on over %d branches", f.Name, maxSelects))
		}
		return s.Select(n.a(), s.Encode(f, s.node(n.b()).a()), s.Encode(f, s.node(n.b()).b()))
	} else if n.op() == opJoin && s.joins[n.a()].numeric == f.Name {
		code := Term(0)
		for k, b := range s.joins[n.a()].bytes[:f.Width/8] {
			code = s.Apply(machine.Add, code, s.Apply(machine.Mul, s.Number(b), s.Const(exact.Dyadic(1, 8*k))))
		}
		return code
	} else if n.op() == opApply && s.applications[n.a()].Kind == picked {
		pick, codes := s.applications[n.a()], []Term{}
		for _, value := range pick.args[1:] {
			codes = append(codes, s.Encode(f, value))
		}
		return s.Pick(pick.args[0], pick.places, codes)
	}
	if x, known := s.Known(v); known {
		if code, has := f.Code(x); has {
			return s.Const(exact.Int(code))
		}
		panic(machine.Faultf(machine.Undefined, syntax.Span{}, "%v has no code in %s", x, f.Name))
	}
	return s.apply(Function{Kind: CodeOf, Name: f.Name}, v)
}

// maxSelects bounds the branches that Encode follows in one run.
const maxSelects = 1 << 22

// Decode is never a constant, so that Encode can tell two codes of one value apart.
func (s *Store) Decode(f *hex.Format, code Term) Term {
	if _, known := s.Known(code); f.Infinite && !known {
		panic(machine.Faultf(machine.Undecided, syntax.Span{}, "whether a value of %s is infinite depends on tensor data", f.Name))
	} else if k, _ := s.Known(code); f.Infinite {
		if n, _ := k.Int64(); machine.CodeValue(s.model, f.Name, n).IsInf() {
			return s.Const(machine.CodeValue(s.model, f.Name, n))
		}
	}
	return s.apply(Function{Kind: ValueOf, Name: f.Name}, code)
}

// Copy is a new term for the same real, which is never a constant.
func (s *Store) Copy(t Term) Term { return s.combine(opAdd, t, 0) }
