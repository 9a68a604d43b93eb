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
		p.state(d)
	case *syntax.Format:
		p.line("format %s: bv%d { %s }", d.Name, d.Width, syntax.Commas(d.Fields))
	case *syntax.Proc:
		p.braced(d.Body, "proc %s(%s)", d.Name, syntax.Commas(d.Args))
	case *syntax.Unit:
		p.line("unit %s", d.Name)
	case *syntax.Interlock:
		p.line("interlock %s", d.Buffer)
	case *syntax.WaitFor:
		p.line("wait for %s", d.Token)
	case *syntax.Resting:
		p.line("resting %v", d.Cond)
	case *syntax.Allow:
		p.line("allow %s %s%s where %v", map[bool]string{true: "write", false: "read"}[d.Write], d.Buffer, subscript(d.Vars), d.Where)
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

func (p *printer) state(d *syntax.State) {
	elem := d.Elem
	if len(d.Dims) > 0 {
		elem = "Buffer" + subscript(d.Dims) + " of " + elem
	}
	switch d.Keyword {
	case syntax.TokenState:
		p.line("token %s", d.Name)
	case syntax.HostState:
		p.line("var %s: %s = %v", d.Name, elem, d.Idle)
	default:
		p.line("%s %s: %s", d.Keyword, d.Name, elem)
		p.optional("idle", d.Idle)
	}
}

func (p *printer) command(d *syntax.Command) {
	head := fmt.Sprintf("command %s%s %s %v", d.Name, subscript(d.Index), map[bool]string{true: "rocc", false: "at"}[d.Rocc], d.Address)
	if len(d.Fields) > 0 {
		head += " { " + syntax.Commas(d.Fields) + " }"
	}
	if len(d.Body) == 0 {
		p.line("%s", head)
		return
	}
	p.braced(d.Body, "%s", head)
}
