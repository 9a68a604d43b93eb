package syntax

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

const (
	openPrecedence = iota // let, if, with and loops, which reach as far right as they can
	impliesPrecedence
	orPrecedence
	andPrecedence
	comparePrecedence
	shiftPrecedence
	sumPrecedence
	productPrecedence
	castPrecedence
	unaryPrecedence
	atomPrecedence
)

var precedence = map[Op]int{
	Implies: impliesPrecedence, Or: orPrecedence, And: andPrecedence,
	Eq: comparePrecedence, Ne: comparePrecedence, Lt: comparePrecedence,
	Le: comparePrecedence, Gt: comparePrecedence, Ge: comparePrecedence,
	Shl: shiftPrecedence, Shr: shiftPrecedence, Add: sumPrecedence, Sub: sumPrecedence,
	Mul: productPrecedence, Div: productPrecedence, Mod: productPrecedence,
}

// Expr reads an expression.
func (p *Parser) Expr() Expr {
	defer p.restore(p.depth)
	start := p.Peek().At
	e := p.binary(impliesPrecedence)
	if p.Sees("with") && p.ahead(1).Text == "[" {
		p.take()
		p.descend()
		index := brackets(p, p.Expr)
		p.Expect("=")
		value := p.Expr()
		return &Update{p.node(start), e, index, value}
	}
	return e
}

// Operand reads an expression that has no comparison at its top, such as a loop's bound.
func (p *Parser) Operand() Expr { return p.binary(shiftPrecedence) }

func (p *Parser) binary(lowest int) Expr {
	defer p.restore(p.depth)
	p.descend()
	start := p.Peek().At
	x := p.cast()
	var compared Expr // the right side of the comparison just read: a < b < c is a < b && b < c
	for {
		op := Op(p.Peek().Text)
		level, ok := precedence[op]
		if !ok || level < lowest {
			return x
		}
		p.take()
		p.descend()
		if op != Implies { // the one operator that groups to the right
			level++
		}
		y := p.binary(level)
		if op.Compares() && compared != nil {
			x = &Binary{p.node(start), And, x, &Binary{p.node(compared.Span()), op, compared, y}}
		} else {
			x = &Binary{p.node(start), op, x, y}
		}
		if compared = nil; op.Compares() {
			compared = y
		}
	}
}

func (p *Parser) cast() Expr {
	start := p.Peek().At
	x := p.unary()
	for p.Accept("as") {
		p.descend()
		to := p.Name("a type").Name
		var scale []Expr
		if p.seesArguments() {
			scale = enclosed(p, "(", ")", p.Expr)
		}
		x = &Cast{Node: p.node(start), X: x, To: to, Scale: scale}
	}
	return x
}

func (p *Parser) unary() Expr {
	start := p.Peek().At
	if p.Sees("-") || p.Sees("!") {
		op := Op(p.take().Text)
		p.descend()
		x := p.unary()
		if lit, ok := x.(*IntLit); ok && op == Sub {
			return &IntLit{p.node(start), -lit.Value}
		}
		return &Unary{p.node(start), op, x}
	}
	x := p.atom()
	for p.Sees("[") {
		p.descend()
		index := brackets(p, p.Expr)
		x = &Index{p.node(start), x, index}
	}
	return x
}

