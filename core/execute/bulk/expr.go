package bulk

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A compiled is an expression: an integer or a truth value that control can use, or else a datum.
type compiled struct {
	hex.Type
	integer func(*plan) affine
	datum   func(*plan) *node
}

// A binding is a local name, linked to those outside it.
type binding struct {
	name string
	compiled
	slot    int
	elem    string // of a var
	barrier bool   // it hides the outer names
	outer   *binding
}

// A unit is what the statements of one call of Compile share.
type unit struct {
	*plan
	outer   machine.Outer
	frame   machine.Frame
	written map[string]bool
	// contested has what the par-for that is being compiled stores to.
	contested map[string]bool
	isSpec    bool
}

// A compiler is the context of one piece of syntax. It is passed by value, so scopes close themselves.
type compiler struct {
	*unit
	scope *binding
}

// find gives a local, and says whether the machine's are in sight.
func (c compiler) find(name string) (b *binding, seesOuter bool) {
	for b = c.scope; b != nil && !b.barrier; b = b.outer {
		if b.name == name {
			return b, false
		}
	}
	return nil, b == nil && c.outer != nil
}

// declare binds a name to a new slot.
func (c *compiler) declare(name string, like compiled) *binding {
	b := &binding{name: name, compiled: compiled{Type: like.Type}, outer: c.scope}
	if c.scope = b; like.datum != nil {
		b.slot, c.data = len(c.data), append(c.data, nil)
		b.datum = func(p *plan) *node { return p.data[b.slot] }
	} else {
		b.slot, c.integers = len(c.integers), append(c.integers, affine{})
		b.integer = func(p *plan) affine { return p.integers[b.slot] }
	}
	return b
}

func (b *binding) assign(value compiled) func(*plan) {
	if slot := b.slot; b.datum == nil {
		return func(p *plan) { p.integers[slot] = value.integer(p) }
	}
	return func(p *plan) { p.data[b.slot] = value.datum(p) }
}

func literal(t hex.Type, n int64) compiled {
	return compiled{Type: t, integer: func(*plan) affine { return affine{base: n} }}
}

func truth(b bool) affine {
	if b {
		return affine{base: 1}
	}
	return affine{}
}

// after is body, with first run before it.
func after(first []func(*plan), body compiled) compiled {
	prepare := func(p *plan) {
		for _, run := range first {
			run(p)
		}
	}
	if body.datum != nil {
		return compiled{Type: body.Type, datum: func(p *plan) *node { prepare(p); return body.datum(p) }}
	}
	return compiled{Type: body.Type, integer: func(p *plan) affine { prepare(p); return body.integer(p) }}
}

// control compiles what must not be data.
func (c compiler) control(e syntax.Expr) func(*plan) affine {
	value := c.expr(e)
	if value.integer == nil {
		panic(unsupported(e.Span(), "control that depends on data"))
	}
	return value.integer
}

func (c compiler) expr(e syntax.Expr) compiled {
	c.Step()
	switch e := e.(type) {
	case *syntax.IntLit:
		return literal(hex.Int, e.Value)
	case *syntax.BoolLit:
		return literal(hex.Bool, truth(e.Value).base)
	case *syntax.Name, *syntax.Index:
		return c.access(e)
	case *syntax.Let:
		value := c.expr(e.Value)
		first := c.declare(e.Name, value).assign(value)
		return after([]func(*plan){first}, c.expr(e.Body))
	case *syntax.Ite:
		return c.choice(e, c.exprs(syntax.Children(e)))
	case *syntax.Loop:
		return c.fold(e)
	case *syntax.Update:
		panic(unsupported(e.At, "a tensor that is a value"))
	case *syntax.Call:
		if def := c.Model.Defs[e.Fn]; def != nil {
			inner, first := c.entering(def.Args, e.Args)
			return after(first, inner.expr(def.Body))
		} else if e.Fn == syntax.Code && e.Type == syntax.ByteType {
			return c.byteCode(e)
		}
	}
	args := c.exprs(syntax.Children(e))
	if binary, ok := e.(*syntax.Binary); ok && !binary.Op.Connects() && args[0].Type != args[1].Type && (args[0].Type == hex.Int || args[1].Type == hex.Int) {
		panic(unsupported(e.Span(), "a sum of integers"))
	}
	if result := c.resultOf(e, args); result == hex.Int && slices.ContainsFunc(args, isDatum) {
		panic(unsupported(e.Span(), "an integer that depends on data"))
	} else if result != hex.Int && (result != hex.Bool || slices.ContainsFunc(args, isDatum) || c.isFn(e)) {
		return c.operation(e, args, result)
	}
	return c.onIntegers(e, args)
}

func isDatum(x compiled) bool { return x.datum != nil }

func (c compiler) isFn(e syntax.Expr) bool {
	call, ok := e.(*syntax.Call)
	return ok && c.Model.Fns[call.Fn] != nil
}

func (c compiler) exprs(es []syntax.Expr) (all []compiled) {
	for _, e := range es {
		all = append(all, c.expr(e))
	}
	return all
}

// entering gives the context of a def's or a procedure's body, and what must run first.
func (c compiler) entering(formals []syntax.Formal, args []syntax.Expr) (inner compiler, first []func(*plan)) {
	inner = compiler{c.unit, &binding{barrier: true}}
	for i, value := range c.exprs(args) {
		first = append(first, inner.declare(formals[i].Name, value).assign(value))
	}
	return inner, first
}

