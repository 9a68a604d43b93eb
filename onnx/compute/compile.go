package compute

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

// A frame holds the local names. Nothing in Hex is recursive, so each has a slot of its own.
type frame struct {
	integers []int64
	reals    []float64
	tensors  []*tensor
}

func (f *frame) clone() *frame {
	return &frame{slices.Clone(f.integers), slices.Clone(f.reals), slices.Clone(f.tensors)}
}

// slots counts those of a frame.
type slots struct{ integers, reals, tensors int }

func (s *slots) newFrame() *frame {
	return &frame{make([]int64, s.integers), make([]float64, s.reals), make([]*tensor, s.tensors)}
}

// A value is a compiled expression, with one of three functions. A truth value is an integer, 0 or 1.
// A value of a numeric type is the real that it stands for, and a byte its code.
type value struct {
	integer func(*frame) int64
	real    func(*frame) float64
	tensor  func(*frame) *tensor
	rank    int
	// whole says that its reals are integers, which must stay exact.
	whole bool
	// linear is set for an integer that is so in the counters, and dense for an input or a rectangular spec.
	linear *linear
	dense  *array.Array
	// steps is about the least that it takes, where that is plain.
	steps float64
}

// A scope is the innermost local name, and through it the others.
type scope struct {
	name      string
	value     value
	isCounter bool
	outer     *scope
}

// A compiler turns checked syntax into closures.
type compiler struct {
	*run
	slots *slots
	scope *scope
	// probing says that only the kind of the result is wanted.
	probing bool
}

func (c compiler) local(name string) *scope {
	s := c.scope
	for s != nil && s.name != name {
		s = s.outer
	}
	return s
}

// variable adds a name for values like the one given. The function that it returns makes an assignment to it.
func (c compiler) variable(name string, like value) (compiler, func(value) func(*frame)) {
	v := value{rank: like.rank, whole: like.whole}
	var assign func(value) func(*frame)
	switch {
	case like.integer != nil:
		slot := next(&c.slots.integers)
		v.integer = func(f *frame) int64 { return f.integers[slot] }
		assign = func(x value) func(*frame) { get := x.integer; return func(f *frame) { f.integers[slot] = get(f) } }
	case like.real != nil:
		slot := next(&c.slots.reals)
		v.real = func(f *frame) float64 { return f.reals[slot] }
		assign = func(x value) func(*frame) { get := x.real; return func(f *frame) { f.reals[slot] = get(f) } }
	default:
		slot := next(&c.slots.tensors)
		v.tensor = func(f *frame) *tensor { return f.tensors[slot] }
		assign = func(x value) func(*frame) { get := x.tensor; return func(f *frame) { f.tensors[slot] = get(f) } }
	}
	c.scope = &scope{name: name, value: v, outer: c.scope}
	return c, assign
}

func next(count *int) int {
	*count++
	return *count - 1
}

// bind names a value. The function that it returns must run before the name is read.
func (c compiler) bind(name string, v value) (compiler, func(*frame)) {
	if v.linear != nil {
		c.scope = &scope{name: name, value: v, outer: c.scope}
		return c, func(*frame) {}
	}
	c, assign := c.variable(name, v)
	return c, assign(v)
}

// after does something first.
func after(first func(*frame), v value) value {
	integer, number, elements := v.integer, v.real, v.tensor
	switch v.linear, v.dense = nil, nil; {
	case integer != nil:
		v.integer = func(f *frame) int64 { first(f); return integer(f) }
	case number != nil:
		v.real = func(f *frame) float64 { first(f); return number(f) }
	default:
		v.tensor = func(f *frame) *tensor { first(f); return elements(f) }
	}
	return v
}

func (c compiler) exprs(es []syntax.Expr) (values []value) {
	for _, e := range es {
		values = append(values, c.expr(e))
	}
	return values
}

