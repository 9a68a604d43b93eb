package syntax

import (
	"strconv"
	"strings"
)

// DeclKeywords are the words that can start a declaration.
var DeclKeywords = []string{
	"accelerator", "mapping", "import", "hw-params", "app-params", "deriving", "assume", "caveat", "numeric", "fn", "def", "rule",
	"buffer", "register", "command", "window", "bus", "input", "spec", "given", "ensure", "keep", "require", "mmio", "staging", "product",
	"format", "proc", "unit", "token", "interlock", "wait", "resting", "allow", "var", "stage",
}

// ParseFile parses a Hex file.
func ParseFile(src *Source) ([]Decl, error) {
	return Parse(src, func(p *Parser) (decls []Decl) {
		for !p.Done() {
			decls = append(decls, p.declarations()...)
			p.Accept(";")
		}
		return decls
	})
}

// declarations reads one declaration, or several where the keyword takes a list.
func (p *Parser) declarations() []Decl {
	defer p.restore(p.depth)
	unknown := p.Expected("a declaration")
	keyword := p.take()
	start := keyword.At
	var d Decl
	switch keyword.Text {
	case "hw-params", "app-params", "deriving":
		return List(p, func() Decl { return p.param(ParamKind(keyword.Text)) })
	case "assume":
		return List(p, func() Decl {
			claim := p.Claim()
			return &Assume{Node{claim.Cond.Span()}, claim}
		})
	case "buffer", "register":
		return p.states(keyword.Text)
	case "unit", "token", "interlock":
		return List(p, func() Decl { return p.listed(keyword.Text) })
	case "var":
		return p.states(HostState)
	case "input":
		return List(p, p.input)
	case "accelerator", "mapping":
		header := &Header{Name: p.Phrase("a name").Name}
		if keyword.Text == "mapping" {
			p.Expect("on")
			header.On = p.Phrase("an accelerator").Name
		}
		header.Node = p.node(start)
		d = header
	case "import":
		path := p.quoted("a path")
		d = &Import{p.node(start), path}
	case "caveat":
		text := p.quoted("a sentence")
		d = &Caveat{p.node(start), text}
	case "numeric":
		d = p.numeric()
	case "fn":
		d = p.fn()
	case "def":
		name, args := p.Name("a name"), p.formals()
		if p.Sees("{") {
			panic(p.Expected(`"="`).WithHelp("a def names an expression; for statements write proc %s(...) { ... }", name.Name))
		}
		p.Expect("=")
		d = &Def{name.Node, name.Name, args, p.Expr()}
	case "rule":
		rule := p.Phrase("the rule's name")
		args := p.formals()
		p.Expect(":")
		from := p.Expr()
		p.Expect("=>")
		d = &Rule{rule.Node, rule.Name, args, from, p.Expr()}
	case "command":
		d = p.command()
	case "format":
		name := p.Name("the format's name")
		p.Expect(":")
		d = &Format{name.Node, name.Name, p.width(), enclosed(p, "{", "}", p.field)}
	case "proc":
		name := p.Name("the procedure's name")
		d = &Proc{name.Node, name.Name, p.formals(), p.block()}
	case "wait":
		p.Expect("for")
		token := p.Name("a token")
		d = &WaitFor{token.Node, token.Name}
	case "resting":
		cond := p.Expr()
		d = &Resting{p.node(start), cond}
	case "allow":
		d = p.allow(start)
	case "window":
		d = p.window()
	case "bus":
		property := p.Name("word, decode or shift")
		p.Expect("=")
		d = &Bus{property.Node, property.Name, p.Expr()}
	case "require":
		precision := p.Name("bits or rounding")
		d = &Require{precision.Node, precision.Name}
	case "spec":
		name := p.Name("a name")
		p.Expect("=")
		d = &Spec{name.Node, name.Name, p.Expr()}
	case "given", "ensure", "keep", "stage":
		d = p.clause(keyword)
	case "mmio", "staging", "product":
		block := &Block{Node: Node{start}, Kind: BlockKind(keyword.Text)}
		p.Expect("{")
		for block.Kind == Staging && p.Sees("given") {
			block.Given = append(block.Given, p.clause(p.take()))
		}
		block.Body = p.restOfBlock()
		d = block
	default:
		panic(unknown.Suggest(keyword.Text, DeclKeywords))
	}
	return []Decl{d}
}

