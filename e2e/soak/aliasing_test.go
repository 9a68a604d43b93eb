package soak

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// These loops read and write one buffer at overlapping places, which a kernel may reorder only where that cannot show.

const aliasingHardware = `def twos(code, width) = if code >= 1 << (width - 1) then code - (1 << width) else code
def wrap16(n: Real) = (n + 0x8000) % 0x10000 - 0x8000
numeric I8: bv8
  value twos(code, 8)
numeric I16: bv16
  value twos(code, 16)
fn add(a, b: I16): I16
  ideal wrap16(a + b)
  bits a + b
fn mac(s: I16, a, b: I8): I16
  ideal wrap16(s + a * b)
  bits s + twos(a, 8) * twos(b, 8)
buffer factors: Buffer[24] of I8
register cursor: u8
`

const aliasedCells = 24

// A mixture is a sum of the inputs' elements and their products, each so many times.
type mixture map[string]int

func (m mixture) plus(other mixture) mixture {
	sum := maps.Clone(m)
	for name, times := range other {
		sum[name] = (sum[name] + times) % 0x10000
	}
	return sum
}

// An aliasing draws statements, as text and as what they do when run in order.
type aliasing struct {
	*rand.Rand
	mem    [aliasedCells]mixture
	cursor int
	// columns is the length of the rows of mem, which may have just one.
	columns int
}

type (
	counters     []int
	drawn[T any] struct {
		text string
		run  func(counters) T
	}
)

func (a *aliasing) place(depth int) drawn[int] {
	base, steps, usesCursor, divisor := 4+a.IntN(8), make([]int, depth), a.IntN(10) == 0, []int{1, 1, 1, 1, 2, 3}[a.IntN(6)]
	text := fmt.Sprint(base)
	for k := range steps {
		steps[k] = []int{0, 0, 1, 1, 1, -1, 2, 3, 4}[a.IntN(9)]
		text += fmt.Sprintf(" + %d * i%d", steps[k], k)
	}
	if usesCursor {
		text += " + cursor"
	}
	return drawn[int]{fmt.Sprintf("(%s + 48) / %d %% 24", text, divisor), func(at counters) int {
		n := base + 48
		for k, step := range steps {
			n += step * at[k]
		}
		if usesCursor {
			n += a.cursor
		}
		return n / divisor % aliasedCells
	}}
}

// cell is a place in mem. Where that has several rows, each index follows a few counters.
func (a *aliasing) cell(depth int) drawn[int] {
	if a.columns == aliasedCells {
		place := a.place(depth)
		return drawn[int]{"0, " + place.text, place.run}
	}
	index := func(size int) drawn[int] {
		base, counter, step := a.IntN(2), a.IntN(max(depth, 1)), []int{0, 1, 1, 1, 2}[a.IntN(5)]
		if depth == 0 {
			return drawn[int]{fmt.Sprint(base), func(counters) int { return base }}
		}
		return drawn[int]{fmt.Sprintf("(%d + %d * i%d) %% %d", base, step, counter, size), func(at counters) int { return (base + step*at[counter]) % size }}
	}
	row, column := index(aliasedCells/a.columns), index(a.columns)
	return drawn[int]{row.text + ", " + column.text, func(at counters) int { return a.columns*row.run(at) + column.run(at) }}
}

func (a *aliasing) product(left, right drawn[int], at counters) mixture {
	return mixture{fmt.Sprintf("w[%d] * w[%d]", left.run(at), right.run(at)): 1}
}

func (a *aliasing) block(depth int) drawn[bool] {
	var texts []string
	var all []drawn[bool]
	for range 1 + a.IntN(2) {
		all = append(all, a.statement(depth))
		texts = append(texts, all[len(all)-1].text)
	}
	return drawn[bool]{strings.Join(texts, "\n"), func(at counters) bool {
		for _, s := range all {
			s.run(at)
		}
		return true
	}}
}

func (a *aliasing) statement(depth int) drawn[bool] {
	to, from, other, low, high := a.cell(depth), a.cell(depth), a.cell(depth), a.place(depth), a.place(depth)
	if a.IntN(3) == 0 {
		from = to
	}
	does := func(run func(counters), format string, args ...any) drawn[bool] {
		return drawn[bool]{fmt.Sprintf(format, args...), func(at counters) bool { run(at); return true }}
	}
	switch kind, n := a.IntN(12), 1+a.IntN(4); {
	case depth == 0 || kind < 4 && depth < 3:
		body := a.block(depth + 1)
		return does(func(at counters) {
			for i := range n {
				body.run(append(slices.Clip(at), i))
			}
		}, "%s i%d < %d {\n%s\n}", []string{"for", "for", "for", "for", "par-for"}[a.IntN(5)], depth, n, body.text)
	case kind == 4:
		body := a.block(depth)
		return does(func(at counters) {
			if low.run(at) < high.run(at) {
				body.run(at)
			}
		}, "if %s < %s {\n%s\n}", low.text, high.text, body.text)
	case kind == 5:
		return does(func(at counters) { a.cursor = low.run(at) }, "cursor := %s", low.text)
	case kind < 8:
		return does(func(at counters) { a.mem[to.run(at)] = a.mem[from.run(at)] }, "mem[%s] := mem[%s]", to.text, from.text)
	case kind < 10:
		return does(func(at counters) { a.mem[to.run(at)] = a.mem[from.run(at)].plus(a.mem[other.run(at)]) }, "mem[%s] := add(mem[%s], mem[%s])", to.text, from.text, other.text)
	default:
		left, right, total := a.place(depth+1), a.place(depth+1), fmt.Sprint("s", a.Uint32())
		return does(func(at counters) {
			sum := a.mem[from.run(at)]
			for i := range n {
				sum = sum.plus(a.product(left, right, append(slices.Clip(at), i)))
			}
			a.mem[to.run(at)] = sum
		}, "var %s: I16 = mem[%s]\nfor i%d < %d { %[1]s := mac(%[1]s, factors[%[5]s], factors[%[6]s]) }\nmem[%[7]s] := %[1]s", total, from.text, depth, n, left.text, right.text, to.text)
	}
}

