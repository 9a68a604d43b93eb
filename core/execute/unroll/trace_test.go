package unroll_test

import (
	"math/big"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/refute"
)

func TestGoldenTracesAreRight(t *testing.T) {
	for _, c := range golden.Cases(t) {
		t.Run(c.Name, func(t *testing.T) {
			if c.Mapping == "" {
				m, sizes := golden.Load(t, "hlscnn/conv2d", c.Sizes)
				expect(t, verify(t, m, sizes, unroll.Options{Trace: c.Trace(t)}), "wrong", "computed max(-12345/16384 + ")
				return
			}
			m, sizes := golden.Load(t, c.Mapping, c.Sizes)
			for _, o := range []unroll.Options{{Trace: c.Trace(t)}, {Trace: c.Trace(t), Inputs: c.Inputs(t, m, sizes)}} {
				result := verify(t, m, sizes, o)
				expect(t, result, "right")
				if strings.Contains(strings.Join(result.Assumptions, "\n"), "packing is not checked") != (o.Inputs == nil) || result.Warnings != nil {
					t.Errorf("assumes %q, and warns %v", result.Assumptions, result.Warnings)
				}
			}
		})
	}
}

func TestEditedTraces(t *testing.T) {
	const pool, conv = "pool_max_t32_i64", "c2dplus_small" // pool has 128 loads, 3 commands and 64 reads
	type lines = []string
	replace := func(from, to string) func(lines) lines {
		return func(l lines) lines { return strings.Split(strings.Replace(strings.Join(l, "\n"), from, to, 1), "\n") }
	}
	for _, c := range []struct {
		name, of string
		edit     func(lines) lines
		inputs   bool
		want     []string
	}{
		{"configured first", pool, func(l lines) lines { return slices.Concat(l[128:130], l[:128], l[130:]) }, true, []string{"right"}},
		{"loaded and read twice", pool, func(l lines) lines { return slices.Concat(l[:5], l, l[131:140]) }, true, []string{"right"}},
		{"never loaded", pool, func(l lines) lines { return l[1:] }, false, []string{"wrong", "never loads gb[0, 0], which is to hold x[0, 0] (16 of 2048 given cells)"}},
		{"loaded late", pool, func(l lines) lines { return slices.Concat(l[:127], l[128:131], l[127:128], l[131:]) }, false, []string{"wrong", "loaded too late, by t:131"}},
		{"read early", pool, func(l lines) lines { return slices.Concat(l[:130], l[131:132], l[130:131], l[132:]) }, false, []string{"wrong", "read by t:131", "too early", "by t:132: pool("}},
		{"never read", pool, func(l lines) lines { return l[:len(l)-1] }, false, []string{"wrong", "never reads gb[63, 0], which is to hold y[15, 48]; it misses 16 of 1024"}},
		{"never started", pool, func(l lines) lines { return slices.Delete(l, 130, 131) }, false, []string{"wrong", "written by t:1:"}},
		{"loaded again", pool, func(l lines) lines { return slices.Insert(l, 9, "2,W,0x33500000,0x5") }, false, []string{"undecided", "t:10:1", "loaded again with other data, after t:1"}},
		{"rows swapped unseen", pool, func(l lines) lines { l[0], l[8] = l[0][:15]+l[8][15:], l[8][:15]+l[0][15:]; return l }, false, []string{"right"}},
		{"rows swapped", pool, func(l lines) lines { l[0], l[8] = l[0][:15]+l[8][15:], l[8][:15]+l[0][15:]; return l }, true, []string{"wrong", "t:1:1", "for x[0, 0]"}},
		{"bad padding", conv, replace("0x80000000,0xA9FF2F", "0x80000000,0x100A9FF2F"), false, []string{"wrong", "t:13:1", "the code 0x1 into host[4]", "asks for 0"}},
		{"no DMA", conv, replace("2,W,0x00800000,0x0", ""), false, []string{"wrong", "never loads spad1[0], which is to hold initial[0, 0, 0]"}},
		{"a register's alias", conv, replace("0x32000044", "0xBC"), true, []string{"right"}},
		{"DMA two bytes off", conv, replace("0x32000010,0x300", "0x32000010,0x302"), false, []string{"undecided", "from byte 2"}},
		{"DMA two bytes off, known", conv, replace("0x32000010,0x300", "0x32000010,0x302"), true, []string{"wrong"}},
		{"DMA of the image", conv, func(l lines) lines {
			return slices.Concat(l[12:46], l[9:10], lines{"2,W,0x32000010,0x0"}, l[11:12], l[46:])
		}, false, []string{"wrong", "missing initial[0, 0, 0]", "extra image[0, 0, 0]"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			of := golden.Named(t, c.of)
			m, sizes := golden.Load(t, of.Mapping, of.Sizes)
			text, err := os.ReadFile(of.Stem + ".trace")
			golden.Must(t, err)
			var o unroll.Options
			o.Trace, err = trace.Parse("t", []byte(strings.Join(c.edit(strings.Fields(string(text))), "\n")))
			if golden.Must(t, err); c.inputs {
				o.Inputs = of.Inputs(t, m, sizes)
			}
			result := verify(t, m, sizes, o)
			if expect(t, result, c.want...); result.Outcome == unroll.Wrong && !c.inputs {
				saved, err := refute.Trace(t.Context(), result.Counterexample)
				golden.Must(t, err)
				if verify(t, m, sizes, unroll.Options{Trace: saved}).Outcome == unroll.Right {
					t.Error("the saved counterexample is right")
				}
			}
		})
	}
}