func (p *Parser) param(kind ParamKind) Decl {
	name := p.Name("a parameter")
	if !p.Accept("=") {
		panic(p.Expected(`"="`).WithHelp("give %s a value, as in %s = 16", name.Name, name.Name))
	}
	return &Param{name.Node, kind, name.Name, p.Expr()}
}

// formals reads (a, b: T, c). Names with no type after them are integers.
func (p *Parser) formals() []Formal {
	args := enclosed(p, "(", ")", func() Formal {
		name := p.Name("an argument")
		arg := Formal{Node: name.Node, Name: name.Name}
		if p.Accept(":") {
			arg.Type = p.Name("a type").Name
		}
		return arg
	})
	typ := IntType
	for i := len(args) - 1; i >= 0; i-- {
		if args[i].Type != "" {
			typ = args[i].Type
		}
		args[i].Type = typ
	}
	return args
}

func (p *Parser) width() int {
	format := p.Name("a width, as in bv8")
	digits, isBits := strings.CutPrefix(format.Name, "bv")
	width, err := strconv.Atoi(digits)
	if !isBits || err != nil {
		panic(Errorf(format.At, "%s is not a width", format.Name).WithHelp("write bv8 for 8 bits"))
	}
	return width
}

func (p *Parser) numeric() Decl {
	name := p.Name("the type's name")
	p.Expect(":")
	d := &Numeric{Node: name.Node, Name: name.Name, Width: p.width()}
	if p.Accept("value") {
		d.Value = p.Expr()
	}
	if p.Accept("scale") {
		d.ScaleArgs = p.formals()
		p.Expect("=")
		d.Scale = p.Expr()
		if p.Accept("zero") {
			d.Zero = p.Expr()
		}
	} else if p.Accept("zero") {
		d.ScaleArgs = p.formals()
		p.Expect("=")
		d.Scale, d.Zero = Int(1), p.Expr()
	}
	return d
}

func (p *Parser) fn() Decl {
	name := p.Name("the function's name")
	d := &Fn{Node: name.Node, Name: name.Name, Args: p.formals()}
	p.Expect(":")
	d.Result = p.Name("the result's type").Name
	d.Opaque = p.Accept("opaque")
	clauses := map[string]*Expr{"ideal": &d.Ideal, "bits": &d.Bits, "tolerance": &d.Tolerance, "within": &d.Within}
	for clauses[p.Peek().Text] != nil {
		keyword := p.take()
		if *clauses[keyword.Text] != nil {
			panic(Errorf(keyword.At, "%s has two %s clauses", d.Name, keyword.Text).WithHelp("remove one"))
		}
		*clauses[keyword.Text] = p.Expr()
	}
	return d
}

func (p *Parser) states(keyword string) (decls []Decl) {
	names := List(p, func() *Name { return p.Name("a name") })
	p.Expect(":")
	var dims []Expr
	if p.Accept("Buffer") {
		if dims = brackets(p, p.Expr); dims == nil {
			panic(p.Expected("the sizes, as in Buffer[256, lanes]"))
		}
		p.Expect("of")
	}
	elem := p.Name("a type").Name
	var idle Expr
	if keyword == HostState {
		p.Expect("=")
		idle = p.Expr()
	} else if p.Accept("idle") {
		idle = p.Expr()
	}
	for _, name := range names {
		decls = append(decls, &State{name.Node, keyword, name.Name, dims, elem, idle})
	}
	return decls
}

func (p *Parser) input() Decl {
	name := p.Name("a name")
	p.Expect(":")
	d := &Input{Node: name.Node, Name: name.Name, Elem: p.Name("Real, Int or a numeric type").Name}
	if d.Dims = brackets(p, p.Expr); p.Accept("from") {
		d.From = p.Operand()
		p.Expect("to")
		d.To = p.Operand()
	}
	return d
}

func (p *Parser) clause(keyword Token) *Clause {
	d := &Clause{Kind: ClauseKind(keyword.Text)}
	d.Binders, d.Where = p.Quantifier()
	d.Cell = p.Operand()
	if d.Kind != Keep {
		p.Expect("==")
		d.Value = p.Operand()
	}
	d.Node = p.node(keyword.At)
	return d
}
