package soak

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// A design is a right mapping of an operator on a matrix, with its hardware and its proof. In its
// texts I and J stand for the counters of the two loops, which get names at the end.
type design struct {
	dice
	bytes bool
	// source and target give the address of element (i, j), from a width w and a height h.
	source, target string
	hardware, body strings.Builder
	mapping        strings.Builder
	rewrites       []string
	invariants     []string
}

func (d dice) address() string {
	return d.oneOf("w * i + j", "w * i + j", "(w + 1) * i + j", "i + h * j", "8 * i + j", "w * i + (w - 1 - j)", "w * (h - 1 - i) + j",
		"i % 2 + 2 * (w * (i / 2) + j)", "(i - 3) % 2 + 2 * (w * ((i - 3) / 2 + 2) + j)", "2 * (w * i + j) + 1")
}

func (g *design) cell(at string) string {
	if g.bytes {
		return fmt.Sprintf("join(N, mem[2 * (%s)], mem[2 * (%[1]s) + 1])", at)
	}
	return "mem[" + at + "]"
}

func (g *design) store(at, value string) string {
	if g.bytes {
		return fmt.Sprintf("let v = %s\nmem[2 * (%s)] := split(v, 0)\nmem[2 * (%[2]s) + 1] := split(v, 1)\n", value, at)
	}
	return fmt.Sprintf("mem[%s] := %s\n", at, value)
}

func (g *design) input(i, j string) string {
	return fmt.Sprintf("%s == x[%s, %s] as N", g.cell("src("+i+", "+j+", cols, rows)"), i, j)
}

// rowLoop wraps a row's work in a loop that the host, a counter or an idle register drives.
func (g *design) rowLoop(height string, work func(row string) string) (host string) {
	host = fmt.Sprintf("hw_call go(w = cols, h = rows, n = %s)", height)
	switch g.below(4) {
	case 0:
		g.body.WriteString(work("go.row"))
		return fmt.Sprintf("for I < %s {\nhw_call go(w = cols, h = rows, row = I)\n}", height)
	case 1:
		fmt.Fprintf(&g.body, "line := 0\nfor I < go.n where line by I {\n%sline := line + 1\n}\n", work("line"))
	case 2:
		fmt.Fprintf(&g.body, "for I < go.n where turn by I {\n%sturn := if turn + 1 < go.n then turn + 1 else 0\n}\n", work("turn"))
	default:
		fmt.Fprintf(&g.body, "for I < go.n {\n%s}\n", work("I"))
	}
	return host
}

// columnLoop visits each column: plainly, or with spare iterations that a guard skips.
func (g *design) columnLoop(keyword, work string) string {
	if g.chance(25) {
		return fmt.Sprintf("%s J < 7 {\nif J < go.w {\n%s}\n}\n", keyword, work)
	}
	return fmt.Sprintf("%s J < go.w {\n%s}\n", keyword, work)
}

// elementwise adds a matrix to itself or to its mirror image, or adds pairs of rows in place.
func (g *design) elementwise() (host string) {
	height, left, right, inPlace := "rows", "I, J", "I, J", g.chance(40)
	switch {
	case g.chance(40):
		height, left, right = "rows / 2", "2 * I, J", "2 * I + 1, J"
	case !inPlace:
		right = "I, cols - 1 - J"
	}
	output := "200 + dst(%s, %s, %s)"
	if inPlace {
		output = "src(%s, %s, %s)"
	}
	host = g.rowLoop(height, func(row string) string {
		read := func(element string) string {
			return g.cell("src(" + strings.NewReplacer("I", row, "cols", "go.w").Replace(element) + ", go.w, go.h)")
		}
		at, sum := fmt.Sprintf(output, row, "J", "go.w, go.h"), fmt.Sprintf("add(%s, %s)", read(left), read(right))
		switch g.below(4) {
		case 0:
			return g.columnLoop("par-for", "stage[J] := "+sum+"\n") + strings.ReplaceAll(g.columnLoop("par-for", g.store(at, "stage[J]")), "J", "lane")
		case 1:
			return g.columnLoop("for", "latch := "+at+"\n"+g.store("latch", sum))
		}
		return g.columnLoop(g.oneOf("for", "par-for"), g.store(at, sum))
	})
	own := strings.NewReplacer("I", "p", "J", "q")
	result := g.cell(fmt.Sprintf(output, "p", "q", "cols, rows"))
	fmt.Fprintf(&g.mapping, "spec y = map p < %s, q < cols: x[%s] + x[%s]\n", height, own.Replace(left), own.Replace(right))
	fmt.Fprintf(&g.mapping, "ensure forall p < %s, q < cols: %s == y[p, q] as N\n", height, result)
	g.rewrites = []string{"push-casts", "cast-sum"}
	done := fmt.Sprintf("%s == add(x[%s] as N, x[%s] as N)", result, own.Replace(left), own.Replace(right))
	ahead := "p >= " + strings.TrimSuffix(left, ", J")
	if g.chance(30) {
		return host
	}
	g.invariants = []string{"I: forall p < I, q < cols: " + done, "I: forall p < rows, q < cols: " + ahead + " ==> " + g.input("p", "q")}
	if strings.Contains(g.body.String(), "\nfor J") && g.chance(70) {
		g.invariants = append(g.invariants,
			"J: forall p < "+height+", q < cols: p < I || p == I && q < J ==> "+done,
			"J: forall p < rows, q < cols: "+ahead+" && (p != I || q >= J) ==> "+g.input("p", "q"))
	}
	return host
}

