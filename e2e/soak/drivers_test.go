package soak

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/soak/oracle"
)

const driverHardware = `def s8(c) = if c >= 128 then c - 256 else c
numeric N: bv8 value s8(code)
fn plus(a, b: N): N ideal a + b bits a + b within abs(ideal) < 128
fn gt(a, b: N): Bool ideal a > b bits s8(a) > s8(b)
buffer dram, spad, out: Buffer[8] of N
bus word = 1
window dram at 0x100 write
window spad at 0x200 write
window out at 0x300 read write
command clear at 0 { first: [3:0], n: [7:4] } { for i < clear.n { spad[clear.first + i] := 0 } }
command dma at 1 { first: [3:0], n: [7:4], source: [11:8] } { for i < dma.n { spad[dma.first + i] := dram[dma.source + i] } }
command total at 2 { first: [3:0] } {
  %s
  out[total.first] := plus(plus(spad[0], spad[1]), plus(spad[2], spad[3]))
}
`

const driverMapping = `input x: Real[%d]
given forall i < 4: spad[i] == (if i < %[1]d then x[i] else 0) as N
mmio { hw_call total() }
ensure out[0] == (sum i < %[1]d: x[i]) as N
keep forall i < 8 where i > 0: out[i]
`

// The addresses of the commands and the windows.
const (
	clearAt, dmaAt, totalAt  = 0, 1, 2
	dramAt, spadAt, resultAt = 0x100, 0x200, 0x300
)

// An access is a line of a trace. Its data are a constant, or the input element of that number.
type access struct {
	kind          trace.Kind
	address, data int64
	isInput       bool
}

func put(address, data int64) access { return access{kind: trace.Write, address: address, data: data} }

// A driver is a trace with the inputs left open.
type driver struct {
	trial
	inputs   int64
	accesses []access
	// guards counts the first accesses, in which the host writes kept cells.
	guards int
	spoilt bool
}

// loads fills the scratchpad: element by element or by DMA, with its padding cleared before or after.
func (d dice) loads(n int64) (all []access) {
	zero := func(first, count int64) (zeros []access) {
		switch source := 4 + first; d.below(3) {
		case 0:
			return []access{put(clearAt, first|count<<4)}
		case 1:
			for i := range count {
				zeros = append(zeros, put(spadAt+first+i, 0))
			}
			return zeros
		default:
			for i := range count {
				zeros = append(zeros, put(dramAt+source+i, 0))
			}
			return append(zeros, put(dmaAt, first|count<<4|source<<8))
		}
	}
	for first := int64(0); first < n; {
		count, direct := 1+int64(d.below(int(n-first))), d.chance(30)
		for i := first; i < first+count; i++ {
			all = append(all, access{trace.Write, map[bool]int64{true: spadAt, false: dramAt}[direct] + i, i, true})
		}
		for range map[bool]int{false: 1 + d.below(5)/4}[direct] {
			all = append(all, put(dmaAt, first|count<<4|first<<8))
		}
		first += count
	}
	switch d.below(3) {
	case 0:
		return append(zero(0, 4), all...)
	case 1:
		return append(zero(n, 4-n), all...)
	}
	return append(all, zero(n, 4-n)...)
}

// drivers are right as they are made, and half of them are then spoilt, which may be harmless.
var drivers = rapid.Custom(func(t *rapid.T) driver {
	d := dice{t}
	c := driver{inputs: 1 + int64(d.below(4)), guards: d.below(3), spoilt: d.chance(50)}
	c.accelerator = fmt.Sprintf(driverHardware, d.oneOf("", "", "assert gt(plus(spad[0], N(1)), spad[0])", "if gt(spad[0], spad[1]) { out[0] := spad[2] }"))
	c.mapping = fmt.Sprintf(driverMapping, c.inputs)
	for range c.guards {
		c.accesses = append(c.accesses, put(resultAt+1+int64(d.below(7)), 0xA5))
	}
	c.accesses = slices.Concat(c.accesses, d.loads(c.inputs), []access{put(totalAt, 0), {kind: trace.Read, address: resultAt}})
	if at := c.guards + d.below(len(c.accesses)-c.guards); c.spoilt {
		switch other := c.guards + d.below(len(c.accesses)-c.guards); d.below(5) {
		case 0:
			c.accesses = slices.Delete(c.accesses, at, at+1)
		case 1:
			c.accesses[at], c.accesses[other] = c.accesses[other], c.accesses[at]
		case 2:
			c.accesses = slices.Insert(c.accesses, max(at, other), put(int64(d.below(3)), int64(d.below(3)|d.below(2)<<4)))
		case 3:
			c.accesses[at].address ^= map[bool]int64{true: 1}[c.accesses[at].address >= dramAt]
		default:
			c.accesses[at].data ^= map[bool]int64{false: 1 << (4 * d.below(2))}[c.accesses[at].isInput]
		}
	}
	return c
})

