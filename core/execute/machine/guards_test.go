package machine_test

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
	"github.com/bolt-prover/bolt/e2e/golden"
)

const hardware = `
numeric N: bv8 value code
fn add(a, b: N): N ideal a + b bits a + b
fn less(a, b: N): Bool ideal a < b bits a < b
buffer v: Buffer[8] of N
buffer ids: Buffer[4] of u8
register r: u4
numeric Wide: bv32 value code
register wide: u32
command set at 4 { n: [3:0] }
`

// A guard is tried twice: with each $ replaced by bad, when it must stop the run, and by good, when nothing may.
type guard struct {
	name string
	// more is added to the accelerator, body is its command go, and claims are added to the mapping.
	more, body, mmio, claims string
	// trace, if not empty, is played in place of the mmio block.
	trace     string
	bad, good string
	kind      machine.Kind
	says      string
	config    machine.Config
	inBits    bool
}

func (g guard) run(ctx context.Context, t *testing.T, value string) error {
	fill := strings.NewReplacer("$", value).Replace
	if !strings.Contains(g.claims, "ensure") {
		g.claims += " ensure v[0] == x[0] as N"
	}
	model, sizes := golden.Mapping(t, fill(hardware+g.more+"\ncommand go at 0 { "+g.body+" }"),
		fill("input x: Real[2], id: Int[1] given forall i < 2: v[i] == x[i] as N\n"+g.claims+"\nmmio { "+g.mmio+" hw_call go() }"))
	_, unreached := machine.CommandsAreReached(ctx, model, sizes)
	if err := cmp.Or(unreached, machine.Survey(ctx, model, sizes, model.MMIO.Body, false), machine.ComparesACell(ctx, model, sizes)); err != nil {
		return err
	}
	m := machine.New(ctx, model, sizes, g.config)
	return m.Try(func() {
		if g.inBits {
			m.Play(g.commands(t, fill), machine.Player{})
			return
		}
		store := term.NewStore(m)
		store.Inputs = func(input int, _ int64) *precision.Domain {
			return precision.Of(model.Format([]string{"N", "Wide"}[input]))
		}
		forms := term.NewNormalizer(store, m.Step)
		m.Reals, m.Input, m.Holds, m.Span = store, store.Input, forms.Holds, forms.Span
		m.First = func(cell machine.Ref) machine.Value {
			if hex.ElemType(cell.Elem) == hex.Int {
				return 0
			}
			return store.Stale(cell)
		}
		var goals []machine.Goal
		if g.trace != "" {
			goals = m.RunTrace(g.commands(t, fill), nil)
		} else {
			goals = m.Run(nil)
		}
		for _, goal := range goals {
			m.Want(goal)
		}
	})
}

func (g guard) commands(t *testing.T, fill func(string) string) *trace.Trace {
	commands, err := trace.Parse("t", []byte("2,"+strings.ReplaceAll(fill(g.trace), " ", "\n2,")))
	golden.Must(t, err)
	return commands
}

func try(t *testing.T, guards []guard) {
	for _, g := range guards {
		t.Run(g.name, func(t *testing.T) {
			err := g.run(t.Context(), t, g.bad)
			if fault := machine.AsFault(err); fault == nil || fault.Kind != g.kind || !strings.Contains(fault.Msg, g.says) {
				t.Errorf("with %s: got %#v, want the kind %d and %q", g.bad, err, g.kind, g.says)
			}
			if err := g.run(t.Context(), t, g.good); err != nil {
				t.Errorf("with %s: %v", g.good, err)
			}
		})
	}
}