func (c compiler) resultOf(e syntax.Expr, args []compiled) hex.Type {
	switch e := e.(type) {
	case *syntax.RealLit:
		return hex.Real
	case *syntax.CodeLit:
		return hex.Type{Elem: e.Type}
	case *syntax.Cast:
		return hex.Type{Elem: e.To}
	case *syntax.Binary:
		if e.Op.Compares() {
			return hex.Bool
		}
	case *syntax.Call:
		switch {
		case c.isFn(e):
			return hex.Type{Elem: c.Model.Fns[e.Fn].Result}
		case e.Fn == "split":
			return hex.Byte
		case e.Fn == "join" || e.Fn == "widen" || e.Fn == syntax.Wrap:
			return hex.Type{Elem: e.Type}
		case e.Fn == "pow2" || strings.HasPrefix(e.Fn, "@"):
			return hex.Real
		}
	}
	return args[0].Type
}

func (c compiler) choice(e *syntax.Ite, args []compiled) compiled {
	cond, then, otherwise := args[0].integer, args[1], args[2]
	switch {
	case cond == nil || isDatum(then) != isDatum(otherwise):
		return c.operation(e, args, then.Type)
	case then.datum != nil:
		return compiled{Type: then.Type, datum: func(p *plan) *node {
			if cond(p).base != 0 {
				return then.datum(p)
			}
			return otherwise.datum(p)
		}}
	}
	return compiled{Type: then.Type, integer: func(p *plan) affine {
		if cond(p).base != 0 {
			return then.integer(p)
		}
		return otherwise.integer(p)
	}}
}

// newOp gives an operation whose operands are named, and lists what they stand for.
func (c compiler) newOp(e syntax.Expr, args []compiled, result hex.Type) (op *Op, data, integers []compiled) {
	op = &Op{Result: result}
	children := syntax.Children(e)
	for _, wantsData := range []bool{true, false} {
		for i, arg := range args {
			_, isInteger := children[i].(*syntax.IntLit)
			if _, isReal := children[i].(*syntax.RealLit); isInteger || isReal && !c.isFn(e) || isDatum(arg) != wantsData {
				continue
			} else if wantsData {
				data = append(data, arg)
			} else {
				integers = append(integers, arg)
			}
			op.Names, op.Types = append(op.Names, "?"+strconv.Itoa(len(op.Names))), append(op.Types, arg.Type)
			children[i] = syntax.Ref(op.Names[len(op.Names)-1])
		}
	}
	if len(data) > MaxOperands || len(integers) > MaxIntegers || result == hex.Int {
		panic(unsupported(e.Span(), "this operation"))
	}
	op.Expr, op.Operands = syntax.WithChildren(e, children), len(data)
	return op, data, integers
}

func (c compiler) operation(e syntax.Expr, args []compiled, result hex.Type) compiled {
	if cast, ok := e.(*syntax.Cast); ok && isDatum(args[0]) && len(cast.Scale) == 0 {
		return compiled{Type: result, datum: args[0].datum}
	} else if result == hex.Bool && !c.isSpec {
		panic(unsupported(e.Span(), "a test of data"))
	}
	op, data, integers := c.newOp(e, args, result)
	return compiled{Type: result, datum: func(p *plan) *node {
		s, own := step{kind: applying, op: op}, point
		for k, arg := range data {
			s.operands[k] = arg.datum(p)
			own = own.union(s.operands[k].shape)
		}
		for k, arg := range integers {
			s.integers[k] = p.number(arg.integer(p))
		}
		s.result = p.node(own)
		p.add(s)
		return s.result
	}}
}

func (c compiler) onIntegers(e syntax.Expr, args []compiled) compiled {
	x, y := args[0].integer, args[len(args)-1].integer
	failure := func() *machine.Fault {
		return machine.Faultf(machine.Unsupported, e.Span(), "cannot compute %s", machine.Quote(e))
	}
	arithmetic := func(op syntax.Op, x, y func(*plan) affine) func(*plan) affine {
		return func(p *plan) affine {
			z, ok := p.arithmetic(op, x(p), y(p))
			if !ok {
				p.fail(failure)
			}
			return z
		}
	}
	result := compiled{Type: hex.Bool}
	switch e := e.(type) {
	case *syntax.Unary:
		if result.integer = func(p *plan) affine { return truth(x(p).base == 0) }; e.Op == syntax.Sub {
			return compiled{Type: hex.Int, integer: arithmetic(e.Op, literal(hex.Int, 0).integer, x)}
		}
	case *syntax.Call:
		return compiled{Type: hex.Int, integer: func(p *plan) affine { return p.builtin(e.Fn, x(p), y(p), failure) }}
	case *syntax.Binary:
		switch gap := arithmetic(syntax.Sub, x, y); {
		case e.Op.Connects():
			result.integer = func(p *plan) affine {
				if (x(p).base != 0) == (e.Op == syntax.Or) {
					return truth(e.Op != syntax.And)
				}
				return y(p)
			}
		case e.Op.Compares():
			result.integer = func(p *plan) affine { return truth(p.compare(e.Op, gap(p))) }
		default:
			return compiled{Type: hex.Int, integer: arithmetic(e.Op, x, y)}
		}
	}
	return result
}

func (p *plan) builtin(fn string, x, y affine, failure func() *machine.Fault) affine {
	if (fn == "min" || fn == "max") && (x.varies() || y.varies()) {
		gap, ok := p.arithmetic(syntax.Sub, x, y)
		if least, _ := gap.span(&p.box); !ok {
			p.fail(failure)
		} else if (least < 0 && p.compare(syntax.Le, gap)) == (fn == "min") {
			return x
		}
		return y
	}
	n, err := hex.IntBuiltin(fn, p.number(x), p.number(y))
	if err != nil {
		p.fail(failure)
	}
	return affine{base: n}
}