// reduction sums each row, in a var, a register or the output's own cell.
func (g *design) reduction() (host string) {
	accumulator := g.oneOf("sofar", "acc", "stage[I]")
	host = g.rowLoop("rows", func(row string) string {
		own := strings.ReplaceAll(accumulator, "I", row)
		start := map[bool]string{true: "var sofar: N = 0\n", false: own + " := 0\n"}[own == "sofar"]
		return start + fmt.Sprintf("for J < go.w {\n%s := add(%[1]s, %s)\n}\n", own, g.cell("src("+row+", J, go.w, go.h)")) +
			g.store("200 + dst("+row+", 0, 1, go.h)", own)
	})
	result := g.cell("200 + dst(p, 0, 1, rows)")
	fmt.Fprintf(&g.mapping, "spec y = map p < rows: sum q < cols: x[p, q]\nensure forall p < rows: %s == y[p] as N\n", result)
	g.rewrites = []string{"reduce at q into a", "push-casts", "cast-sum", "push-casts"}
	g.invariants = []string{
		"J: " + accumulator + " == reduce q < J (a = N(0)): add(a, x[I, q] as N)",
		"I: forall p < I: " + result + " == reduce q < cols (a = N(0)): add(a, x[p, q] as N)",
	}
	return host
}

// strayRewrites are tried beside the needed ones. Some have false side conditions.
var strayRewrites = []string{
	"tile at q by 2 into v, m", "tile at p by 2 into v, m", "interchange at p", "pad at q to 4", "pad at q to cols + 1", "resize at q to 2",
	"resize at q to cols - 1", "resize at p to rows - 1", "index at x from q to 0", "commute", "simplify", "let at x into z", "let at x into mem",
}

// disguised may change the spec, and add the rewrite that takes the change back. Whether the
// mapping is still right then hangs on that rewrite's side condition alone.
func (g *design) disguised(mapping string) string {
	if !g.chance(25) {
		return mapping
	}
	before, spec, _ := strings.Cut(mapping, "spec ")
	if index := g.oneOf("q % 3", "min(q, 1)", "q % cols", "q % 7"); g.chance(50) || !strings.Contains(spec, "sum q") {
		g.rewrites = slices.Insert(g.rewrites, 0, "index from "+index+" to q")
		return before + "spec " + strings.Replace(spec, ", q]", ", "+index+"]", 1)
	}
	g.rewrites = slices.Insert(g.rewrites, 0, "resize at q to cols")
	return before + "spec " + strings.Replace(spec, "sum q < cols", "sum q < "+g.oneOf("min(cols, 2)", "cols - cols / 4", "min(cols, 7)"), 1)
}

func (g *design) script(byTactics bool) string {
	var lines []string
	if byTactics {
		lines = append(lines, "extract-skeleton")
	}
	if g.chance(20) {
		lines = append(lines, "rewrite "+g.oneOf(strayRewrites...))
	}
	for _, step := range g.rewrites {
		lines = append(lines, "rewrite "+step)
	}
	if byTactics && g.chance(70) {
		return strings.Join(append(lines, "sketch J "+g.oneOf("lockstep", "lockstep", "lockstep", "movement", "init"),
			"sketch I "+g.oneOf("lockstep", "copy J", "copy J")), "\n")
	}
	for _, invariant := range g.invariants {
		lines = append(lines, "invariant "+invariant)
	}
	return strings.Join(lines, "\n")
}

func (d dice) design(byTactics bool) trial {
	g := &design{dice: d, bytes: d.chance(15), source: d.address(), target: d.address()}
	fmt.Fprintf(&g.mapping, "app-params rows = %d, cols = %d\nassume %d <= rows <= 7\nassume 1 <= cols <= 7\ninput x: Real[rows, cols]\n",
		2+d.below(4), 1+d.below(4), d.below(3))
	fmt.Fprintf(&g.mapping, "given forall p < rows, q < cols: %s\n", g.input("p", "q"))
	operator := g.elementwise
	if d.chance(35) {
		operator = g.reduction
	}
	host := operator()
	if fmt.Fprintf(&g.mapping, "mmio {\n%s\n}\n", host); d.chance(30) {
		fmt.Fprintf(&g.mapping, "keep forall p < 20: %s\n", g.cell("180 + p"))
	}
	fmt.Fprintf(&g.hardware, `numeric N: bv16 value code
fn add(a, b: N): N ideal a + b
rule cast-sum(a, b: Real): (a + b) as N => add(a as N, b as N)
buffer mem: Buffer[800] of %s
buffer stage: Buffer[7] of N
register acc: N
register line: u3
register turn: u3 idle 0
register latch: u9
def src(i, j, w, h) = %s
def dst(i, j, w, h) = %s
command go at 0 { w: [2:0], h: [5:3], n: [8:6], row: [11:9] } {
%s}
`, map[bool]string{true: "byte", false: "N"}[g.bytes], g.source, g.target, &g.body)
	names := map[string]string{"I": d.oneOf("i", "k", "earlier", "k2"), "J": d.oneOf("j", "k3", "another", "element")}
	named := func(text string) string { return renamed(text, names) }
	mapping := g.disguised(g.mapping.String())
	return trial{accelerator: named(g.hardware.String()), mapping: named(mapping), script: named(g.script(byTactics)), byTactics: byTactics}
}

// spoil makes one change to the hardware, the mapping or the proof half of the time, and now and then two.
func (d dice) spoil(c trial) trial {
	for percent := 50; d.chance(percent); percent /= 2 {
		c = d.mutated(c, []func(*trial) *string{acceleratorOf, acceleratorOf, mappingOf, scriptOf}[d.below(4)], everyLine)
	}
	return c
}

// layouts derives the hardware and the mapping from one random layout.
var layouts = rapid.Custom(func(t *rapid.T) trial {
	d := dice{t}
	c := d.spoil(d.design(d.chance(15)))
	c.allSizes = d.chance(20)
	c.flatten = !c.allSizes && d.chance(5)
	return c
})