func TestUnknownAddressesAreReported(t *testing.T) {
	c := golden.Named(t, "pool_max_t32_i64")
	m, sizes := golden.Load(t, c.Mapping, c.Sizes)
	commands := c.Trace(t)
	commands.Commands = append(commands.Commands, trace.Command{Kind: trace.Write, Address: 0xA0000010, Data: new(big.Int)})
	result := verify(t, m, sizes, unroll.Options{Trace: commands})
	if expect(t, result, "right"); len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0].Msg, "0xa0000010") {
		t.Errorf("the warnings are %v", result.Warnings)
	}
}

// harmless matches the fields that no golden trace's outputs depend on.
var harmless = regexp.MustCompile(`^(region\.(nvec|base\[[23])|\w+\.start|act\.scratchBase|prog\.inst\[([2-9]|1\d)|wgt_base|out_base|out_size\.channels|channel\.bias$)`)

// outputBytes simulates a trace, and gives the bytes read from the ensures' cells, or nil on a fault.
func outputBytes(t *testing.T, m *hex.Model, sizes hex.Sizes, commands *trace.Trace) (bytes []int64) {
	result, err := sim.Simulate(t.Context(), m, sizes, commands)
	if err != nil {
		return nil
	}
	words := map[int64]*big.Int{}
	for _, reply := range result.Replies {
		words[reply.Address] = reply.Data
	}
	layout := machine.New(t.Context(), m, sizes, machine.Config{})
	bus := layout.Bus()
	layout.Cells(m.Ensures[0], func(r machine.Ref) {
		address, place, _ := bus.Reach(r, 0, false)
		bytes = append(bytes, machine.Bits(words[address], 8*int(place), 8))
	})
	return bytes
}

// Each field's two lowest bits are flipped in turn.
func TestChangingAFieldIsProvedOnlyIfHarmless(t *testing.T) {
	changeFields(t, "pool_max_t32_i64", "c2d_small", "c2dplus_small")
}

// changeFields takes the cases named, or all if none is.
func changeFields(t *testing.T, names ...string) {
	for _, c := range golden.Cases(t) {
		if c.Mapping == "" || names != nil && !slices.Contains(names, c.Name) {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			m, sizes := golden.Load(t, c.Mapping, c.Sizes)
			original, decoder := c.Trace(t), machine.New(t.Context(), m, sizes, machine.Config{})
			decoder.Play(original, machine.Player{Dry: true})
			want, counts := outputBytes(t, m, sizes, original), map[unroll.Outcome]int{}
			for i, issue := range decoder.Issued {
				for _, slot := range issue.Slots {
					_, shift := decoder.Bus().Address(issue)
					for bit := range min(slot.Width, 2) {
						changed, at := &trace.Trace{Commands: slices.Clone(original.Commands)}, int(shift)+slot.Low+bit
						data := original.Commands[i].Data
						changed.Commands[i].Data = new(big.Int).SetBit(data, at, 1-data.Bit(at))
						result, name := verify(t, m, sizes, unroll.Options{Trace: changed}), issue.Command.Name+"."+slot.String()
						switch counts[result.Outcome]++; {
						case result.Outcome == unroll.Right && !slices.Equal(want, outputBytes(t, m, sizes, changed)):
							t.Errorf("bit %d of %s changes the reads, and is proved", bit, name)
						case result.Outcome != unroll.Right && harmless.MatchString(name):
							t.Errorf("bit %d of %s is harmless, and is %s", bit, name, message(result))
						}
					}
				}
			}
			if t.Log(counts); counts[unroll.Right] == 0 || counts[unroll.Wrong] == 0 {
				t.Errorf("the outcomes are %v", counts)
			}
		})
	}
}
