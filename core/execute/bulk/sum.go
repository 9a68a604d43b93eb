package bulk

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// dots compiles a loop that adds products to a start, for an operation that the algebra says does so.
func (c compiler) dots(op *Op, counter int, factors func(*plan) (a, b *node)) func(p *plan, start *node, n int64) *node {
	return func(p *plan, total *node, n int64) *node {
		for done, most := int64(0), n; done < n && !p.stuck; {
			s := step{kind: summing, op: op}
			more := p.along(counter, done, min(n-done, most), func() {
				s.operands[0] = total
				s.operands[1], s.operands[2] = factors(p)
				own := total.shape.union(s.operands[1].shape).union(s.operands[2].shape)
				// The counter has an axis of its own, unless one iteration runs alone.
				if axis := slices.Index(p.integers[counter].step[:], 1); axis >= 0 {
					s.integers[0], s.box[axis], own[axis] = int64(axis), p.box[axis], 1
				} else {
					s.kind = applying
				}
				s.result = p.node(own)
				p.add(s)
			})
			if p.Step(); more < 0 {
				most = 1
			} else if more > 0 {
				total, done = s.result, done+more
			}
		}
		return total
	}
}

// accumulation compiles for k < n { s := f(s, a, b) }, if f adds a * b to s. It gives nil for any other loop.
func (c compiler) accumulation(s *syntax.For, counter int) func(p *plan, n int64) {
	if len(s.Body) != 1 {
		return nil
	}
	assign, _ := s.Body[0].(*syntax.Assign)
	if assign == nil || !c.isFn(assign.Value) {
		return nil
	}
	// The product may be a call of its own, as in f(s, g(a, b)).
	call, names := *assign.Value.(*syntax.Call), []syntax.Expr{syntax.Ref("?0"), syntax.Ref("?1"), syntax.Ref("?2")}
	operands := call.Args
	if call.Args = names; len(operands) == 2 && c.isFn(operands[1]) {
		product := *operands[1].(*syntax.Call)
		operands, product.Args, call.Args = slices.Concat(operands[:1], product.Args), names[1:], []syntax.Expr{names[0], &product}
	}
	local, _ := c.find(assign.Target)
	if local == nil || len(operands) != 3 || !syntax.Equal(operands[0], syntax.Ref(assign.Target)) ||
		syntax.Mentions(operands[1], assign.Target) || syntax.Mentions(operands[2], assign.Target) {
		return nil
	}
	args := c.exprs(operands)
	op := &Op{Expr: &call, Names: []string{"?0", "?1", "?2"}, Types: []hex.Type{args[0].Type, args[1].Type, args[2].Type}, Operands: 3, Result: local.Type}
	if slices.ContainsFunc(args, func(arg compiled) bool { return !arg.IsCode() || arg.Type == hex.Byte }) || slices.ContainsFunc(op.Fns(c.Model), func(fn *syntax.Fn) bool { return c.Model.Settings(fn) != nil }) || !c.algebra.Adds(op) {
		return nil
	}
	sum, count := c.dots(op, counter, func(p *plan) (a, b *node) { return args[1].datum(p), args[2].datum(p) }), int64(0)
	keep := c.keep(local, compiled{datum: func(p *plan) *node { return sum(p, p.data[local.slot], count) }})
	return func(p *plan, n int64) {
		count = n
		keep(p)
	}
}

