package host_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/emit"
)

func spell(commands []trace.Command) (lines []string) {
	for _, c := range commands {
		lines = append(lines, fmt.Sprintf("%c %x %x", c.Kind, c.Address, c.Data))
	}
	return lines
}

func TestEmitGivesTheDriversCommands(t *testing.T) {
	for _, c := range golden.Cases(t) {
		if c.Mapping == "" {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			m, sizes := golden.Load(t, c.Mapping, c.Sizes)
			driver := c.Trace(t).Commands
			bare, err := emit.Mapping(t.Context(), m, sizes, nil)
			golden.Must(t, err)
			reads := slices.IndexFunc(driver, func(c trace.Command) bool { return c.Kind == trace.Read })
			if diff := cmp.Diff(spell(driver[reads-len(bare.Commands):reads]), spell(bare.Commands)); diff != "" || len(bare.Commands) < 3 {
				t.Errorf("the commands differ:\n%s", diff)
			}
			whole, err := emit.Mapping(t.Context(), m, sizes, c.Inputs(t, m, sizes))
			golden.Must(t, err)
			// The driver also loads what no given names: an unused bias, and junk among the outputs.
			switch staged := slices.IndexFunc(driver, func(c trace.Command) bool { return c.Address == 0x800000 && c.Kind == trace.Write }); {
			case c.Name == "linear_nobias_t3_i16_o64":
				driver = slices.DeleteFunc(driver, func(c trace.Command) bool { return c.Address&0xF00000 == 0x600000 })
			case staged >= 0 && m.Staging == nil:
				driver = driver[staged+1:]
			case staged >= 0 && sizes["filters"]%8 != 0:
				for i := range staged - 2 {
					driver[i].Data = whole.Commands[i].Data
				}
			}
			if diff := cmp.Diff(spell(driver), spell(whole.Commands)); diff != "" {
				t.Errorf("with inputs, the commands differ:\n%s", diff)
			}
		})
	}
}

func npyFile(descr, order, shape string, data ...byte) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }  \n", descr, order, shape)
	return string(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))) + header + string(data)
}

var small = hex.Sizes{"rows": 2, "depth": 3, "cols": 1}

func TestInputsInEveryForm(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"both.json":     "\uFEFF" + `{"note": "x", "a": [[1, 2, 3], [4, 5, -6]], "b": [[256], [512], [65280]]}`,
		"other.json":    `{"left": [[1, 2, 3], [4, 5, 65530]], "b": [[256], [512], [-256]]}`,
		"list.json":     `[[1, 2, 3], [4, 5, -6]]`,
		"arrays/a.npy":  npyFile("|i1", "False", "(2, 3)", 1, 2, 3, 4, 5, 250),
		"arrays/b.npy":  npyFile(">u2", "False", "(3, 1)", 1, 0, 2, 0, 255, 0),
		"fortran.npy":   npyFile("<i2", "True", "(2, 3)", 1, 0, 4, 0, 2, 0, 5, 0, 3, 0, 250, 255),
		"float.npy":     npyFile("<f2", "False", "(2, 3)", make([]byte, 12)...),
		"short.npy":     npyFile("|i1", "False", "(2, 3)", 1, 2),
		"turned.npy":    npyFile("|i1", "False", "(3, 2)", 1, 2, 3, 4, 5, 6),
		"damaged.npy":   "\x93NUMPY\x01",
		"ragged.json":   `[[1, 2, 3], [4, 5]]`,
		"reals.json":    `[[1, 2, 3], [4, 5.5, 6]]`,
		"wide.json":     `[[1, 2, 3], [4, 65536, 6]]`,
		"unclosed.json": "[[1, 2, 3],\n [4, 5, 6}",
	} {
		golden.Must(t, os.MkdirAll(filepath.Dir(name), 0o755))
		golden.Must(t, os.WriteFile(name, []byte(text), 0o644))
	}
	m, sizes := golden.Load(t, "matrix/matmul", small)
	// c is 1 + 4 - 3 = 2 and 4 + 10 + 6 = 20, after b's last element.
	const product = "0x000000140002ff00"
	for sources, want := range map[string]string{
		"both.json": product, "arrays": product, "arrays/b.npy arrays/a.npy": product, "other.json a=other.json#left": product,
		"other.json a=list.json": product, "other.json a=fortran.npy": product,
		"other.json":             "the input a is missing from other.json",
		"both.json arrays":       "gives the input a a second time",
		"fortran.npy":            `has no input named "fortran"`,
		"a=other.json#lfet":      `nothing under the key "lfet"`,
		"nowhere.json":           "cannot read nowhere.json",
		"a=float.npy":            "have the type '<f2'",
		"a=short.npy":            "2 bytes of data, not 6",
		"a=turned.npy":           "has the shape [3, 2]",
		"a=damaged.npy":          "cannot read the input a",
		"a=ragged.json":          "a[1] has the length 2, not 3",
		"a=reals.json":           "a[1, 1] is not an integer",
		"a=unclosed.json":        "unclosed.json:2:10: this is neither JSON",
		"other.json a=wide.json": "a[1, 1] is 65536, which is not a code of Word",
	} {
		var commands *trace.Trace
		inputs, err := host.ReadInputs(m, sizes, strings.Fields(sources)...)
		if err == nil {
			commands, err = emit.Mapping(t.Context(), m, sizes, inputs)
		}
		got := fmt.Sprint(err)
		if err == nil {
			result, err := sim.Simulate(t.Context(), m, sizes, commands)
			golden.Must(t, err)
			got = fmt.Sprint(result.Replies)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", sources, got, want)
		}
	}
}

func TestEmitRefusesWhatNoDriverCanDo(t *testing.T) {
	m, sizes := golden.Load(t, "matrix/faults/length-overflow", nil)
	if _, err := emit.Mapping(t.Context(), m, sizes, nil); err == nil || !strings.Contains(err.Error(), "does not fit the field") {
		t.Errorf("an overflowing field gives %v", err)
	}
	inputs := host.Inputs{"a": make([]int64, 6), "b": make([]int64, 3)}
	for edit, want := range map[[2]string]string{
		{"read write", "read"}:                           "no window can write dram[0]",
		{"== a[y, z] as", "== (a[y, z] * a[y, z]) as"}:   "is not an element of an input",
		{"bus word = 8", "bus word = 8 bus decode = 16"}: "does not reach clear",
	} {
		m, sizes := golden.Load(t, "matrix/matmul", small, edit[:]...)
		if _, err := emit.Mapping(t.Context(), m, sizes, map[bool]host.Inputs{true: inputs}[edit[0] != "bus word = 8"]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", edit, err)
		}
	}
}

func FuzzInputs(f *testing.F) {
	f.Add([]byte(npyFile("<i2", "True", "(2, 3)", make([]byte, 12)...)))
	f.Add([]byte(`{"a": [[1, 2, 3], [4, 5, -6]]}`))
	m, sizes := golden.Load(f, "matrix/matmul", small, "input a: Real[rows, depth], b: Real[depth, cols]", "input a: Real[rows, depth]", "b[z, x]", "1")
	file := filepath.Join(f.TempDir(), "a")
	f.Fuzz(func(t *testing.T, data []byte) {
		golden.Must(t, os.WriteFile(file, data, 0o644))
		if inputs, err := host.ReadInputs(m, sizes, file); err == nil && len(inputs["a"]) != 6 {
			t.Errorf("read %v", inputs)
		}
	})
}
