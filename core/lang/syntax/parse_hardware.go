package syntax

// OpensFields tells a command's fields from its body, by the first, second and fourth token after the brace.
func OpensFields(first, second, fourth string) bool {
	return first != "}" && (second == ":" || second == "," || second == "}" && first != "wait" || second == "[" && fourth == "<")
}

func (p *Parser) command() Decl {
	name := p.Name("the command's name")
	d := &Command{Node: name.Node, Name: name.Name, Index: brackets(p, p.Binder)}
	if d.Rocc = p.Accept("rocc"); !d.Rocc {
		p.Expect("at")
	}
	d.Address = p.Expr()
	if p.Sees("{") && OpensFields(p.ahead(1).Text, p.ahead(2).Text, p.ahead(4).Text) {
		d.Fields = enclosed(p, "{", "}", p.field)
	}
	if p.Sees("{") {
		d.Body = p.block()
	}
	return d
}

func (p *Parser) field() Field {
	defer p.restore(p.depth)
	name := p.Name("a field")
	f := Field{Node: name.Node, Name: name.Name}
	if p.Sees(",") || p.Sees("}") {
		return f
	} else if p.Accept("[") {
		each := p.Binder()
		f.Each = &each
		p.Expect("]")
	}
	if p.Expect(":"); p.Sees("rs1") || p.Sees("rs2") {
		f.Operand = p.take().Text
	}
	p.Expect("[")
	f.High = p.Expr()
	if f.Low = f.High; p.Accept(":") {
		f.Low = p.Expr()
	}
	p.Expect("]")
	if p.Accept("as") {
		f.Type = p.Name("a numeric type").Name
	} else {
		f.Signed = p.Accept("signed")
	}
	if p.Accept("=") {
		f.Fixed = p.Expr()
	}
	return f
}

func (p *Parser) window() Decl {
	name := p.Name("a buffer")
	d := &Window{Node: name.Node, Buffer: name.Name, Index: brackets(p, p.Binder)}
	p.Expect("at")
	d.Address = p.Expr()
	d.Read, d.Write = p.Accept("read"), p.Accept("write")
	if !d.Read && !d.Write {
		panic(p.Expected("read, write or read write"))
	}
	return d
}

// listed reads one name of a unit, token or interlock declaration.
func (p *Parser) listed(keyword string) Decl {
	name := p.Name("a name")
	switch keyword {
	case "unit":
		return &Unit{name.Node, name.Name}
	case "interlock":
		return &Interlock{name.Node, name.Name}
	}
	return &State{Node: name.Node, Keyword: TokenState, Name: name.Name, Elem: "u62", Idle: Int(0)}
}

func (p *Parser) allow(start Span) Decl {
	d := &Allow{Write: p.Accept("write")}
	if !d.Write && !p.Accept("read") {
		panic(p.Expected("read or write").WithHelp("write it as in: allow read dram[x] where x < 4096"))
	}
	d.Buffer = p.Name("a buffer").Name
	d.Vars = brackets(p, func() string { return p.Name("a name for the index").Name })
	p.Expect("where")
	d.Where = p.Expr()
	d.Node = p.node(start)
	return d
}