func (a *aliasing) mapping() string {
	text := `require bits
input x: Int[24], w: Int[24]
given forall i < 24: mem[i / columns(), i % columns()] == x[i] as I16
given forall i < 24: factors[i] == w[i] as I8
mmio { hw_call go() }
`
	for i, cell := range a.mem {
		var summands []string
		for _, name := range slices.Sorted(maps.Keys(cell)) {
			summands = append(summands, fmt.Sprintf("%d * %s", cell[name], name))
		}
		text += fmt.Sprintf("ensure mem[%d, %d] == wrap16(%s) as I16\n", i/a.columns, i%a.columns, strings.Join(summands, " + "))
	}
	return text
}

// sameInBits runs a command on random bits in bulk, and by the machine alone.
func sameInBits(t *testing.T, m *hex.Model, seed uint64) error {
	var outcomes [2]string
	for k := range outcomes {
		run, random := machine.New(t.Context(), m, nil, machine.Config{}), rand.New(rand.NewPCG(seed, 0))
		set := run.Preset
		if k == 1 {
			set = bulk.New(run, sim.NewBits(run)).SetCode
		}
		for i := range int64(aliasedCells) {
			set(machine.Ref{Memory: run.Memory("mem"), Cell: i}, random.Int64N(1<<16))
			set(machine.Ref{Memory: run.Memory("factors"), Cell: i}, random.Int64N(1<<8))
		}
		if fault := machine.AsFault(run.Try(run.RunHost)); fault != nil {
			outcomes[k] = fmt.Sprint("a fault of kind ", fault.Kind)
			continue
		}
		for i := range int64(aliasedCells) {
			outcomes[k] += fmt.Sprint(run.Load(machine.Ref{Memory: run.Memory("mem"), Cell: i}), " ")
		}
	}
	if outcomes[0] != outcomes[1] {
		return fmt.Errorf("the machine leaves %s, but bulk leaves %s", outcomes[0], outcomes[1])
	}
	return nil
}

func (l *lab) tryAliasing(seed int) error {
	a := &aliasing{Rand: rand.New(rand.NewPCG(uint64(seed), 15)), columns: []int{aliasedCells, 6}[seed/4%2]}
	for i := range a.mem {
		a.mem[i] = mixture{fmt.Sprintf("x[%d]", i): 1}
	}
	body := a.block(0)
	body.run(nil)
	isTwin := seed%4 == 0
	if cell := a.IntN(aliasedCells); isTwin {
		a.mem[cell] = a.mem[cell].plus(mixture{fmt.Sprintf("x[%d]", a.IntN(aliasedCells)): 1})
	}
	mem := fmt.Sprintf("def columns() = %d\nbuffer mem: Buffer[%d, %[1]d] of I16\n", a.columns, aliasedCells/a.columns)
	m, _ := golden.Mapping(l.t, aliasingHardware+mem+"command go at 0 {\ncursor := 0\n"+body.text+"\n}\n", a.mapping())
	_, err := l.verify(m, nil, unroll.Options{Hasty: true}, func(v kernel.Verdict) error {
		isRace := len(v.Findings) > 0 && strings.Contains(v.Findings[0].Summary, "races")
		if l.count(v.Outcome().String(), map[bool]string{true: "a race"}[isRace]); isTwin && v.Outcome() == kernel.Proved || !isTwin && !isRace && v.Outcome() == kernel.Refuted {
			return fmt.Errorf("WRONG VERDICT: %v %v", v.Outcome(), v.Findings)
		}
		return nil
	})
	if err = errors.Join(err, sameInBits(l.t, m, a.Uint64())); err != nil {
		return fmt.Errorf("%w\n%s", err, body.text)
	}
	return nil
}

func alias(t *testing.T, cases int) {
	l := newLab(t)
	l.each(cases, l.tryAliasing)
	l.report()
	l.mustBeSharp(cases, "proved", "refuted", "a race")
}

func TestAliasingLoops(t *testing.T) { alias(t, 150) }
