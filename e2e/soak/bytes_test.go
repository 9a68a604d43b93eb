package soak

import (
	"fmt"
	"math/big"
	"strings"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
)

// S has two zeros, and H is W with a point in the middle. Each type has a buffer that is given, and
// one that starts stale.
const byteHardware = `def twos(c, w) = if c >= 1 << (w - 1) then c - (1 << w) else c
numeric N: bv8 value twos(code, 8)
numeric U: bv8 value code
numeric S: bv8 value if code >= 128 then 128 - code else code
numeric W: bv16 value twos(code, 16)
numeric H: bv16 value twos(code, 16) / 256.0
fn eqN(a, b: N): Bool ideal a == b bits a == b
fn eqU(a, b: U): Bool ideal a == b bits a == b
fn eqS(a, b: S): Bool ideal a == b bits a == b || a % 128 + b % 128 == 0
fn eqW(a, b: W): Bool ideal a == b bits a == b
fn eqH(a, b: H): Bool ideal a == b bits a == b
fn gtN(a, b: N): Bool ideal a > b bits twos(a, 8) > twos(b, 8)
def low(v: W) = split(v, 0)
def pack(lo, hi: byte) = join(W, lo, hi)
buffer inN, outN: Buffer[2] of N
buffer inU, outU: Buffer[2] of U
buffer inS, outS: Buffer[2] of S
buffer inW, outW: Buffer[2] of W
buffer inH, outH: Buffer[2] of H
buffer outbyte: Buffer[2] of byte
`

var byteNumerics = []string{"N", "U", "S", "W", "H"}

func isWide(numeric string) bool { return numeric == "W" || numeric == "H" }

// A mover writes statements that only move bits, under conditions on them.
type mover struct {
	dice
	// evasions are the defs that compare codes, which a command itself may not.
	evasions []string
}

func (m *mover) cell(elem string) string {
	if elem == syntax.ByteType {
		return fmt.Sprintf("outbyte[%d]", m.below(2))
	}
	return fmt.Sprintf("%s%s[%d]", m.oneOf("in", "in", "in", "in", "out"), elem, m.below(2))
}

func (m *mover) byteOf(numeric, value string) string {
	if numeric == "W" && m.chance(20) {
		return "low(" + value + ")"
	}
	return fmt.Sprintf("split(%s, %d)", value, m.below(map[bool]int{true: 2, false: 1}[isWide(numeric)]))
}

func (m *mover) datum(elem string, depth int) string {
	other := m.oneOf(byteNumerics...)
	switch {
	case m.chance(6):
		return fmt.Sprintf("%s(%s)", elem, m.oneOf("0", "0", "1", "128"))
	case elem == syntax.ByteType:
		return m.byteOf(other, m.datum(other, max(depth-1, 0)))
	case depth == 0 || m.chance(35):
		return m.cell(elem)
	case m.chance(15):
		return fmt.Sprintf("(if %s then %s else %s)", m.same(other, m.cell(other), m.cell(other)), m.datum(elem, depth-1), m.datum(elem, depth-1))
	case !isWide(elem):
		return fmt.Sprintf("join(%s, %s)", elem, m.oneOf(m.datum(syntax.ByteType, depth-1), "split("+m.cell(elem)+", 0)"))
	case elem == "H" && m.chance(30):
		return fmt.Sprintf(m.oneOf("widen(H, %s)", "join(H, byte(0), split(%s, 0))"), m.datum("N", depth-1))
	}
	join, whole := "join("+elem+", ", m.cell(m.oneOf(elem, elem, "W", "H"))
	if elem == "W" && m.chance(30) {
		join = "pack("
	}
	return fmt.Sprintf("%s%s, %s)", join,
		m.oneOf("split("+whole+", 0)", "split("+whole+", 0)", "split("+whole+", 0)", m.datum(syntax.ByteType, depth-1)),
		m.oneOf("split("+whole+", 1)", "split("+whole+", 1)", "split("+whole+", 1)", m.datum(syntax.ByteType, depth-1)))
}

// same compares two values of a type: whole, or by one byte.
func (m *mover) same(elem, a, b string) string {
	if elem != syntax.ByteType && m.chance(55) {
		view := m.byteOf(elem, "%s")
		elem, a, b = syntax.ByteType, fmt.Sprintf(view, a), fmt.Sprintf(view, b)
	}
	if m.chance(15) {
		name := fmt.Sprint("same", len(m.evasions))
		body := m.oneOf("p == q", "!(p != q)", "let r = p in r == q", "if p == q then true else false", "(if p == q then 1 else 0) > 0")
		m.evasions = append(m.evasions, fmt.Sprintf("def inner%s(p, q: %s) = %s\ndef %[1]s(p, q: %[2]s) = inner%[1]s(p, q)\n", name, elem, body))
		return fmt.Sprintf("%s%s(%s, %s)", m.oneOf("", "inner"), name, a, b)
	}
	if elem == syntax.ByteType {
		elem = m.oneOf("N", "U", "S")
		a, b = fmt.Sprintf("join(%s, %s)", elem, a), fmt.Sprintf("join(%s, %s)", elem, b)
	}
	return fmt.Sprintf("eq%s(%s, %s)", elem, a, b)
}

