package soak

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

const scheduleUnit = `numeric N: bv16 value if code >= 32768 then code - 65536 else code
fn plus(a, b: N): N ideal a + b
fn times(a, b: N): N ideal a * b
fn larger(a, b: N): N ideal max(a, b)
fn smaller(a, b: N): N ideal min(a, b)
fn blend(a, b: N): N ideal a / 2 + b
fn half(a: N): N ideal a / 2
fn above(a, b: N): Bool ideal a > b
buffer xs, ws, out: Buffer[512] of N
buffer raw: Buffer[512] of byte
buffer ring: Buffer[3] of N
command go at 0 { n: [7:0], m: [15:8] } {
let n = go.n
let m = go.m
%s
}`

const scheduleMapping = `app-params n = 3, m = 5
assume 1 <= n <= 12, 1 <= m <= 12
input x: Real[n * m + 2 * n + m], w: Real[m]
spec y = map i < n: %s
given forall i < n * m + 2 * n + m: xs[i] == x[i] as N
given forall k < m: ws[k] == w[k] as N
mmio { hw_call go(n = n, m = m) }
ensure forall i < n: %s == y[i] as N`

// A walk visits each k below m once. In its text, BODY(e) stands for the work at k = e.
type walk struct{ text, first, last string }

var walks = []walk{
	{"for k < m {\nBODY(k)\n}", "0", "m - 1"},
	{"for j < m {\nBODY(m - 1 - j)\n}", "m - 1", "0"},
	{"for t < (m + 2) / 3 {\nfor u < 3 {\nif 3 * t + u < m {\nBODY(3 * t + u)\n}\n}\n}", "0", "m - 1"},
	{"for t < (m + 1) / 2 {\nfor u < min(2, m - 2 * t) {\nBODY(2 * t + u)\n}\n}", "0", "m - 1"},
	{"for t < m / 3 {\nfor u < 3 {\nBODY(3 * t + u)\n}\n}\nfor v < m % 3 {\nBODY(m / 3 * 3 + v)\n}", "0", "m - 1"},
	{"for t < m / 2 {\nBODY(2 * t)\nBODY(2 * t + 1)\n}\nif m % 2 == 1 {\nBODY(m - 1)\n}", "0", "m - 1"},
	{"if m > 0 {\nBODY(0)\n}\nfor j < m - 1 {\nBODY(j + 1)\n}", "0", "m - 1"},
	{"for t < m / 2 {\nBODY(2 * t + 1)\n}\nfor s < (m + 1) / 2 {\nBODY(2 * s)\n}", "min(m - 1, 1)", "(m - 1) / 2 * 2"},
	{"for t < m + 2 {\nif t >= 2 {\nBODY(t - 2)\n}\n}", "0", "m - 1"},
}

func (w walk) around(body string) string {
	var lines []string
	for line := range strings.SplitSeq(w.text, "\n") {
		if at, ok := strings.CutPrefix(line, "BODY("); ok {
			line = "if true {\nlet at = " + strings.TrimSuffix(at, ")") + "\n" + body + "\n}"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// schedules reduces each of n windows of m terms, in one of many ways that a compiler might choose.
// Half are then mutated, and a recurrence that is no sum is wrong in most orders.
var schedules = rapid.Custom(func(t *rapid.T) trial {
	d := dice{t}
	element := d.oneOf("i + K", "m * i + K", "2 * i + K", "i + m - 1 - K")
	term := [][2]string{
		{"x[E] * w[K]", "times(X, ws[K])"}, {"x[E]", "X"}, {"x[E] * x[E]", "times(X, X)"}, {"max(x[E], w[K])", "larger(X, ws[K])"},
		{"(if i + K >= 2 then x[E] else 0) * w[K]", "times(if i + K >= 2 then X else N(0), ws[K])"},
	}[d.below(5)]
	at := func(text, k string) string {
		return strings.ReplaceAll(strings.NewReplacer("E", element).Replace(text), "K", k)
	}
	reduction := [][3]string{
		{"sum k < m: TERM", "plus(OLD, TERM)"}, {"sum k < m: TERM", "plus(TERM, OLD)"},
		{"reduce k < m (best = FIRST): max(best, TERM)", "larger(OLD, TERM)", "idempotent"},
		{"reduce k < m (best = FIRST): min(best, TERM)", "smaller(OLD, TERM)", "idempotent"},
		{"reduce k < m (best = FIRST): max(best, TERM)", "(if above(TERM, OLD) then TERM else OLD)", "idempotent"},
		{"reduce k < m (s = 0.0): s / 2 + TERM", "blend(OLD, TERM)"},
	}[d.below(6)]
	ending := [][2]string{{"R", "R"}, {"max(R, 0)", "larger(R, N(0))"}, {"R / 2 + w[0]", "plus(half(R), ws[0])"}}[d.below(3)]
	spec := strings.NewReplacer("TERM", at(term[0], "k"), "FIRST", at(term[0], "0")).Replace(reduction[0])
	spec = strings.ReplaceAll(ending[0], "R", "("+spec+")")

	cell, store := "out[i]", func(v string) string { return "out[i] := " + v }
	if d.chance(25) {
		cell, store = "join(N, raw[2 * i], raw[2 * i + 1])", func(v string) string {
			return "if true {\nlet whole = " + v + "\nraw[2 * i] := split(whole, 0)\nraw[2 * i + 1] := split(whole, 1)\n}"
		}
	}
	w := walks[d.below(len(walks))]
	load, fetched := "", at("xs[E]", "at")
	if d.chance(30) {
		slot := d.oneOf("0", "at % 2", "(i + at) % 3")
		load, fetched = fmt.Sprintf("ring[%s] := %s\n", slot, fetched), "ring["+slot+"]"
	}
	value := strings.ReplaceAll(at(term[1], "at"), "X", fetched)
	start := "N(0)"
	if reduction[2] != "" {
		start = strings.ReplaceAll(at(term[1], "0"), "X", at("xs[E]", "0"))
	}
	before, old, after := store(start), cell, store(strings.ReplaceAll(ending[1], "R", cell))
	if d.chance(40) {
		before, old = "", fmt.Sprintf("(if at == %s then %s else %s)", w.first, start, cell)
	}
	body := load + store(strings.NewReplacer("OLD", old, "TERM", value).Replace(reduction[1]))
	if d.chance(40) {
		body, after = fmt.Sprintf("%s\nif at == %s {\n%s\n}", body, w.last, after), ""
	}
	each := func(text string) string { return "for i < n {\n" + text + "\n}" }
	program := each(before + "\n" + w.around(body) + "\n" + after)
	if d.chance(50) {
		program = each(before) + "\n" + w.around(each(body)) + "\n" + each(after)
	}
	c := trial{accelerator: fmt.Sprintf(scheduleUnit, program), mapping: fmt.Sprintf(scheduleMapping, spec, cell), allSizes: d.chance(70)}
	switch preamble := strings.Count(scheduleUnit, "\n") - 1; {
	case d.chance(45):
		return d.mutated(c, acceleratorOf, func(line int) bool { return line >= preamble })
	case d.chance(20): // the spec and the clauses
		return d.mutated(c, mappingOf, func(line int) bool { return line >= 3 && line != 6 })
	}
	return c
})
