package sim_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
)

func lines(s sim.Simulation) string {
	var text strings.Builder
	for _, reply := range s.Replies {
		fmt.Fprintln(&text, reply)
	}
	return text.String()
}

func TestTracesGiveTheExpectedReads(t *testing.T) {
	var stems []string
	for _, c := range golden.Cases(t) {
		stems = append(stems, c.Stem)
	}
	upstream, _ := filepath.Glob(golden.Path("../shared/hardware/*/upstream_*.trace"))
	for _, file := range upstream {
		stems = append(stems, strings.TrimSuffix(file, ".trace"))
	}
	for _, stem := range stems {
		t.Run(filepath.Base(stem), func(t *testing.T) {
			m, sizes := golden.Load(t, filepath.Base(filepath.Dir(stem)), nil)
			got, err := sim.Simulate(t.Context(), m, sizes, golden.Case{Stem: stem}.Trace(t))
			golden.Must(t, err)
			want, err := os.ReadFile(stem + ".expected")
			golden.Must(t, err)
			if diff := cmp.Diff(string(want), lines(got)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestHashesInPlaceOfTheNumericsGiveOutputMix(t *testing.T) {
	dir := t.TempDir()
	golden.Must(t, os.CopyFS(dir, os.DirFS(golden.Path("e2e/testdata/hardware/hlscnn-mix"))))
	text, err := accelerators.Files.ReadFile("hlscnn/hlscnn.hex")
	golden.Must(t, err)
	m, err := golden.LoadText(t, dir, string(text))
	golden.Must(t, err)
	sizes, err := m.Sizes(nil)
	golden.Must(t, err)
	for _, c := range golden.Cases(t) {
		if !strings.HasPrefix(c.Name, "c2d") {
			continue
		}
		var want struct {
			Mix [][][]int16 `json:"output_mix"`
		}
		data, err := os.ReadFile(c.Stem + ".json")
		golden.Must(t, err)
		golden.Must(t, json.Unmarshal(data, &want))
		got, err := sim.Simulate(t.Context(), m, sizes, c.Trace(t))
		golden.Must(t, err)
		if len(want.Mix) != int(c.Sizes["filters"]) {
			t.Fatalf("%s has %d planes", c.Name, len(want.Mix))
		}
		for f, plane := range want.Mix {
			for y, row := range plane {
				for x, code := range row {
					word := got.Replies[(f/8*len(plane)+y)*len(row)+x].Data
					if lane := int16(machine.Bits(word, 16*(f%8), 16)); lane != code {
						t.Fatalf("%s: output %d, %d, %d is %d, not %d", c.Name, f, y, x, lane, code)
					}
				}
			}
		}
	}
}

func TestFlexASRFunctionsMatchTheRealTables(t *testing.T) {
	m, sizes := golden.Load(t, "flexasr", nil)
	for _, table := range []struct {
		call         string
		outer, inner int64
		bytes        int
		sum          string
	}{
		{"adpfMax(a, b)", 256, 256, 1, "b0ebd8afa8ab64e0b965648eff942a336cf84c212780d061290cbb3d8eede7c8"},
		{"adpfMean(a, b)", 256, 256, 1, "4c5bc65d4e5e4c4db922c26782ea067fbdb963bab730029b2c6f1602401d3018"},
		{"adpfAdd(a, b)", 256, 256, 1, "dca9e3e486723ec1c3f24b47f727be2a1a992e0d698723f60fe61cedbbf8df7e"},
		{"adpfMul(a, b)", 256, 256, 4, "b0cb34f62fa76e8ff9e2a0d41ead1090b1cd9f99d28fa6fdd47a6ce690fa2462"},
		{"fixed2adpf(b, a)", 8, 1 << 20, 1, "02f1fd253921439b43ac769c487c8607ad7dc0b85b85494577345e21b9bc8350"},
	} {
		call, err := syntax.ParseExpr(table.call)
		golden.Must(t, err)
		fn := machine.New(t.Context(), m, sizes, machine.Config{}).Function(call, []string{"a", "b"}, []hex.Type{hex.Int, hex.Int})
		var results []byte
		for a := range table.outer {
			for b := range table.inner {
				code := fn(a, b)
				for k := range table.bytes {
					results = append(results, byte(code>>(8*k)))
				}
			}
		}
		if sum := fmt.Sprintf("%x", sha256.Sum256(results)); sum != table.sum {
			t.Errorf("the table of %s has the hash %s", table.call, sum)
		}
	}
}

const busModel = `
numeric Half: bv16 value code
bus word = 4
buffer mem: Buffer[4] of Half
register counts: Buffer[2] of u16
window mem at 0x100 read write
window counts at 0x200 read write
command bump[k < 1000] at 0x1000 + 2 * k { by_: [11:4] } { counts[k % 2] := counts[k % 2] + bump.by_[k] }
`

func TestBus(t *testing.T) {
	for _, c := range []struct{ name, more, commands, want string }{
		{"unaligned", "", "W,0x101,0x44332211 R,0x100,0 R,0x103,0", "0x00000100 0x33221100\n0x00000103 0x00004433\n"},
		{"part of an integer", "", "W,0x200,0xFFFF0001 W,0x1002,0xF02F R,0x200,0",
			"0x00000200 0x00010001\nt:2:1: this sets bit 0, which no field of bump covers, so the model ignores it\n"},
		{"past the window", "", "W,0x104,0x7 R,0x104,0 W,0x105,0x1 R,0x105,0",
			"0x00000104 0x00000007\n0x00000105 0x00000007\nt:3:1: the model knows no address 0x105, so this write does nothing\n" +
				"t:4:1: nothing can be read at 0x105, so this read repeats the last\n"},
		{"between commands", "", "W,0x1001,0x10", "t:1:1: the model knows no address 0x1001, so this write does nothing\n"},
		{"wide data", "", "W,0x100,0x100000000", "t:1:1: this data has 33 bits, but the bus moves 4 bytes at these sizes"},
		{"command on a window", "command clash at 0x104", "W,0x104,0", "t:1:1: clash and the window on mem both claim the address 0x104"},
		{"command in a run", "command clash at 0x1004", "W,0x1004,0", "t:1:1: clash and bump[2] both claim the address 0x1004"},
		{"two commands", "command one at 8 command two[k < 2] at 8 * k", "R,0x100,0", "toy/toy.hex:10:26: one and two[1] both claim the address 0x8"},
	} {
		m, sizes := golden.Mapping(t, strings.TrimPrefix(busModel, "\n")+"\n"+c.more, "mmio { } ensure counts[0] == 0")
		commands, err := trace.Parse("t", []byte("2,"+strings.ReplaceAll(c.commands, " ", "\n2,")))
		golden.Must(t, err)
		result, err := sim.Simulate(t.Context(), m, sizes, commands)
		got := lines(result)
		for _, warning := range result.Warnings {
			got += warning.Error() + "\n"
		}
		if err != nil {
			got += err.Error()
		}
		if got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, got, c.want)
		}
	}
}
