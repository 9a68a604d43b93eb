package soak

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// The multiplier looks at the low bits of its amount.
const callHardware = `def s16(c) = if c >= 32768 then c - 65536 else c
def fits(k) = 0 <= k && k < LIMIT
numeric Q: bv16 value s16(code)
fn times(a: Q, k: Int): Q
  ideal a * k
  bits BITS
  within WITHIN
def scaled(a: Q, k: Int) = times(a, k)
rule use-times(a: Real, k: Int): (a * k) as Q => times(a as Q, k)
buffer mem: Buffer[8] of Q
register held: u20
command scale at 0 { n: [3:0], k: [27:8] } {
  held := scale.k
  for i < scale.n { mem[i] := CALL }
}
`

const callMapping = `app-params n = %d, k = %d
assume 1 <= n <= 4, 0 <= k <= %d
input x: Real[n]
spec y = map i < n: x[i] * %s
given forall i < n: mem[i] == x[i] as Q
mmio { hw_call scale(n = n, k = k) }
ensure forall i < n: mem[i] == y[i] as Q
`

// calls gives a function an integer from a constant, a parameter, a register or a counter. It may lie
// outside the within, or be one at which the bits are not what the ideal says.
var calls = rapid.Custom(func(t *rapid.T) exactTrial {
	d := dice{t}
	c := exactTrial{kind: "honest"}
	limit := 4 << d.below(2)
	k := d.below(limit + 2)
	most := max(k, limit-4+d.below(6))
	bits := "s16(a) * (k % LIMIT)"
	within := d.oneOf("0 <= k < LIMIT && abs(ideal) < 32768", "abs(ideal) < 32768 && fits(k)", "k >= 0 && abs(a) < 2000 && k < LIMIT")
	if d.chance(30) {
		rare := 300 + d.below(30000)
		c.kind, c.flawed, within = "dishonest", true, "abs(ideal) < 32768"
		bits = fmt.Sprintf(d.oneOf("if k == %d then 0 else s16(a) * k", "s16(a) * (if k == %d then k - 1 else k)"), rare)
		k = rare + d.below(3) - 1
		most = k
	}
	constant := fmt.Sprint(k)
	amount := [][2]string{{"scale.k", "k"}, {"held", "k"}, {constant, constant}, {"scale.k + i", "(k + i)"}, {"scale.k - 1", "(k - 1)"}}[d.below(5)]
	if d.chance(10) {
		amount[1] = "(k + 1)"
	}
	call := fmt.Sprintf(d.oneOf("times(mem[i], %s)", "scaled(mem[i], %s)", "let by = %s in times(mem[i], by)"), amount[0])
	if d.chance(15) { // the call that would break the duty is never made
		call = fmt.Sprintf("if %s > 40000 then times(mem[i], 40001) else %s", amount[0], call)
	}
	c.accelerator = strings.NewReplacer("BITS", bits, "WITHIN", within, "CALL", call).Replace(callHardware)
	c.accelerator = strings.ReplaceAll(c.accelerator, "LIMIT", fmt.Sprint(limit))
	c.mapping = fmt.Sprintf(callMapping, 1+d.below(3), k, most, amount[1])
	c.script, c.allSizes = "rewrite push-casts\nrewrite use-times", d.chance(35)
	return c
})
