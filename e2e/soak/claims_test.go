package soak

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const programMapping = `app-params n = %d
assume 0 <= n <= 4
input x: Real[29]
given r == 1
given s == 6
given forall i < 4: t[i] == 3 - i
given forall i < 4: d[i] == x[i] as N
given forall i < 4: e[3 - i] == x[4 + i] as N
given forall i < 4, j < 4: g[i, j] == x[8 + 4 * i + j] as N
given forall i < 4: word(i) == x[24 + i] as N
given spare == x[28] as N
mmio {
%s
}
ensure spare == x[28] as N
`

// A programTrial is a random program before anything is claimed of it.
type programTrial struct {
	body, host string
	size       int
}

// claiming puts integer claims in an assert, which can say more than an ensure, and the rest in the mapping.
func (p programTrial) claiming(asserts, clauses []string) trial {
	return trial{
		accelerator: fmt.Sprintf("%s%s\n}\nregister spare: N\ncommand test at 1 { assert %s }\n", programHardware, p.body, strings.Join(append(asserts, "true"), ", ")),
		mapping:     fmt.Sprintf(programMapping, p.size, p.host+"\nhw_call test()") + strings.Join(clauses, "\n"),
	}
}

// observe runs a program with f as a pairing function, so that each datum spells out how it was made.
// It gives the text of what each cell ends with.
func (p programTrial) observe() (ends map[string]string, safe bool) {
	c := p.claiming(nil, nil)
	c.accelerator = strings.Replace(c.accelerator, "ideal a + 2 * b", "ideal (a + b) * (a + b + 1) / 2 + b + 100", 1)
	m, err := c.load()
	if err != nil {
		panic(fmt.Sprintf("%v\n%v", err, c))
	}
	sizes, _ := m.Sizes(nil)
	state, failure := sim.Run(context.Background(), m, sizes, sim.Options{
		Inputs: func(_ string, element int64) *big.Rat { return big.NewRat(element+1, 1) },
	})
	cells := []string{"r", "s"}
	for i := range 16 {
		cells = append(cells, fmt.Sprintf("g[%d, %d]", i/4, i%4), fmt.Sprintf([]string{"t[%d]", "d[%d]", "e[%d]", "word(%d)"}[i/4], i%4))
	}
	ends = map[string]string{}
	for _, cell := range cells {
		e, _ := syntax.ParseExpr(cell)
		e, t, _ := m.Check(e, nil)
		if v, err := state.Evaluate(e); err == nil && t == hex.Int {
			ends[cell] = v.String()
		} else if err == nil && v.Value.Num().BitLen() < 400 {
			ends[cell] = spelt(v.Value.Num())
		}
	}
	return ends, failure == nil
}

func spelt(datum *big.Int) string {
	if datum.Sign() <= 0 {
		return "N(0)"
	} else if datum.BitLen() < 8 && datum.Int64() < 100 {
		return fmt.Sprintf("x[%d] as N", (datum.Int64()-1)%29)
	}
	paired, sum, b := new(big.Int).Sub(datum, big.NewInt(100)), new(big.Int), new(big.Int)
	sum.Sqrt(sum.Lsh(paired, 3).Add(sum, big.NewInt(1))).Sub(sum, big.NewInt(1)).Rsh(sum, 1)
	b.Sub(paired, b.Add(sum, big.NewInt(1)).Mul(b, sum).Rsh(b, 1))
	return fmt.Sprintf("f(%s, %s)", spelt(sum.Sub(sum, b)), spelt(b))
}

var starts, _ = programTrial{}.observe()

// programs claims of a random program what the interpreter saw it do, and half of the time spoils one or the other.
var programs = rapid.Custom(func(t *rapid.T) trial {
	d := dice{t}
	var p programTrial
	var ends map[string]string
	var changed []string
	for safe := false; !safe && d.chance(85) || len(changed) == 0 && d.chance(90) || ends == nil; {
		p = programTrial{body: d.program(), size: 1 + d.below(4), host: "hw_call go(count = n)"}
		if d.chance(15) {
			p.host = fmt.Sprintf("for %s < %s { hw_call go(count = %[1]s + 1) }", d.oneOf("k", "earlier", "r"), d.oneOf("2", "n", "n - 2"))
		}
		ends, safe = p.observe()
		changed = slices.DeleteFunc(slices.Sorted(maps.Keys(ends)), func(cell string) bool { return ends[cell] == starts[cell] })
	}
	spoilt := d.chance(50)
	spoilsProgram := spoilt && d.chance(40)
	c := p.claiming(d.claims(ends, changed, spoilt && !spoilsProgram))
	if first := strings.Count(programHardware, "\n"); spoilsProgram {
		c = d.mutated(c, acceleratorOf, func(line int) bool { return first <= line && line <= first+strings.Count(p.body, "\n") })
	}
	if d.chance(20) {
		c.script = d.guessedInvariant(c)
	}
	c.allSizes = d.chance(15)
	c.flatten = !c.allSizes && d.chance(5)
	return c
})

// claims speaks of one or two cells. An integer's denial is proved by an engine that gets any other value for it.
func (d dice) claims(ends map[string]string, changed []string, spoilt bool) (asserts, clauses []string) {
	for range 1 + d.below(2) {
		cell := d.oneOf(slices.Sorted(maps.Keys(ends))...)
		if len(changed) > 0 && d.chance(85) {
			cell = d.oneOf(changed...)
		}
		switch isInteger := !strings.Contains(ends[cell], "N"); {
		case spoilt && isInteger:
			return []string{cell + " != " + ends[cell]}, nil
		case spoilt && d.chance(40) || ends[cell] == starts[cell] && d.chance(50):
			clauses = append(clauses, "keep "+cell)
		case spoilt:
			other := ends[d.oneOf(append(changed, cell)...)]
			if !strings.Contains(other, "N") || other == ends[cell] {
				other = starts[cell]
			}
			return nil, []string{"ensure " + cell + " == " + other}
		case isInteger:
			asserts = append(asserts, cell+" == "+ends[cell])
		default:
			clauses = append(clauses, "ensure "+cell+" == "+ends[cell])
		}
	}
	return asserts, clauses
}

// guessedInvariant is true of some loops. K stands for the counter.
func (d dice) guessedInvariant(c trial) string {
	m, _ := c.load()
	loops := slices.Sorted(maps.Keys(m.LoopScopes(m.Inline())))
	if loops == nil {
		return ""
	}
	return strings.ReplaceAll("invariant K: "+d.oneOf(
		"r == 1", "s == 6", "r == K + 1", "s >= K", "K <= 2", "K > 0 ==> r == 1", "r + s == 7", "K < 0",
		"forall q < 4: t[q] <= 3 + K", "forall q < 4: q >= K ==> t[q] == 3 - q", "forall q < 4: d[q] == x[q] as N",
		"forall q < 4: q >= K ==> d[q] == x[q] as N", "forall q < min(K, 4): d[q] == e[q]", "forall q < min(K, 4): e[q] == x[q] as N",
		"forall q < 4: word(q) == x[24 + q] as N", "d[0] == reduce q < min(K, 4) (a = x[0] as N): f(a, e[q])",
	), "K", d.oneOf(loops...))
}
