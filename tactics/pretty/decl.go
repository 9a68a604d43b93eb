// Package pretty prints Hex over several lines, for people to read. What it prints parses back.
package pretty

import (
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const printWidth = 110

// File prints declarations as a Hex file that parses back to them.
func File(decls []syntax.Decl) string {
	var p printer
	for _, d := range decls {
		p.decl(d)
	}
	return p.String()
}

// Stmts prints statements, one to a line.
func Stmts(body []syntax.Stmt) string {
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

func (p *printer) pretty(e syntax.Expr) string { return Expr(e, printWidth-len(p.indent)-12) }

func (p *printer) indented(write func()) {
	p.indent += "  "
	write()
	p.indent = p.indent[2:]
}

func (p *printer) body(body []syntax.Stmt) {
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
	return "[" + syntax.Commas(items) + "]"
}

func (p *printer) stmt(s syntax.Stmt) {
	switch s := s.(type) {
	case *syntax.Assign:
		p.line("%s%s := %s", s.Target, subscript(s.Index), p.pretty(s.Value))
	case *syntax.Local:
		if s.Type == "" {
			p.line("let %s = %s", s.Name, p.pretty(s.Value))
		} else {
			p.line("var %s: %s = %s", s.Name, s.Type, p.pretty(s.Value))
		}
	case *syntax.If:
		p.line("if %v {", s.Cond)
		p.body(s.Then)
		if len(s.Else) > 0 {
			p.line("} else {")
			p.body(s.Else)
		}
		p.line("}")
	case *syntax.For:
		p.loop(s)
	case *syntax.Assert:
		p.line("assert %v", s.Claim)
	case *syntax.HWCall:
		args := make([]string, len(s.Args))
		for i, arg := range s.Args {
			args[i] = fmt.Sprintf("%s%s = %v", arg.Target, subscript(arg.Index), arg.Value)
		}
		p.line("hw_call %s%s(%s)", s.Command, subscript(s.Index), syntax.Commas(args))
	case *syntax.Wait:
		p.line("wait")
	}
}

func (p *printer) loop(s *syntax.For) {
	head := s.Head()
	for i, claim := range s.Counters {
		if i == 0 {
			head += " where " + syntax.CounterString(claim)
		} else {
			head += ", " + syntax.CounterString(claim)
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

// optional prints an indented clause, if it is there.
func (p *printer) optional(keyword string, e syntax.Expr) {
	if e != nil {
		p.line("  %s %v", keyword, e)
	}
}

func (p *printer) decl(d syntax.Decl) {
	switch d := d.(type) {
	case *syntax.Header:
		if d.On == "" {
			p.line("accelerator %s", d.Name)
		} else {
			p.line("mapping %s on %s", d.Name, d.On)
		}
	case *syntax.Import:
		p.line(`import "%s"`, d.Path)
	case *syntax.Param:
		p.line("%s %s = %v", d.Kind, d.Name, d.Value)
	case *syntax.Assume:
		p.line("assume %v", d.Claim)
	case *syntax.Caveat:
		p.line(`caveat "%s"`, d.Text)
	case *syntax.Numeric:
		p.line("numeric %s: bv%d", d.Name, d.Width)
		p.optional("value", d.Value)
		p.optional("scale("+syntax.Commas(d.ScaleArgs)+") =", d.Scale)
		p.optional("zero", d.Zero)
	case *syntax.Fn:
		p.line("fn %s(%s): %s", d.Name, syntax.Commas(d.Args), d.Result)
		if d.Opaque {
			p.line("  opaque")
		}
		p.optional("ideal", d.Ideal)
		p.optional("bits", d.Bits)
		p.optional("tolerance", d.Tolerance)
		p.optional("within", d.Within)
	case *syntax.Def:
		p.line("def %s(%s) = %s", d.Name, syntax.Commas(d.Args), p.pretty(d.Body))
	case *syntax.Rule:
		p.line("rule %s(%s): %v => %v", d.Name, syntax.Commas(d.Args), d.From, d.To)
	case *syntax.State:
		if len(d.Dims) == 0 {
			p.line("%s %s: %s", d.Keyword, d.Name, d.Elem)
		} else {
			p.line("%s %s: Buffer%s of %s", d.Keyword, d.Name, subscript(d.Dims), d.Elem)
		}
		p.optional("idle", d.Idle)
	case *syntax.Command:
		p.command(d)
	case *syntax.Window:
		access := map[[2]bool]string{{true, false}: "read", {false, true}: "write", {true, true}: "read write"}
		p.line("window %s%s at %v %s", d.Buffer, subscript(d.Index), d.Address, access[[2]bool{d.Read, d.Write}])
	case *syntax.Bus:
		p.line("bus %s = %v", d.Property, d.Value)
	case *syntax.Input:
		p.line("input %s: %s%s", d.Name, d.Elem, subscript(d.Dims))
		if d.From != nil {
			p.line("  from %s to %s", syntax.AsOperand(d.From), syntax.AsOperand(d.To))
		}
	case *syntax.Require:
		p.line("require %s", d.Precision)
	case *syntax.Spec:
		p.line("spec %s = %s", d.Name, p.pretty(d.Value))
	case *syntax.Clause:
		p.line("%v", d)
	case *syntax.Block:
		p.line("%s {", d.Kind)
		for _, given := range d.Given {
			p.line("  %v", given)
		}
		p.body(d.Body)
		p.line("}")
	}
}

func (p *printer) command(d *syntax.Command) {
	head := fmt.Sprintf("command %s%s at %v", d.Name, subscript(d.Index), d.Address)
	if len(d.Fields) > 0 {
		head += " { " + syntax.Commas(d.Fields) + " }"
	}
	if len(d.Body) == 0 {
		p.line("%s", head)
		return
	}
	p.line("%s {", head)
	p.body(d.Body)
	p.line("}")
}
