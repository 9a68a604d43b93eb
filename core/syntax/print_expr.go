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
		return "(-" + (&RealLit{Value: new(big.Rat).Neg(e.Value)}).String() + ")"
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
	switch e := e.(type) {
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

func flat(e Expr) string { return layout(e, flat, " ", "") }

// layout prints e's top node, with show for its children. Where a line may break it puts gap, or
// opening after an opening bracket; both are newlines when the node is to be spread over lines.
func layout(e Expr, show func(Expr) string, gap, opening string) string {
	below := func(text string) string { return strings.ReplaceAll(text, "\n", "\n  ") }
	switch e := e.(type) {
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
		if e.Fn == "join" || e.Fn == "widen" {
			args = append(args, e.Type)
		}
		for _, arg := range e.Args {
			args = append(args, show(arg))
		}
		return e.Fn + "(" + below(opening+strings.Join(args, ","+gap)) + ")"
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

// Pretty prints e over several lines, aiming at a width. The text parses back to e.
func Pretty(e Expr, width int) string {
	nested := Any(e, func(part Expr) bool {
		loop, ok := part.(*Loop)
		return ok && Any(loop.Body, func(inner Expr) bool {
			other, ok := inner.(*Loop)
			return ok && (other.Kind != loop.Kind || other.Kind == Reduce)
		})
	})
	if text := flat(e); len(text) <= max(width, 32) && !nested {
		return text
	}
	return layout(e, func(child Expr) string { return Pretty(child, width-2) }, "\n", "\n")
}