func TestDutiesOfTheHardware(t *testing.T) {
	const shift = "fn up(a: N, n: Int): N ideal a * pow2(n) within n <= 3 && ideal < 256"
	try(t, []guard{
		{name: "a read past the end", body: "v[2] := v[$]", bad: "8", good: "7", kind: machine.Bounds, says: "v[8] is out of bounds"},
		{name: "a store before the start", body: "r := $ v[r - 3] := v[0]", bad: "2", good: "3", kind: machine.Bounds, says: "v[-1]"},
		{name: "an address that is data", claims: "given ids[0] == id[0] % $", body: "v[2] := v[ids[0]]", bad: "9", good: "8", kind: machine.Bounds, says: "out of bounds"},
		{name: "a divisor", body: "r := $ r := 6 / r", bad: "0", good: "1", kind: machine.Arithmetic, says: "cannot compute"},
		{name: "a shift", body: "r := $ r := 1 << (r - 1)", bad: "0", good: "1", kind: machine.Arithmetic, says: "cannot compute"},
		{name: "a field too large", mmio: "hw_call set(n = 8 + $)", bad: "8", good: "7", kind: machine.Field, says: "does not fit the field set.n"},
		{name: "a negative field", mmio: "hw_call set(n = 1 - $)", bad: "2", good: "1", kind: machine.Field, says: "does not fit"},
		{name: "an assertion", body: "r := $ assert r < 5", bad: "5", good: "4", kind: machine.Assertion, says: "r < 5"},
		{name: "an assertion on data", body: "assert !less(v[0], v[$])", bad: "1", good: "0", kind: machine.Assertion, says: "is false"},
		{name: "a counter", body: "r := 0 for i < $ where r by i { r := r + 1 }", bad: "17", good: "16", kind: machine.Counter, says: "is false"},
		{name: "an invariant", body: "for i < 4 invariant i <= $ { }", bad: "3", good: "4", kind: machine.Invariant, says: "is false", config: machine.Config{Invariants: true}},
		{name: "two writes", body: "par-for i < 2 { v[4 + $ * i] := v[0] }", bad: "0", good: "1", kind: machine.Race, says: "writes too"},
		{name: "a read and a write", body: "par-for i < 2 { v[4 + i] := v[$ + i] }", bad: "3", good: "2", kind: machine.Race, says: "races"},
		{name: "a setting", more: shift, body: "v[2] := up(v[0], $)", bad: "4", good: "3", kind: machine.Setting, says: "n <= 3 is false", config: machine.Config{Settings: true}},
	})
}

func TestDutiesOfTheMapping(t *testing.T) {
	try(t, []guard{
		{name: "a spec out of bounds", claims: "ensure v[0] == x[$] as N", bad: "2", good: "1", kind: machine.Bounds, says: "x[2] is out of bounds"},
		{name: "a computed tensor out of bounds", claims: "spec y = map i < 2: x[i] ensure v[0] == y[$] as N", bad: "2", good: "1", kind: machine.Bounds, says: "the index 2"},
		{name: "an element that nothing reads", claims: "spec y = map i < $: x[i] ensure v[0] == y[0] as N", bad: "3", good: "2", kind: machine.Bounds, says: "x[2]", config: machine.Config{Eager: true}},
		{name: "a cell given twice", claims: "given v[$] == x[0] as N", bad: "1", good: "2", kind: machine.Vacuous, says: "share the cell v[1]"},
		{name: "a given that cannot hold", claims: "given r == $", bad: "16", good: "15", kind: machine.Vacuous, says: "cannot hold 16"},
		{name: "nothing compared", claims: "ensure forall i < 2 where i >= $: v[i] == x[i] as N", bad: "2", good: "1", kind: machine.Vacuous, says: "no ensure compares"},
		{name: "a division by zero", claims: "ensure v[0] == (x[0] / $) as N", bad: "0.0", good: "1.0", kind: machine.Undefined, says: "divided by zero"},
		{name: "a cast with no code", claims: "ensure v[0] == add(N(1), $ as N)", bad: "0.5", good: "1.0", kind: machine.Undefined, says: "to have a code", config: machine.Config{ExactCasts: true}},
	})
}

