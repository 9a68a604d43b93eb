package soak

import (
	"fmt"
	"slices"
	"strings"
)

// The hardware that random programs run on. Nothing is given of the register u.
const programHardware = `numeric N: bv16 value code
fn f(a, b: N): N ideal a + 2 * b
fn positive(a: N): Bool ideal a > 0
register r: u2
register s: u3
register u: u1
register c: u2 idle 0
buffer t: Buffer[4] of u3
buffer d, e: Buffer[4] of N
buffer g: Buffer[4, 4] of N
buffer b: Buffer[8] of byte
def word(i) = join(N, b[2 * i], b[2 * i + 1])
def peek(k) = t[k % 4] + r
command go at 0 { count: [2:0] } {
`

// A writer writes random statements. Most are safe, and all are well typed.
type writer struct {
	dice
	lines []string
	// budget is the statements left to write.
	budget int
}

// A scope has the names that a statement can use.
type scope struct {
	ints, intVars, dataVars []string
	// small has the counters that are known to be below 4, and lane that of the innermost par-for.
	small []string
	lane  string
	depth int
}

func (s scope) without(name string) scope {
	drop := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(other string) bool { return other == name })
	}
	s.ints, s.intVars, s.dataVars, s.small = drop(s.ints), drop(s.intVars), drop(s.dataVars), drop(s.small)
	if s.lane == name {
		s.lane = ""
	}
	return s
}

// name draws from few names, so that they shadow one another, the mapping's own, and those that Bolt makes up.
func (w *writer) name() string {
	return w.oneOf("i", "j", "k", "k2", "n", "x", "earlier", "earlier", "another", "region", "shared0")
}

func (w *writer) say(format string, args ...any) {
	w.lines = append(w.lines, fmt.Sprintf(format, args...))
}

func (w *writer) integer(s scope, depth int) string {
	if depth == 0 || w.chance(30) {
		if local := slices.Concat(s.ints, s.intVars); len(local) > 0 && w.chance(60) {
			return w.oneOf(local...)
		}
		return w.oneOf("0", "1", "2", "3", "5", "r", "s", "r", "s", "go.count", "c", w.oneOf("u", "1"))
	}
	x, y := w.integer(s, depth-1), w.integer(s, depth-1)
	switch w.below(14) {
	case 0, 1, 2:
		return fmt.Sprintf("(%s + %s)", x, y)
	case 3, 4:
		return fmt.Sprintf("(%s - %s)", x, y)
	case 5:
		return fmt.Sprintf("(%s * %s)", x, w.oneOf("2", "3", y))
	case 6, 7:
		return fmt.Sprintf("((%s - %d) %s %s)", x, w.below(5), w.oneOf("/", "%"), w.oneOf("2", "3", "(go.count + 1)", "("+y+" + 1)", y))
	case 8:
		return fmt.Sprintf("%s(%s, %s)", w.oneOf("min", "max"), x, y)
	case 9:
		return fmt.Sprintf("(if %s then %s else %s)", w.condition(s, depth-1), x, y)
	case 10:
		return fmt.Sprintf(w.oneOf("peek(%s)", "abs(%s - 2)", "bitand(%s - 2, 3)", "((%s - 3) >> 1)", "(1 << %s)", "(-%s)"), x)
	case 11:
		name := w.name()
		inner := s.without(name)
		inner.ints = append(inner.ints, name)
		return fmt.Sprintf("(let %s = %s in %s)", name, x, w.integer(inner, depth-1))
	}
	return "t[" + w.index(s) + "]"
}

func (w *writer) condition(s scope, depth int) string {
	if len(s.small) > 0 && w.chance(50) { // most others come out the same in every iteration
		return fmt.Sprintf("%s %s %d", w.oneOf(s.small...), w.oneOf("==", "!=", "<", ">=", "% 2 =="), w.below(2))
	}
	comparison := fmt.Sprintf("%s %s %s", w.integer(s, depth), w.oneOf("==", "==", "<", "<=", "!=", ">"), w.integer(s, 0))
	if w.chance(20) {
		return fmt.Sprintf("(%s %s %s)", comparison, w.oneOf("&&", "||", "==>"), w.condition(s, 0))
	}
	return comparison
}

func (w *writer) index(s scope) string {
	switch {
	case s.lane != "" && w.chance(80):
		return s.lane
	case len(s.small) > 0 && w.chance(70):
		return fmt.Sprintf(w.oneOf("%s", "%s", "%s", "%s", "3 - %s", "(%s + 1) %% 4", "%s / 2", "%s + 1"), w.oneOf(s.small...))
	case w.chance(50):
		return fmt.Sprint(w.below(4))
	case w.chance(30):
		return "r"
	}
	return w.integer(s, 1) + " % 4"
}

func (w *writer) cell(s scope) string {
	switch {
	case len(s.dataVars) > 0 && w.chance(40):
		return w.oneOf(s.dataVars...)
	case w.chance(20):
		return fmt.Sprintf("g[%s, %s]", w.index(s), w.index(s))
	}
	return fmt.Sprintf("%s[%s]", w.oneOf("d", "d", "e"), w.index(s))
}

