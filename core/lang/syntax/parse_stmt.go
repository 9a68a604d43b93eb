package syntax

func (p *Parser) block() []Stmt {
	p.Expect("{")
	return p.restOfBlock()
}

func (p *Parser) restOfBlock() []Stmt {
	defer p.restore(p.depth)
	p.descend()
	var body []Stmt
	for !p.Accept("}") {
		body = append(body, p.statements()...)
		p.Accept(";")
	}
	return body
}

// statements reads one statement, or several for an assert with a list.
func (p *Parser) statements() []Stmt {
	defer p.restore(p.depth)
	start := p.Peek().At
	if next := p.ahead(1).Text; next == ":=" || next == "[" {
		assign := p.assignment(":=")
		return []Stmt{&assign}
	}
	switch {
	case p.Accept("let"):
		name := p.Name("a name").Name
		p.Expect("=")
		value := p.Expr()
		return []Stmt{&Local{Node: p.node(start), Name: name, Value: value}}
	case p.Accept("var"):
		name := p.Name("a name").Name
		p.Expect(":")
		typ := p.Name("a type").Name
		p.Expect("=")
		value := p.Expr()
		return []Stmt{&Local{p.node(start), name, typ, value}}
	case p.Accept("if"):
		return []Stmt{p.conditional(start)}
	case p.Sees("for"), p.Sees("par-for"):
		return []Stmt{p.loop()}
	case p.Accept("assert"):
		return List(p, func() Stmt {
			claim := p.Claim()
			return &Assert{Node{claim.Cond.Span()}, claim}
		})
	case p.Accept("hw_call"):
		name := p.Name("a command").Name
		index := brackets(p, p.Expr)
		args := enclosed(p, "(", ")", func() Assign { return p.assignment("=") })
		return []Stmt{&HWCall{p.node(start), name, index, args}}
	case p.Accept("wait"):
		return []Stmt{&Wait{Node{start}}}
	}
	err := p.Expected(`a statement or "}"`)
	if p.ahead(1).Text == "=" {
		panic(err.WithHelp("an assignment is written with :="))
	}
	panic(err.Suggest(p.Peek().Text, []string{"let", "var", "if", "for", "par-for", "assert", "hw_call", "wait"}))
}

func (p *Parser) assignment(symbol string) Assign {
	target := p.Name("a name")
	index := brackets(p, p.Expr)
	p.Expect(symbol)
	value := p.Expr()
	return Assign{p.node(target.At), target.Name, index, value}
}

func (p *Parser) conditional(start Span) Stmt {
	p.descend()
	s := &If{Cond: p.Expr()}
	s.Node = p.node(start)
	s.Then = p.block()
	if p.Accept("else") {
		if next := p.Peek().At; p.Accept("if") {
			s.Else = []Stmt{p.conditional(next)}
		} else {
			s.Else = p.block()
		}
	}
	return s
}

func (p *Parser) loop() Stmt {
	keyword := p.take()
	binder := p.Binder()
	s := &For{Node: p.node(keyword.At), Parallel: keyword.Text == "par-for", Var: binder.Var, Bound: binder.Bound}
	if p.Accept("where") {
		s.Counters = List(p, p.counter)
	}
	for p.Accept("invariant") {
		s.Invariants = append(s.Invariants, List(p, p.Claim)...)
	}
	s.Body = p.block()
	return s
}

func (p *Parser) counter() Expr {
	binders, where := p.Quantifier()
	if where != nil {
		panic(Errorf(where.Span(), "a where-by claim takes no condition").WithHelp("state it as an invariant"))
	}
	register := p.Name("a register")
	index := brackets(p, p.Expr)
	var cell Expr = register
	if index != nil {
		cell = &Index{p.node(register.At), register, index}
	}
	p.Expect("by")
	value := p.Expr()
	return Nest(Forall, binders, &Binary{p.node(register.At), Eq, cell, value})
}

// Claim reads a condition and its optional reason.
func (p *Parser) Claim() Claim {
	claim := Claim{Cond: p.Expr()}
	if p.Accept("because") {
		claim.Why = p.quoted("a reason")
	}
	return claim
}
