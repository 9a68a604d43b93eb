package soak

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// A copying is a mapping that copies n cells, in parts that a family may replace.
type copying struct {
	exactTrial
	numerics, target, move, bus, copyAt string
	params, assumes, specs, count       string
	where, want                         string
}

func (c copying) finish() exactTrial {
	c.accelerator = fmt.Sprintf(`def twos(c, w) = if c >= 1 << (w - 1) then c - (1 << w) else c
%s
buffer a: Buffer[16] of N
buffer b: Buffer[16] of %s
%s
command copy at %s { n: [4:0] } { for i < copy.n { b[i] := %s } }
`, c.numerics, c.target, c.bus, c.copyAt, c.move)
	c.mapping = fmt.Sprintf(`app-params %s
assume %s
input x: Real[n]
%s
given forall i < n: a[i] == x[i] as N
mmio { hw_call copy(n = %s) }
ensure forall i < n%s: b[i] == (%s) as %s
`, c.params, c.assumes, c.specs, c.count, c.where, c.want, c.target)
	return c.exactTrial
}

// vacuity has ensures that may compare nothing, at the present sizes or at others.
func (d dice) vacuity(c *copying) {
	c.params += fmt.Sprintf(", m = %d", d.below(4))
	c.assumes = d.oneOf("0", "0", "1") + " <= n <= 4, 0 <= m <= 4"
	c.where = d.oneOf("", " where (m >> i) % 2 == 1", " where bitand(m, 1 << i) != 0", " where i < m", " where i >= m", " where bitlen(m) > i + 1", " where i * m == 2")
	c.count, c.byTactics = d.oneOf("n", "n", "n", "0", "min(n, m)"), true
	if d.chance(30) {
		c.params, c.assumes = "r = 2, m = 1 deriving n = r * m", "0 <= r <= 4, 0 <= m <= 4"
	}
}

// unread has specs, or elements of them, that no ensure reads.
func (d dice) unread(c *copying) {
	c.want = "y[i]"
	c.specs = "spec y = map i < " + d.oneOf("n: x[i]", "n: x[i]", "n + 1: x[i]", "n + 1: if i < n then x[i] else 0", "n + 1: x[i % n]") + "\n" +
		d.oneOf("", "", "spec z = x[n]", "spec z = x[n - 1]", "spec z = x[n / (n - 2)]", "spec z = map i < n, j < i: x[i + j]",
			"spec z = sum i < n: y[i - 1]", "spec z = map i < n - 2: x[i + 2]", "spec z = map i < n: x[(1 << (i - 1)) - 1]")
}

// clashes has commands and windows that may share an address, or lie where the bus does not lead.
func (d dice) clashes(c *copying) {
	mask, clear, window := d.oneOf("0x100", "0x1000"), d.oneOf("0x10", "0x20", "0x20", "0x30"), d.oneOf("0x40", "0x40", "0x18")
	c.copyAt = d.oneOf("0x10", "0x10", "0x110", "0x120", "0x24")
	c.bus = fmt.Sprintf("bus word = 1\nbus decode = address %% %s\nwindow a at %s write\ncommand clear at %s { for i < 16 { b[i] := 0 } }", mask, window, clear)
	c.flawed = window == "0x18" || clear == c.copyAt || mask == "0x100" && len(c.copyAt) > len("0x10")
}

// quotients hides an integer quotient from the checker, where a real is needed.
func (d dice) quotients(c *copying) {
	hidden := d.oneOf("half(2)", "through(2)", "-half(-2)", "(let h = 2 / 2 in h)", "same(2 / 2)", "min(2 / 2, 3)", "abs(half(2))", "(if n > 0 then half(2) else 1)", "(2 / 2)")
	c.specs = "def half(k) = k / 2\ndef through(k) = half(k) + 0\ndef same(k) = k"
	c.want, c.banned = "x[i] * "+hidden, true
	if d.chance(50) {
		c.want, c.banned = d.oneOf("x[i] * ("+hidden+" as Real)", "x[i] * (half(3) as Real)", "x[i] * (half(1) as Real)", "x[half(2 * i)]", "x[i] * same(1)"), false
	}
}

// values has a numeric whose value may use a parameter, for some codes.
func (d dice) values(c *copying) {
	factor := d.oneOf("3", "3", "bias", "biased(0)")
	c.numerics = "hw-params bias = 3\ndef biased(c) = c + bias\nnumeric N: bv8 value " +
		fmt.Sprintf(d.oneOf("if code == 0 then 0 else code * %s", "if code == 77 then %s else code", "code + %s"), factor)
	c.banned = factor != "3"
}

// widenings has a type that is too wide to try whole cheaply, and may have one code that widen changes.
func (d dice) widenings(c *copying) {
	quirk := d.oneOf("", "", "if code == 4096 then -4095 else ", "if code == 4097 then 0 else ", "if code == 1 then 2 else ")
	c.numerics = "numeric N: bv13 value " + quirk + "twos(code, 13)\nnumeric F: bv16 value twos(code, 16) / 8.0\nrule up(v: Real): v as F => widen(F, v as N)"
	c.target, c.move, c.script, c.flawed = "F", "widen(F, a[i])", "rewrite up", quirk != ""
}

// duties varies what a right copy relies on beside its commands.
var duties = rapid.Custom(func(t *rapid.T) exactTrial {
	d := dice{t}
	c := copying{
		numerics: "numeric N: bv8 value twos(code, 8)", target: "N", move: "a[i]", copyAt: "0",
		params: fmt.Sprintf("n = %d", 1+d.below(4)), assumes: "1 <= n <= 4", count: "n", want: "x[i]",
	}
	c.allSizes = d.chance(35)
	c.kind = d.oneOf(strings.Fields("vacuity vacuity vacuity unread unread clashes clashes quotients quotients values widenings")...)
	map[string]func(*copying){
		"vacuity": d.vacuity, "unread": d.unread, "clashes": d.clashes, "quotients": d.quotients, "values": d.values, "widenings": d.widenings,
	}[c.kind](&c)
	return c.finish()
})
