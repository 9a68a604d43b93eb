package syntax

import (
	"fmt"
	"strings"
)

const printWidth = 110

// PrintFile prints declarations as a Hex file that parses back to them.
func PrintFile(decls []Decl) string {
	var p printer
	for _, d := range decls {
		p.decl(d)
	}
	return p.String()
}

// PrintStmts prints statements, one to a line.
func PrintStmts(body []Stmt) string {
	var p printer
	for _, s := range body {
		p.stmt(s)
	}
	return p.String()
}

type printer struct {
	strings.Builder
	indent string
}

func (p *printer) line(format string, args ...any) {
	p.WriteString(p.indent + strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", "\n  "+p.indent) + "\n")
}

func (p *printer) pretty(e Expr) string { return Pretty(e, printWidth-len(p.indent)-12) }

func (p *printer) indented(write func()) {
	p.indent += "  "
	write()
	p.indent = p.indent[2:]
}

func (p *printer) body(body []Stmt) {
	p.indented(func() {
		for _, s := range body {
			p.stmt(s)
		}
	})
}

func subscript[T any](items []T) string {
	if len(items) == 0 {
		return ""
	}
	return "[" + Commas(items) + "]"
}

func (p *printer) stmt(s Stmt) {
	switch s := s.(type) {
	case *Assign:
		p.line("%s%s := %s", s.Target, subscript(s.Index), p.pretty(s.Value))
	case *Local:
		if s.Type == "" {
			p.line("let %s = %s", s.Name, p.pretty(s.Value))
		} else {
			p.line("var %s: %s = %s", s.Name, s.Type, p.pretty(s.Value))
		}
	case *If:
		p.line("if %v {", s.Cond)
		p.body(s.Then)
		if len(s.Else) > 0 {
			p.line("} else {")
			p.body(s.Else)
		}
		p.line("}")
	case *For:
		p.loop(s)
	case *Assert:
		p.line("assert %v", s.Claim)
	case *HWCall:
		args := make([]string, len(s.Args))
		for i, arg := range s.Args {
			args[i] = fmt.Sprintf("%s%s = %v", arg.Target, subscript(arg.Index), arg.Value)
		}
		p.line("hw_call %s%s(%s)", s.Command, subscript(s.Index), Commas(args))
	case *Wait:
		p.line("wait")
	}
}

// Head is the start of a loop, as in par-for j < lanes.
func (s *For) Head() string {
	keyword := "for"
	if s.Parallel {
		keyword = "par-for"
	}
	return fmt.Sprintf("%s %v", keyword, Binder{Var: s.Var, Bound: s.Bound})
}

// CounterString prints one of a loop's Counters as it is written: register by value.
func CounterString(claim Expr) string {
	binders, body := Unnest(Forall, claim)
	eq := body.(*Binary)
	return fmt.Sprintf("%s%v by %v", quantifier(binders, nil), eq.X, eq.Y)
}

func quantifier(binders []Binder, where Expr) string {
	switch {
	case len(binders) == 0:
		return ""
	case where == nil:
		return fmt.Sprintf("forall %s: ", Commas(binders))
	}
	return fmt.Sprintf("forall %s where %v: ", Commas(binders), where)
}

func (p *printer) loop(s *For) {
	head := s.Head()
	for i, claim := range s.Counters {
		if i == 0 {
			head += " where " + CounterString(claim)
		} else {
			head += ", " + CounterString(claim)
		}
	}
	if len(s.Invariants) == 0 {
		p.line("%s {", head)
	} else {
		p.line("%s", head)
		p.indented(func() {
			for _, claim := range s.Invariants {
				p.line("invariant %s%s", p.pretty(claim.Cond), strings.TrimPrefix(claim.String(), claim.Cond.String()))
			}
		})
		p.line("{")
	}
	p.body(s.Body)
	p.line("}")
}

func (f Formal) String() string { return f.Name + ": " + f.Type }

func (f Field) String() string {
	text := f.Name
	if f.Each != nil {
		text += fmt.Sprintf("[%v]", f.Each)
	}
	if Equal(f.High, f.Low) {
		text += fmt.Sprintf(": [%v]", f.High)
	} else {
		text += fmt.Sprintf(": [%v:%v]", f.High, f.Low)
	}
	if f.Type != "" {
		text += " as " + f.Type
	}
	return text
}

func (c *Clause) String() string {
	text := fmt.Sprintf("%s %s%s", c.Kind, quantifier(c.Binders, c.Where), AsOperand(c.Cell))
	if c.Value != nil {
		text += " == " + AsOperand(c.Value)
	}
	return text
}

// optional prints an indented clause, if it is there.
func (p *printer) optional(keyword string, e Expr) {
	if e != nil {
		p.line("  %s %v", keyword, e)
	}
}

func (p *printer) decl(d Decl) {
	switch d := d.(type) {
	case *Header:
		if d.On == "" {
			p.line("accelerator %s", d.Name)
		} else {
			p.line("mapping %s on %s", d.Name, d.On)
		}
	case *Import:
		p.line(`import "%s"`, d.Path)
	case *Param:
		p.line("%s %s = %v", d.Kind, d.Name, d.Value)
	case *Assume:
		p.line("assume %v", d.Claim)
	case *Caveat:
		p.line(`caveat "%s"`, d.Text)
	case *Numeric:
		p.line("numeric %s: bv%d", d.Name, d.Width)
		p.optional("value", d.Value)
		p.optional("scale("+Commas(d.ScaleArgs)+") =", d.Scale)
	case *Fn:
		p.line("fn %s(%s): %s", d.Name, Commas(d.Args), d.Result)
		p.optional("ideal", d.Ideal)
		p.optional("bits", d.Bits)
		p.optional("tolerance", d.Tolerance)
		p.optional("within", d.Within)
	case *Def:
		p.line("def %s(%s) = %s", d.Name, Commas(d.Args), p.pretty(d.Body))
	case *Rule:
		p.line("rule %s(%s): %v => %v", d.Name, Commas(d.Args), d.From, d.To)
	case *State:
		if len(d.Dims) == 0 {
			p.line("%s %s: %s", d.Keyword, d.Name, d.Elem)
		} else {
			p.line("%s %s: Buffer%s of %s", d.Keyword, d.Name, subscript(d.Dims), d.Elem)
		}
		p.optional("idle", d.Idle)
	case *Command:
		p.command(d)
	case *Window:
		access := map[[2]bool]string{{true, false}: "read", {false, true}: "write", {true, true}: "read write"}
		p.line("window %s%s at %v %s", d.Buffer, subscript(d.Index), d.Address, access[[2]bool{d.Read, d.Write}])
	case *Bus:
		p.line("bus %s = %v", d.Property, d.Value)
	case *Input:
		p.line("input %s: Real%s", d.Name, subscript(d.Dims))
	case *Spec:
		p.line("spec %s = %s", d.Name, p.pretty(d.Value))
	case *Clause:
		p.line("%v", d)
	case *Block:
		p.line("%s {", d.Kind)
		for _, given := range d.Given {
			p.line("  %v", given)
		}
		p.body(d.Body)
		p.line("}")
	}
}

func (p *printer) command(d *Command) {
	head := fmt.Sprintf("command %s%s at %v", d.Name, subscript(d.Index), d.Address)
	if len(d.Fields) > 0 {
		head += " { " + Commas(d.Fields) + " }"
	}
	if len(d.Body) == 0 {
		p.line("%s", head)
		return
	}
	p.line("%s {", head)
	p.body(d.Body)
	p.line("}")
}
