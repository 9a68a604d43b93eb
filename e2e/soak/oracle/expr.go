package oracle

import (
	"cmp"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A scope is a local name, and those around it. One that a var declares has a type.
type scope struct {
	name, elem string
	value      Value
	outer      *scope
}

func (s *scope) with(name string, v Value) *scope { return &scope{name: name, value: v, outer: s} }

func (s *scope) find(name string) *scope {
	for s != nil && s.name != name {
		s = s.outer
	}
	return s
}

func truth(b bool) Value {
	if b {
		return Value{Int: 1}
	}
	return Value{}
}

// after marks a value that depends on a strayed one.
func (v Value) after(causes ...Value) Value {
	v.Strayed = v.Strayed || slices.ContainsFunc(causes, func(c Value) bool { return c.Strayed })
	return v
}

func (m *Machine) evalAll(es []syntax.Expr, s *scope) []Value {
	values := make([]Value, len(es))
	for i, e := range es {
		values[i] = m.eval(e, s)
	}
	return values
}

func (m *Machine) eval(e syntax.Expr, s *scope) Value {
	switch e := e.(type) {
	case *syntax.IntLit:
		return Value{Int: e.Value}
	case *syntax.RealLit:
		return Value{Real: e.Value}
	case *syntax.BoolLit:
		return truth(e.Value)
	case *syntax.CodeLit:
		return Value{Int: e.Code, Of: e.Type}
	case *syntax.Name:
		return m.name(e.Name, s)
	case *syntax.Index:
		return m.index(e, s)
	case *syntax.Unary:
		x := m.eval(e.X, s)
		if e.Op == syntax.Not {
			return truth(x.Int == 0).after(x)
		}
		return m.binary(syntax.Sub, Value{}, x).after(x)
	case *syntax.Binary:
		x := m.eval(e.X, s)
		if !e.Op.Connects() {
			y := m.eval(e.Y, s)
			return m.binary(e.Op, x, y).after(x, y)
		} else if (x.Int != 0) == (e.Op == syntax.Or) {
			return truth(e.Op != syntax.And).after(x)
		}
		return m.eval(e.Y, s).after(x)
	case *syntax.Ite:
		cond := m.eval(e.Cond, s)
		if cond.Int != 0 {
			return m.eval(e.Then, s).after(cond)
		}
		return m.eval(e.Else, s).after(cond)
	case *syntax.Let:
		return m.eval(e.Body, s.with(e.Name, m.eval(e.Value, s)))
	case *syntax.Cast:
		return m.cast(e, s)
	case *syntax.Call:
		return m.call(e, m.evalAll(e.Args, s))
	case *syntax.Loop:
		return m.loop(e, s)
	}
	panic(fmt.Sprintf("eval: unhandled node %T", e))
}

func (m *Machine) name(name string, s *scope) Value {
	if local := s.find(name); local != nil {
		return local.value
	} else if n, ok := m.sizes[name]; ok {
		return Value{Int: n}
	} else if m.State(name) != nil {
		return m.Get(At(name))
	}
	if _, known := m.tensors[name]; !known {
		if spec := m.Spec(name); spec != nil {
			m.tensors[name] = m.eval(spec.Value, nil)
		} else {
			m.tensors[name] = m.input(m.Input(name), nil)
		}
	}
	return m.tensors[name]
}

func (m *Machine) input(input *syntax.Input, index []int64) (v Value) {
	if len(index) == len(input.Dims) {
		return m.data.Input(At(input.Name, index...))
	}
	for i := range m.eval(input.Dims[len(index)], nil).Int {
		v.Elems = append(v.Elems, m.input(input, append(index, i)))
	}
	return v
}

func (m *Machine) index(e *syntax.Index, s *scope) Value {
	if name, ok := e.X.(*syntax.Name); ok && s.find(name.Name) == nil && m.State(name.Name) != nil {
		return m.Get(m.cell(name.Name, e.Index, s))
	}
	v := m.eval(e.X, s)
	for _, i := range m.evalAll(e.Index, s) {
		if i.Int < 0 || i.Int >= int64(len(v.Elems)) {
			fail("%v is out of bounds, at %d", e, i.Int)
		}
		v = v.Elems[i.Int]
	}
	return v
}

func (m *Machine) cell(name string, index []syntax.Expr, s *scope) Cell {
	cell := Cell{Name: name, Rank: len(index)}
	for axis, e := range index {
		if cell.Index[axis] = m.eval(e, s).Int; cell.Index[axis] < 0 || cell.Index[axis] >= m.eval(m.State(name).Dims[axis], nil).Int {
			fail("%v is out of bounds", cell)
		}
	}
	return cell
}

func (m *Machine) loop(e *syntax.Loop, s *scope) (v Value) {
	switch e.Kind {
	case syntax.Reduce:
		v = m.eval(e.Init, s)
	case syntax.Forall:
		v = truth(true)
	}
	for i := range m.eval(e.Bound, s).Int {
		switch body := m.eval(e.Body, s.with(e.Acc, v).with(e.Var, Value{Int: i})); e.Kind {
		case syntax.Map:
			v.Elems = append(v.Elems, body)
		case syntax.Sum:
			v = m.binary(syntax.Add, v, body).after(v, body)
		case syntax.Reduce:
			v = body
		case syntax.Forall:
			v = truth(v.Int != 0 && body.Int != 0).after(v, body)
		}
	}
	return v
}

// compare takes codes for their bits in the hardware, which has nothing else, and for their values in a mapping.
func (m *Machine) compare(x, y Value) int {
	if x.Real == nil && y.Real == nil && (x.Of == "" || m.inHardware) {
		return cmp.Compare(x.Int, y.Int)
	}
	return m.Number(x).Cmp(m.Number(y))
}

func (m *Machine) binary(op syntax.Op, x, y Value) Value {
	if op.Compares() {
		order := m.compare(x, y)
		return truth(order < 0 && (op == syntax.Lt || op == syntax.Le || op == syntax.Ne) ||
			order == 0 && (op == syntax.Eq || op == syntax.Le || op == syntax.Ge) ||
			order > 0 && (op == syntax.Gt || op == syntax.Ge || op == syntax.Ne))
	}
	if x.Real == nil && y.Real == nil {
		return Value{Int: integers(op, x.Int, y.Int)}
	}
	result := new(big.Rat)
	switch a, b := m.Number(x), m.Number(y); op {
	case syntax.Add:
		result.Add(a, b)
	case syntax.Sub:
		result.Sub(a, b)
	case syntax.Mul:
		result.Mul(a, b)
	case syntax.Div:
		result.Quo(a, b)
	default:
		panic("the operator " + op + " on reals")
	}
	return Value{Real: result}
}

func integers(op syntax.Op, a, b int64) int64 {
	if (op == syntax.Div || op == syntax.Mod) && b < 1 || (op == syntax.Shl || op == syntax.Shr) && b < 0 {
		fail("%d %s %d has no value", a, op, b)
	}
	switch op {
	case syntax.Add:
		return a + b
	case syntax.Sub:
		return a - b
	case syntax.Mul:
		return a * b
	case syntax.Div:
		return (a - (a%b+b)%b) / b
	case syntax.Mod:
		return (a%b + b) % b
	case syntax.Shl:
		return a << b
	}
	return a >> b
}

func (m *Machine) call(e *syntax.Call, args []Value) Value {
	if def := m.Defs[e.Fn]; def != nil {
		var formals *scope
		for i, formal := range def.Args {
			formals = formals.with(formal.Name, args[i])
		}
		return m.eval(def.Body, formals)
	} else if fn := m.Fns[e.Fn]; fn != nil {
		return m.hardwareFn(fn, args)
	}
	x, y := args[0], args[len(args)-1]
	switch e.Fn {
	case "split", "join", "widen":
		return m.movement(e, args)
	case "abs":
		y = m.binary(syntax.Sub, Value{}, x)
		fallthrough
	case "min", "max":
		if (m.compare(x, y) > 0) == (e.Fn == "min") {
			return y.after(x)
		}
		return x.after(y)
	case syntax.Floor, syntax.Round:
		return Value{Real: big.NewRat(nearby(m.Number(x), e.Fn == syntax.Round), 1)}.after(x)
	case "pow2":
		return Value{Real: big.NewRat(1<<max(x.Int, 0), 1<<max(-x.Int, 0))}
	case "bitand":
		return Value{Int: x.Int & y.Int}
	case "bitor":
		return Value{Int: x.Int | y.Int}
	case "bitxor":
		return Value{Int: x.Int ^ y.Int}
	case "bitlen":
		return Value{Int: int64(bits.Len64(uint64(x.Int)))}
	}
	panic("the built-in " + e.Fn)
}