func (c compiler) expr(e syntax.Expr) value {
	if c.nodes++; c.nodes > maxNodes {
		panic(c.limit("with their defs expanded, the specs up to %s have over %d nodes", c.spec.Name, maxNodes))
	}
	switch e := e.(type) {
	case *syntax.IntLit:
		return integerConstant(e.Value)
	case *syntax.BoolLit:
		return integerConstant(truth(e.Value))
	case *syntax.RealLit:
		x, _ := e.Value.Float64()
		return realConstant(x, e.Value.IsInt())
	case *syntax.CodeLit:
		return c.decoded(e.Type, integerConstant(e.Code), e)
	case *syntax.Name:
		return c.name(e.Name)
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Index:
		return c.index(e)
	case *syntax.Cast:
		return c.cast(e)
	case *syntax.Ite:
		return choice(c.expr(e.Cond).integer, c.expr(e.Then), c.expr(e.Else))
	case *syntax.Let:
		inner, assign := c.bind(e.Name, c.expr(e.Value))
		return after(assign, inner.expr(e.Body))
	case *syntax.Loop:
		return c.loop(e)
	case *syntax.Update:
		return c.update(e)
	}
	panic(fmt.Sprintf("compute: unhandled node %T", e))
}

func (c compiler) name(name string) value {
	if s := c.local(name); s != nil {
		return s.value
	} else if v, ok := c.globals[name]; ok {
		return v
	}
	return integerConstant(c.Sizes[name])
}

func choice(cond func(*frame) int64, then, otherwise value) value {
	v := value{rank: then.rank, whole: then.whole && otherwise.whole}
	switch {
	case then.integer != nil:
		v.integer = either(cond, then.integer, otherwise.integer)
	case then.real != nil:
		v.real = either(cond, then.real, otherwise.real)
	default:
		v.tensor = either(cond, then.tensor, otherwise.tensor)
	}
	return v
}

func either[T any](cond func(*frame) int64, then, otherwise func(*frame) T) func(*frame) T {
	return func(f *frame) T {
		if cond(f) != 0 {
			return then(f)
		}
		return otherwise(f)
	}
}

// inline compiles a body that sees its arguments and no other local.
func (c compiler) inline(formals []syntax.Formal, args []value, body syntax.Expr) value {
	c.scope = nil
	assigns := make([]func(*frame), len(args))
	for i, arg := range args {
		c, assigns[i] = c.bind(formals[i].Name, arg)
	}
	return after(func(f *frame) {
		for _, assign := range assigns {
			assign(f)
		}
	}, c.expr(body))
}

func (c compiler) call(e *syntax.Call) value {
	args := c.exprs(e.Args)
	if def := c.Model.Defs[e.Fn]; def != nil {
		return c.inline(def.Args, args, def.Body)
	}
	switch fn := c.Model.Fns[e.Fn]; {
	case fn != nil && fn.Opaque:
		panic(syntax.Errorf(e.At, "%s is opaque, so nothing says what it gives", fn.Name).WithHelp("give it an ideal meaning"))
	case fn != nil:
		return c.inline(fn.Args, args, fn.Ideal)
	case e.Type != "":
		return c.onCodes(e, args)
	case e.Fn != "pow2" && len(args) > 0 && args[0].integer != nil:
		return c.integerBuiltin(e, args)
	}
	return c.realBuiltin(e, args)
}

// fault words a failure at a place, with the counters there.
func (c compiler) fault(f *frame, at syntax.Expr, format string, args ...any) *syntax.Error {
	var counters []string
	for s := c.scope; s != nil; s = s.outer {
		if s.isCounter {
			counters = slices.Insert(counters, 0, fmt.Sprintf("%s = %d", s.name, s.value.integer(f)))
		}
	}
	err := syntax.Errorf(at.Span(), "cannot compute %s: %s", c.spec.Name, fmt.Sprintf(format, args...))
	if len(counters) > 0 {
		err.Msg += ", at " + strings.Join(counters, ", ")
	}
	return err.WithHelp("check the inputs and the sizes, or guard this with an if")
}
