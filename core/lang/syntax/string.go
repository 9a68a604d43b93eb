package syntax

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

func (e *IntLit) String() string {
	if e.Value >= 1<<20 && e.Value%4 == 0 { // an address or a modulus
		return fmt.Sprintf("%#x", e.Value)
	}
	return strconv.FormatInt(e.Value, 10)
}

func (e *RealLit) String() string {
	digits, exact := e.Value.FloatPrec()
	switch {
	case e.Value.Sign() < 0:
		return "-" + (&RealLit{Value: new(big.Rat).Neg(e.Value)}).String()
	case !exact:
		return fmt.Sprintf("(%v.0 / %v.0)", e.Value.Num(), e.Value.Denom())
	}
	return e.Value.FloatString(max(digits, 1))
}

func (e *BoolLit) String() string { return strconv.FormatBool(e.Value) }
func (e *CodeLit) String() string { return fmt.Sprintf("%s(%d)", e.Type, e.Code) }
func (e *Name) String() string    { return e.Name }
func (e *Unary) String() string   { return flat(e) }
func (e *Binary) String() string  { return flat(e) }
func (e *Call) String() string    { return flat(e) }
func (e *Index) String() string   { return flat(e) }
func (e *Cast) String() string    { return flat(e) }
func (e *Ite) String() string     { return flat(e) }
func (e *Let) String() string     { return flat(e) }
func (e *Loop) String() string    { return flat(e) }
func (e *Update) String() string  { return flat(e) }
func (b Binder) String() string   { return b.Var + " < " + wrap(b.Bound, shiftPrecedence, flat) }

func (c Claim) String() string {
	if c.Why == "" {
		return c.Cond.String()
	}
	return fmt.Sprintf(`%v because "%s"`, c.Cond, c.Why)
}

// Commas prints items with commas between them.
func Commas[T any](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
	}
	return strings.Join(texts, ", ")
}

func precedenceOf(e Expr) int {
	switch e := Infix(e).(type) {
	case *Binary:
		return precedence[e.Op]
	case *Cast:
		return castPrecedence
	case *Unary:
		return unaryPrecedence
	case *IntLit:
		if e.Value < 0 {
			return unaryPrecedence
		}
	case *RealLit:
		if e.Value.Sign() < 0 {
			return unaryPrecedence
		}
	case *Ite, *Let, *Loop, *Update:
		return openPrecedence
	}
	return atomPrecedence
}

// wrap prints e, in brackets if it binds less tightly than needed.
func wrap(e Expr, needed int, show func(Expr) string) string {
	if precedenceOf(e) < needed {
		return "(" + show(e) + ")"
	}
	return show(e)
}

// AsOperand prints e so that Parser.Operand reads it back.
func AsOperand(e Expr) string { return wrap(e, shiftPrecedence, flat) }

func flat(e Expr) string { return Layout(e, flat, " ", "") }

// Layout prints e's top node, with show for its children. Where a line may break it puts gap, or
// opening after an opening bracket; both are newlines when the node is to be spread over lines.
func Layout(e Expr, show func(Expr) string, gap, opening string) string {
	below := func(text string) string { return strings.ReplaceAll(text, "\n", "\n  ") }
	switch e := Infix(e).(type) {
	case *Unary:
		return string(e.Op) + wrap(e.X, atomPrecedence, show)
	case *Binary:
		left, right := precedence[e.Op], precedence[e.Op]+1
		if e.Op == Implies {
			left, right = right, left
		} else if e.Op.Compares() {
			left++
		}
		return wrap(e.X, left, show) + below(gap+string(e.Op)+" "+wrap(e.Y, right, show))
	case *Call:
		var args []string
		switch e.Fn {
		case Infinity:
			return e.Fn[1:]
		case Fit:
			return wrap(e.Args[0], atomPrecedence, show)
		case "join", "widen", Wrap:
			args = append(args, e.Type)
		}
		for _, arg := range e.Args {
			args = append(args, show(arg))
		}
		return strings.TrimPrefix(e.Fn, "@") + "(" + below(opening+strings.Join(args, ","+gap)) + ")"
	case *Index:
		return wrap(e.X, atomPrecedence, show) + "[" + Commas(e.Index) + "]"
	case *Cast:
		text := wrap(e.X, castPrecedence, show) + " as " + e.To
		if len(e.Scale) > 0 {
			text += "(" + Commas(e.Scale) + ")"
		}
		return text
	case *Ite:
		return "if " + below(show(e.Cond)) + gap + "then " + below(show(e.Then)) + gap + "else " + below(show(e.Else))
	case *Let:
		value := show(e.Value)
		if strings.Contains(value, "\n") {
			return "let " + e.Name + " =" + below(gap+value) + gap + "in " + show(e.Body)
		}
		return "let " + e.Name + " = " + value + gap + "in " + show(e.Body)
	case *Loop:
		if e.Kind == Reduce {
			binder := Binder{Var: e.Var, Bound: e.Bound}
			return fmt.Sprintf("reduce %v (%s = %s):%s", binder, e.Acc, below(below(show(e.Init))), below(gap+show(e.Body)))
		}
		binders, body := Unnest(e.Kind, e)
		return fmt.Sprintf("%s %s:%s", e.Kind, Commas(binders), below(gap+show(body)))
	case *Update:
		return wrap(e.X, impliesPrecedence, show) + " with [" + Commas(e.Index) + "] =" + below(gap+show(e.Value))
	}
	return e.String()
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

func (f Formal) String() string { return f.Name + ": " + f.Type }

func (f Field) String() string {
	text := f.Name
	if f.High == nil {
		return text
	} else if f.Each != nil {
		text += fmt.Sprintf("[%v]", f.Each)
	}
	if Equal(f.High, f.Low) {
		text += fmt.Sprintf(": %s[%v]", f.Operand, f.High)
	} else {
		text += fmt.Sprintf(": %s[%v:%v]", f.Operand, f.High, f.Low)
	}
	if f.Type != "" {
		text += " as " + f.Type
	} else if f.Signed {
		text += " signed"
	}
	if f.Fixed != nil {
		text += fmt.Sprintf(" = %v", f.Fixed)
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