func (m *mover) store(elem, target string) string {
	value := m.datum(elem, 2)
	store := target + " := " + value
	switch m.below(8) {
	case 0, 1, 2: // right only if what is compared is all of the value
		return fmt.Sprintf("if !%s { %s }", m.same(elem, value, target), store)
	case 3:
		other := m.cell(elem)
		return fmt.Sprintf("if %s { %s := %s } else { %s }", m.same(elem, value, other), target, other, store)
	case 4:
		return fmt.Sprintf("%s := %s if %s { %s }", target, m.datum(elem, 0), m.oneOf(m.same("S", "go.gate", "S(0)"), "gtN(inN[0], inN[1])"), store)
	}
	return store
}

// orLookalike is an input element or, at times, its neighbour where the two agree in a byte. That is
// the same number only if they have no other byte.
func (d dice) orLookalike(numeric string, i int64) string {
	own, other := oracle.At("x"+numeric, i), oracle.At("x"+numeric, 1-i)
	if numeric == "S" || !d.chance(20) {
		return own.String()
	}
	k := d.below(map[bool]int{true: 2, false: 1}[isWide(numeric)])
	return fmt.Sprintf("(if split(%v as %s, %d) == split(%v as %[2]s, %[3]d) then %[4]v else %[1]v)", own, numeric, k, other)
}

// claimOf spells what a cell ends with on one sample, from the inputs if it can.
func (d dice) claimOf(s sampler, data oracle.Data, got oracle.Value) string {
	for _, numeric := range byteNumerics {
		for i := range int64(2) {
			element := oracle.At("x"+numeric, i)
			x := data.Input(element).Real
			for k := 0; got.Of == syntax.ByteType && numeric != "S" && k < s.Width(numeric)/8; k++ {
				if s.Codes(numeric, x)[0]>>(8*k)&0xFF == got.Int {
					return fmt.Sprintf("split(%v as %s, %d)", element, numeric, k)
				}
			}
			for _, factor := range []*big.Rat{big.NewRat(1, 1), big.NewRat(256, 1), big.NewRat(1, 256)} {
				if got.Of != syntax.ByteType && new(big.Rat).Mul(x, factor).Cmp(s.Number(got)) == 0 {
					return fmt.Sprintf("(%s * %s) as %s", d.orLookalike(numeric, i), factor.FloatString(8), got.Of)
				}
			}
		}
	}
	return fmt.Sprintf("%s(%d)", got.Of, got.Int)
}

// byteMoves claims of a random program what the oracle saw it do on one sample.
var byteMoves = rapid.Custom(func(t *rapid.T) exactTrial {
	m := &mover{dice: dice{t}}
	var body []string
	var target oracle.Cell
	for range 1 + m.below(3)/2 {
		elem := m.oneOf("N", "U", "S", "W", "W", "H", "H", syntax.ByteType)
		target = oracle.At("out"+elem, int64(m.below(2)))
		body = append(body, m.store(elem, target.String()))
	}
	c := exactTrial{kind: map[bool]string{true: "by functions", false: "through defs"}[m.evasions == nil], flawed: m.evasions != nil}
	command := "command go at 0 { gate: [7:0] as S } {\n" + strings.Join(body, "\n") + "\n}\n"
	for _, numeric := range byteNumerics {
		c.mapping += fmt.Sprintf("input x%s: Real[2]\ngiven forall i < 2: in%[1]s[i] == x%[1]s[i] as %[1]s\n", numeric)
	}
	c.mapping += "mmio { hw_call go(gate = " + m.oneOf("0", "128", "128", "1") + ") }\n"

	// The claim comes from a twin that the checker takes, with functions for the defs.
	twin := trial{accelerator: byteHardware, mapping: c.mapping + "ensure outN[0] == N(0)"}
	for _, evasion := range m.evasions {
		for line := range strings.Lines(evasion) {
			head, _, _ := strings.Cut(line, " = ")
			if strings.HasSuffix(head, "byte)") {
				twin.accelerator += head + " = eqU(join(U, p), join(U, q))\n"
			} else {
				twin.accelerator += fmt.Sprintf("%s = eq%c(p, q)\n", head, head[len(head)-2])
			}
		}
	}
	twin.accelerator += command
	model, err := twin.load()
	if err != nil {
		panic(fmt.Sprintf("%v\n%v", err, twin))
	}
	s := newSampler(model, nil)
	data := s.sample(m.below(3))
	if err := s.Try(data, func() { s.Load(); s.Issue() }); err != nil {
		panic(fmt.Sprintf("%v\n%v", err, twin))
	}
	c.accelerator = byteHardware + strings.Join(m.evasions, "") + command
	c.mapping += fmt.Sprintf("ensure %v == %s\n", target, m.claimOf(s, data, s.Get(target)))
	return c
})