// fold compiles a sum or a reduce of scalars.
func (c compiler) fold(e *syntax.Loop) compiled {
	if e.Kind == syntax.Forall {
		return c.forall(e)
	} else if e.Kind != syntax.Sum && e.Kind != syntax.Reduce {
		panic(unsupported(e.At, "a tensor that is a value"))
	}
	if e.Kind == syntax.Sum {
		e = c.longestInside(e)
	}
	bound, start, total := c.control(e.Bound), e.Init, syntax.Ref("?total")
	name, body := e.Acc, e.Body
	if e.Kind == syntax.Sum {
		start, name, body = &syntax.RealLit{Node: e.Node, Value: new(big.Rat)}, "?total", syntax.Bin(total, syntax.Add, e.Body)
	}
	first := c.expr(start)
	acc := c.declare(name, first)
	counter := c.declare(e.Var, literal(hex.Int, 0)).slot
	if e.Kind == syntax.Sum && !c.hasLoop(e.Body) {
		op := &Op{Expr: syntax.Bin(syntax.Ref("?0"), syntax.Add, syntax.Bin(syntax.Ref("?1"), syntax.Mul, syntax.Ref("?2"))),
			Names: []string{"?0", "?1", "?2"}, Types: slices.Repeat([]hex.Type{hex.Real}, 3), Operands: 3, Result: hex.Real}
		sum := c.dots(op, counter, c.factors(e.Body))
		return compiled{Type: hex.Real, datum: func(p *plan) *node { return sum(p, first.datum(p), p.number(bound(p))) }}
	}
	begin, next := acc.assign(first), acc.assign(c.expr(body))
	return after([]func(*plan){func(p *plan) {
		n := p.number(bound(p))
		begin(p)
		for i := int64(0); i < n && !p.stuck; i++ {
			p.Step()
			p.integers[counter] = affine{base: i}
			next(p)
		}
	}}, acc.compiled)
}

// longestInside orders nested sums whose bounds are parameters, so that the dot products are long.
func (c compiler) longestInside(e *syntax.Loop) *syntax.Loop {
	var binders []syntax.Binder
	bounds, body := map[string]int64{}, syntax.Expr(e)
	for sum, ok := e, true; ok && sum.Kind == syntax.Sum; sum, ok = body.(*syntax.Loop) {
		n, isConstant := machine.Constant(c.Model, sum.Bound, hex.Int, c.Sizes)
		_, isTwice := bounds[sum.Var]
		_, isParam := c.Sizes[sum.Var]
		for name := range syntax.FreeNames(sum.Bound) {
			local, _ := c.find(name)
			isConstant = isConstant && local == nil
		}
		if !isConstant || isTwice || isParam || !c.isSpec {
			return e
		}
		binders, bounds[sum.Var], body = append(binders, syntax.Binder{Node: sum.Node, Var: sum.Var, Bound: sum.Bound}), n, sum.Body
	}
	slices.SortStableFunc(binders, func(a, b syntax.Binder) int { return cmp.Compare(bounds[a.Var], bounds[b.Var]) })
	return syntax.Nest(syntax.Sum, binders, body).(*syntax.Loop)
}

func (c compiler) forall(e *syntax.Loop) compiled {
	bound := c.control(e.Bound)
	counter := c.declare(e.Var, literal(hex.Int, 0)).slot
	holds := c.control(e.Body)
	return compiled{Type: hex.Bool, integer: func(p *plan) affine {
		for i, n := int64(0), p.number(bound(p)); i < n && !p.stuck; i++ {
			p.Step()
			if p.integers[counter] = (affine{base: i}); holds(p).base == 0 {
				return truth(false)
			}
		}
		return truth(true)
	}}
}

func (c compiler) hasLoop(e syntax.Expr) bool {
	return syntax.Any(e, func(part syntax.Expr) bool {
		call, isCall := part.(*syntax.Call)
		_, isLoop := part.(*syntax.Loop)
		return isLoop || isCall && c.Model.Defs[call.Fn] != nil && c.hasLoop(c.Model.Defs[call.Fn].Body)
	})
}

// factors compiles a real as a product of two, of which the second may be 1.
func (c compiler) factors(e syntax.Expr) func(*plan) (a, b *node) {
	if ite, ok := e.(*syntax.Ite); ok {
		if cond := c.expr(ite.Cond).integer; cond != nil {
			then, otherwise := c.factors(ite.Then), c.factors(ite.Else)
			return func(p *plan) (a, b *node) {
				if cond(p).base != 0 {
					return then(p)
				}
				return otherwise(p)
			}
		}
	}
	parts := []syntax.Expr{e, &syntax.RealLit{Value: big.NewRat(1, 1)}}
	if product := syntax.BinaryOf(e, syntax.Mul); product != nil {
		parts = syntax.Children(product)
	}
	a, b := c.expr(parts[0]).datum, c.expr(parts[1]).datum
	if a == nil || b == nil {
		panic(unsupported(e.Span(), "a sum of integers"))
	}
	return func(p *plan) (_, _ *node) { return a(p), b(p) }
}