func TestDutiesOfTheBus(t *testing.T) {
	const bus = "bus word = 2 window v at 0x100 read write "
	try(t, []guard{
		{name: "two commands at one address", more: "command other at $", mmio: "hw_call other()", bad: "4", good: "8", kind: machine.BadInput, says: "both claim the address 0x4"},
		{name: "a command on a window", more: bus + "command other at $", mmio: "hw_call other()", bad: "0x106", good: "0x107", kind: machine.BadInput, says: "both claim"},
		{name: "a command that decodes elsewhere", more: "bus decode = address % 16 command other at $", mmio: "hw_call other()", bad: "24", good: "8", kind: machine.BadInput, says: "does not reach other"},
		{name: "a word of no bytes", more: "bus word = $", trace: "W,0x0,0x0", inBits: true, bad: "0", good: "1", kind: machine.BadInput, says: "a bus word has"},
		{name: "a window on no slice", more: "buffer w: Buffer[2, 2] of N bus word = 2 window w[p < $] at 0x100 + 16 * p write", trace: "W,0x0,0x0", inBits: true, bad: "3", good: "2", kind: machine.BadInput, says: "out of bounds"},
		{name: "a negative shift", more: "bus word = 2 bus shift = $", trace: "W,0x4,0x0", inBits: true, bad: "0 - 1", good: "1", kind: machine.BadInput, says: "bus shift is -1"},
		{name: "data wider than the bus", more: bus, trace: "W,0x100,$", inBits: true, bad: "0x10000", good: "0xffff", kind: machine.BadInput, says: "17 bits"},
		{name: "a fn with no bits", more: "fn same(a: N): N ideal a $", body: "v[0] := same(v[0])", trace: "W,0x0,0x0", inBits: true, bad: "", good: "bits a", kind: machine.BadInput, says: "no bits clause"},
		{name: "an output that is never read", more: bus, trace: "W,0x0,0x0 R,$,0x0", bad: "0x102", good: "0x100", kind: machine.Unread, says: "never reads v[0]"},
	})
}

func TestWhatDependsOnDataIsLeftUndecided(t *testing.T) {
	try(t, []guard{
		{name: "a bound", body: "r := 1 if less(v[0], v[1]) { r := $ } for i < r { }", bad: "2", good: "1", kind: machine.Undecided, says: "the bound r depends"},
		{name: "two tensors", claims: "spec y = if $ < 1.0 then x else map i < 2: x[0] ensure v[0] == y[0] as N", bad: "x[1]", good: "0.5", kind: machine.Undecided, says: "two whole tensors"},
		{name: "a wide address", more: "buffer big: Buffer[1 << 24] of N", claims: "given wide == id[0] % $", body: "v[2] := big[wide]", bad: "(1 << 24)", good: "16", kind: machine.Undecided, says: "may reach over"},
	})
}

func TestLimits(t *testing.T) {
	try(t, []guard{
		{name: "steps", body: "for i < $ { r := i }", bad: "1001", good: "900", kind: machine.Limit, says: "over 1000 steps", config: machine.Config{MaxSteps: 1000}},
		{name: "a loop that would never end", body: "for i < $ { r := i }", bad: "1 << 50", good: "50", kind: machine.Limit, says: "would take the run over"},
		{name: "an integer", body: "wide := $ r := wide * wide * wide", bad: "1 << 30", good: "1 << 20", kind: machine.Limit, says: "cannot compute"},
		{name: "a power", claims: "ensure v[0] == (x[0] * pow2($)) as N", bad: "100000", good: "100", kind: machine.Limit, says: "pow2(100000)"},
		{name: "a real", claims: "ensure v[0] == (reduce i < $ (p = 3.0): p * p) as N", bad: "20", good: "10", kind: machine.Limit, says: "grows past"},
		{name: "a buffer", more: "buffer big: Buffer[1 << 30, 1 << $] of N", body: "big[0, 0] := v[0]", bad: "30", good: "3", kind: machine.Limit, says: "2^56 elements"},
		{name: "a clause", more: "buffer big: Buffer[1 << 30] of N", claims: "keep forall i < $: big[i]", bad: "1 << 30", good: "30", kind: machine.Limit, says: "names over"},
		{name: "nested elements", claims: "ensure v[0] == (reduce i < $ (a = x): map k < 2: a[k])[0] as N", bad: "300000", good: "30", kind: machine.Limit, says: "nested over"},
	})
}

func TestARunEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	long := guard{body: "for i < $ { r := i }", config: machine.Config{Progress: func(int64) { cancel() }}}
	if err := long.run(ctx, t, "1 << 28"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestATensorThatIsTooLargeToList(t *testing.T) {
	model, sizes := golden.Mapping(t, hardware, "spec few = map i < 3: 0.5 spec many = map i < 1 << 30: 0.5 mmio { } ensure r == 0")
	m := machine.New(t.Context(), model, sizes, machine.Config{})
	m.Reals = term.NewStore(m)
	for name, refused := range map[string]bool{"few": false, "many": true} {
		if fault := machine.AsFault(m.Try(func() { m.Evaluate(syntax.Ref(name)) })); (fault != nil && fault.Kind == machine.Limit) != refused {
			t.Errorf("%s: %v", name, fault)
		}
	}
}