func (p *Parser) atom() Expr {
	t := p.Peek()
	switch {
	case t.Kind == NumberToken:
		return number(p.take())
	case p.Accept("("):
		e := p.Expr()
		p.Expect(")")
		return e
	case p.Accept("true"), p.Accept("false"):
		return &BoolLit{Node{t.At}, t.Text == "true"}
	case p.Accept("if"):
		cond := p.Expr()
		p.Expect("then")
		then := p.Expr()
		p.Expect("else")
		otherwise := p.Expr()
		return &Ite{p.node(t.At), cond, then, otherwise}
	case p.Accept("let"):
		name := p.Name("a name").Name
		p.Expect("=")
		value := p.Expr()
		p.Expect("in")
		body := p.Expr()
		return &Let{p.node(t.At), name, value, body}
	case p.Accept(string(Reduce)):
		return p.reduce(t.At)
	case p.Sees(string(Forall)):
		binders, where := p.Quantifier()
		body := p.Expr()
		if where != nil {
			body = &Binary{p.node(where.Span()), Implies, where, body}
		}
		return Nest(Forall, binders, body)
	case p.Accept(string(Map)), p.Accept(string(Sum)):
		binders := List(p, p.Binder)
		p.Expect(":")
		return Nest(LoopKind(t.Text), binders, p.Expr())
	}
	name := p.Name("an expression")
	if p.seesArguments() {
		return p.call(name)
	}
	return name
}

func (p *Parser) call(fn *Name) Expr {
	args := enclosed(p, "(", ")", p.Expr)
	call := &Call{Node: p.node(fn.At), Fn: fn.Name, Args: args}
	switch fn.Name {
	case "ite":
		if len(args) != 3 {
			panic(Errorf(call.At, "ite takes a condition and two values").WithHelp("write ite(c, a, b), or if c then a else b"))
		}
		return &Ite{call.Node, args[0], args[1], args[2]}
	case "join", "widen":
		if len(args) > 0 {
			if typ, ok := args[0].(*Name); ok {
				call.Type, call.Args = typ.Name, args[1:]
				return call
			}
		}
		panic(Errorf(call.At, "%s takes the type to make first", fn.Name).WithHelp("write %s(TYPE, ...)", fn.Name))
	}
	return call
}

// seesArguments tells the bracket of a call from the one in reduce i < n (s = init).
func (p *Parser) seesArguments() bool { return p.Sees("(") && p.ahead(2).Text != "=" }

func (p *Parser) reduce(start Span) Expr {
	binder := p.Binder()
	if !p.Accept("(") {
		panic(p.Expected("the accumulator").WithHelp("write reduce i < n (s = 0): s + x[i]"))
	}
	acc := p.Name("the accumulator's name").Name
	p.Expect("=")
	init := p.Expr()
	p.Expect(")")
	p.Expect(":")
	body := p.Expr()
	return &Loop{p.node(start), Reduce, binder.Var, binder.Bound, acc, init, body}
}

// Binder reads i < n.
func (p *Parser) Binder() Binder {
	p.descend()
	name := p.Name("a counter, as in i < n")
	p.Expect("<")
	bound := p.Operand()
	return Binder{p.node(name.At), name.Name, bound}
}

// Quantifier reads forall i < n, j < m where condition: if it is there.
func (p *Parser) Quantifier() (binders []Binder, where Expr) {
	if !p.Accept(string(Forall)) {
		return nil, nil
	}
	binders = List(p, p.Binder)
	if p.Accept("where") {
		where = p.Expr()
	}
	p.Expect(":")
	return binders, where
}

var decimal = regexp.MustCompile(`^[0-9]{1,40}\.[0-9]{1,80}$`)

func number(t Token) Expr {
	text, base := strings.ReplaceAll(t.Text, "_", ""), 10
	if decimal.MatchString(text) {
		value, _ := new(big.Rat).SetString(text)
		return &RealLit{Node{t.At}, value}
	}
	if lower := strings.ToLower(text); strings.HasPrefix(lower, "0x") || strings.HasPrefix(lower, "0b") {
		base = 0
	}
	value, err := strconv.ParseInt(text, base, 64)
	if errors.Is(err, strconv.ErrRange) {
		panic(Errorf(t.At, "%s is too large", t.Text).WithHelp("integers go up to 2^63 - 1"))
	} else if err != nil {
		panic(Errorf(t.At, "%s is not a number", t.Text).WithHelp("write 42, 0x2a, 0b101010 or 0.5"))
	}
	return &IntLit{Node{t.At}, value}
}