func (w *writer) datum(s scope, target string) string {
	switch w.below(12) {
	case 0, 1:
		return fmt.Sprintf("f(%s, %s)", target, w.cell(s))
	case 2, 3:
		return fmt.Sprintf("f(%s, %s)", w.cell(s), w.cell(s))
	case 4:
		return fmt.Sprintf("if %s then %s else %s", w.condition(s, 0), w.cell(s), target)
	case 5:
		return fmt.Sprintf("if %s then %s else %s", w.condition(s, 0), w.oneOf(target, w.cell(s)), w.cell(s))
	case 6:
		return w.oneOf("word("+w.index(s)+")", "N(0)")
	}
	return w.cell(s)
}

func (w *writer) block(s scope) {
	s.depth++
	for more := true; more; more = w.budget > 0 && w.chance(45) {
		s = w.statement(s)
	}
}

func (w *writer) statement(s scope) scope {
	w.budget--
	canNest := w.budget > 0 && s.depth < 4
	switch choice := w.below(100); {
	case canNest && choice < 14:
		w.branch(s)
	case canNest && (choice < 42 || s.depth == 1 && choice < 65):
		w.loop(s)
	case choice < 50:
		w.shuffle(s)
	case choice < 66:
		target := w.cell(s)
		w.say("%s := %s", target, w.datum(s, target))
	case choice < 70:
		at, value := w.index(s), w.cell(s)
		w.say("b[2 * (%s)] := split(%s, 0)", at, value)
		w.say("b[2 * (%s) + 1] := split(%s, 1)", at, value)
	case choice < 79:
		return w.local(s)
	case choice < 82:
		w.say("assert %s", w.oneOf(w.condition(s, 1), fmt.Sprintf("forall q < %s: t[q] >= q - %s", w.index(s), w.integer(s, 0))))
	default:
		target := w.oneOf(slices.Concat(s.intVars, []string{"r", "s", "t[" + w.index(s) + "]"})...)
		if s.lane != "" && w.chance(80) {
			target = "t[" + s.lane + "]"
		}
		w.say("%s := %s", target, w.oneOf(w.integer(s, 2), target+" + "+w.integer(s, 0)))
	}
	return s
}

// shuffle moves integers about as other statements move data, since claims about integers are the sharper.
func (w *writer) shuffle(s scope) {
	target, other := "t["+w.index(s)+"]", "t["+w.oneOf(w.index(s), "0", "("+w.index(s)+" + 3) % 4")+"]"
	w.say("%s := %s", target, w.oneOf(other, other+" + 1", target+" + "+other,
		fmt.Sprintf("if %s then %s else %s", w.condition(s, 0), w.oneOf(target, "6"), other),
		fmt.Sprintf("if %s then %s else %s", w.condition(s, 0), other, w.oneOf(target, "7"))))
}

func (w *writer) local(s scope) scope {
	name := w.name()
	inner := s.without(name)
	switch w.below(3) {
	case 0:
		w.say("let %s = %s", name, w.integer(s, 2))
		inner.ints = append(inner.ints, name)
	case 1:
		w.say("var %s: u2 = %s", name, w.integer(s, 1))
		inner.intVars = append(inner.intVars, name)
	default:
		w.say("var %s: N = %s", name, w.cell(s))
		inner.dataVars = append(inner.dataVars, name)
	}
	return w.statement(inner)
}

func (w *writer) branch(s scope) {
	cond := w.oneOf(w.condition(s, 1), w.condition(s, 0), w.condition(s, 0), "u == 1", w.oneOf("u == 0", "positive("+w.cell(s)+")"))
	if w.say("if %s {", cond); w.chance(30) { // a fact that holds in this branch alone
		w.say("for once < 1 invariant once == 0 || %s { }", "(if "+cond+" then 2 else 0) > 1")
	}
	if w.block(s); w.chance(50) {
		w.say("} else {")
		w.block(s)
	}
	w.say("}")
}

func (w *writer) loop(s scope) {
	name, keyword := w.name(), w.oneOf("for", "for", "par-for")
	bound := w.oneOf(slices.Concat(s.small, []string{"0", "1", "2", "2", "3", "3", "4", "go.count", "go.count", "go.count - 3", "-1", "r"})...)
	inner := s.without(name)
	inner.ints, inner.small = append(inner.ints, name), append(inner.small, name)
	if keyword == "par-for" {
		inner.lane = name
	}
	if keyword == "par-for" || w.chance(70) {
		w.say("%s %s < %s %s{", keyword, name, bound, w.oneOf("", "", "", "invariant "+name+" >= 0 "))
		w.block(inner)
		w.say("}")
		return
	}
	counter, stride := w.oneOf("r", "s", "s", "c"), 1+w.below(2)
	if counter != "c" {
		w.say("%s := 0", counter)
	}
	w.say("for %s < %s where %s by %d * %[1]s {", name, bound, counter, stride)
	w.block(inner)
	if counter == "c" {
		w.say("c := if %s + 1 < %s then c + %d else 0", name, bound, stride)
	} else {
		w.say("%s := %[1]s + %d", counter, stride)
	}
	w.say("}")
}

func (d dice) program() string {
	w := &writer{dice: d, budget: 2 + d.below(6)}
	w.block(scope{})
	return strings.Join(w.lines, "\n")
}