func (a access) with(x []int64) int64 {
	if a.isInput {
		return x[a.data] & 0xFF
	}
	return a.data
}

func (c driver) text(x []int64) string {
	var text strings.Builder
	for _, a := range c.accesses {
		fmt.Fprintf(&text, "0,%c,%#x,%#x\n", a.kind, a.address, a.with(x))
	}
	return text.String()
}

// fault runs the driver on samples, each with its own inputs in the trace.
func (c driver) fault(s sampler) error {
	for round := range samples {
		data, x := s.sample(round), make([]int64, c.inputs)
		for i := range c.inputs {
			x[i] = data.Input(oracle.At("x", i)).Real.Num().Int64()
		}
		err := s.Try(data, func() {
			kept, reads := s.Kept(), map[oracle.Cell]oracle.Value{}
			for i, a := range c.accesses {
				if a.kind == trace.Read {
					maps.Copy(reads, s.Read(a.address))
				} else if s.Write(a.address, a.with(x)); i < c.guards {
					kept = s.Kept()
				}
			}
			s.Judge(kept, reads)
		})
		if err != nil {
			return fmt.Errorf("with x = %v, %w", x, err)
		}
	}
	return nil
}

// tryDriver verifies a trace. Only with its inputs can Bolt see a fault in the packing, and a spoilt
// trace that computes the right sum may still break a given.
func (l *lab) tryDriver(c driver, x []int64, withInputs bool) (string, error) {
	m, err := c.load()
	if err != nil {
		return "", err
	}
	var options unroll.Options
	if options.Trace, err = trace.Parse("driver.csv", []byte(c.text(x))); err != nil {
		return "", err
	}
	if withInputs {
		options.Inputs = host.Inputs{"x": x}
	}
	verdict, err := l.verify(m, nil, options, nil)
	switch fault := c.fault(newSampler(m, nil)); {
	case err != nil:
		return "", err
	case fault != nil && !c.spoilt:
		return "", errors.Join(errors.New("the campaign made a wrong driver"), fault)
	case verdict.Outcome() == kernel.Refuted && !c.spoilt:
		return "", fmt.Errorf("FALSE REFUTATION: %s %q", verdict.Findings[0].Summary, verdict.Findings[0].Details)
	case verdict.Outcome() == kernel.Proved && fault != nil && withInputs:
		return "", fmt.Errorf("FALSE PROOF: %w", fault)
	case fault != nil:
		return "wrong, " + verdict.Outcome().String(), nil
	}
	return map[bool]string{true: "harmless, ", false: "right, "}[c.spoilt] + verdict.Outcome().String(), nil
}

func tryDrivers(t *testing.T, cases int) {
	l := newLab(t)
	l.each(cases, func(seed int) error {
		// The data differ from each other and from every constant of a trace, or a misplaced one would not show.
		c, withInputs := drivers.Example(seed), seed%3 > 0
		x := []int64{5, -7, 11, 23}[:c.inputs]
		result, err := l.tryDriver(c, x, withInputs)
		if err != nil {
			return fmt.Errorf("%w\nwith --inputs: %v\n%v-- driver.csv --\n%s", err, withInputs, c.trial, c.text(x))
		}
		l.count(map[bool]string{true: "with inputs", false: "without"}[withInputs], result)
		return nil
	})
	l.report()
	l.mustBeSharp(cases, rightProved, refuted)
}

func TestDriversInBits(t *testing.T) { tryDrivers(t, 200) }
