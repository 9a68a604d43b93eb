package pretty

import (
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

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
		p.line("hw_call %s%s(%s)", s.Command, subscript(s.Index), fieldValues(s.Args))
	case *syntax.Wait:
		p.line("%s", map[bool]string{true: "fence", false: "wait"}[s.Fence])
	case *syntax.ProcCall:
		p.line("%s(%s)", s.Name, syntax.Commas(s.Args))
	case *syntax.On:
		p.job(s)
	case *syntax.Instruction:
		for _, inner := range s.Body {
			p.stmt(inner)
		}
	case *syntax.While:
		p.braced(s.Body, "while %v at most %v", s.Cond, s.Limit)
	case *syntax.Unpack:
		p.line("let %s: %s = %s", s.Name, s.Format, p.pretty(s.Value))
	case *syntax.Pack:
		p.line("%v := %s(%s)", s.Cell, s.Format, fieldValues(s.Args))
	case *syntax.Fetch:
		p.line("fetch %s at %v {", s.Name, s.Cell)
		p.indented(func() {
			for _, each := range s.Cases {
				p.braced(each.Body, "%s", each.Format)
			}
		})
		p.line("}")
	}
}

func (p *printer) braced(body []syntax.Stmt, head string, args ...any) {
	p.line(head+" {", args...)
	p.body(body)
	p.line("}")
}

func (p *printer) job(s *syntax.On) {
	switch {
	case s.Pop != "":
		p.line("on %s pop %s", s.Unit, s.Pop)
	case s.Push != "":
		p.line("on %s push %s", s.Unit, s.Push)
	default:
		p.braced(s.Body, "on %s", s.Unit)
	}
}

func fieldValues(args []syntax.Assign) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = fmt.Sprintf("%s%s = %v", arg.Target, subscript(arg.Index), arg.Value)
	}
	return syntax.Commas(texts)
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
