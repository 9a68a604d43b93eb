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
		return []Stmt{p.store()}
	}
	switch {
	case p.Accept("let"):
		name := p.Name("a name").Name
		if p.Accept(":") {
			format := p.Name("a format").Name
			p.Expect("=")
			value := p.Expr()
			return []Stmt{&Unpack{p.node(start), name, format, value}}
		}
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
		args := p.fieldValues()
		return []Stmt{&HWCall{p.node(start), name, index, args}}
	case p.Sees("wait"), p.Sees("fence"):
		return []Stmt{&Wait{Node{start}, p.take().Text == "fence"}}
	case p.Accept("while"):
		return []Stmt{p.while(start)}
	case p.Accept("on"):
		return []Stmt{p.job(start)}
	case p.Accept("fetch"):
		return []Stmt{p.fetch(start)}
	case p.ahead(1).Text == "(":
		name := p.Name("a statement").Name
		args := enclosed(p, "(", ")", p.Expr)
		return []Stmt{&ProcCall{Node: p.node(start), Name: name, Args: args}}
	}
	err := p.Expected(`a statement or "}"`)
	if p.ahead(1).Text == "=" {
		panic(err.WithHelp("an assignment is written with :="))
	}
	panic(err.Suggest(p.Peek().Text, StmtKeywords))
}

// StmtKeywords are the words that can start a statement.
var StmtKeywords = []string{"let", "var", "if", "for", "par-for", "while", "assert", "hw_call", "wait", "fence", "on", "fetch"}

// store reads cell := value, or cell := Format(field = value, ...).
func (p *Parser) store() Stmt {
	target := p.Name("a name")
	index := brackets(p, p.Expr)
	cell := At(target, index...)
	if indexed, ok := cell.(*Index); ok {
		indexed.Node = p.node(target.At)
	}
	if p.Expect(":="); p.ahead(1).Text == "(" && p.ahead(3).Text == "=" {
		format, args := p.Name("a format").Name, p.fieldValues()
		return &Pack{p.node(target.At), cell, format, args}
	}
	value := p.Expr()
	return &Assign{p.node(target.At), target.Name, index, value}
}

func (p *Parser) fieldValues() []Assign {
	return enclosed(p, "(", ")", func() Assign {
		field := p.Name("a name")
		index := brackets(p, p.Expr)
		p.Expect("=")
		value := p.Expr()
		return Assign{p.node(field.At), field.Name, index, value}
	})
}

func (p *Parser) while(start Span) Stmt {
	cond := p.Expr()
	if !p.Accept("at") || !p.Accept("most") {
		panic(p.Expected(`"at most"`).WithHelp("a loop needs a bound, as in: while n < 8 at most 100 { ... }"))
	}
	limit := p.Expr()
	return &While{p.node(start), cond, limit, p.block()}
}

func (p *Parser) job(start Span) Stmt {
	s := &On{Unit: p.Name("a unit").Name}
	if p.Accept("pop") {
		s.Pop = p.Name("a token").Name
	} else if p.Accept("push") {
		s.Push = p.Name("a token").Name
	}
	if s.Node = p.node(start); s.Pop == "" && s.Push == "" {
		s.Body = p.block()
	}
	return s
}

func (p *Parser) fetch(start Span) Stmt {
	s := &Fetch{Name: p.Name("a name for the instruction").Name}
	p.Expect("at")
	s.Cell = p.Expr()
	s.Node = p.node(start)
	for p.Expect("{"); len(s.Cases) == 0 || !p.Accept("}"); {
		format := p.Name("a format")
		s.Cases = append(s.Cases, Case{format.Node, format.Name, p.block()})
	}
	return s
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
