package hardware

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/e2e/golden"
)

func TestSimulateGivesTheExpectedBytes(t *testing.T) {
	for accelerator, want := range map[string]int{"gemmini": 24, "vta": 13} {
		count := 0
		golden.Must(t, fs.WalkDir(os.DirFS(cases), accelerator, func(name string, _ fs.DirEntry, err error) error {
			if stem, ok := strings.CutSuffix(name, ".expected"); ok {
				count++
				if got := bolt(t, 0, "simulate", accelerator, filepath.Join(cases, stem+".trace")); got != read(t, cases, name) {
					t.Errorf("%s gives other bytes", stem)
				}
			}
			return err
		}))
		if count != want {
			t.Errorf("%s has %d cases, want %d", accelerator, count, want)
		}
	}
}

// A stream is a row of a verdicts.tsv.
type stream struct{ name, file, mapping, verdict, sizes string }

func streams(t *testing.T) (all []stream) {
	for _, row := range slices.Concat(table(t, "gemmini/verdicts.tsv", 24), table(t, "vta/verdicts.tsv", 8)) {
		folder, _, _ := strings.Cut(row["mapping"], "/")
		all = append(all, stream{strings.TrimSuffix(row["trace"], ".trace"), filepath.Join(cases, folder, row["trace"]), row["mapping"], row["verdict"], row["sizes"]})
	}
	return all
}

func named(t *testing.T, name string) stream {
	all := streams(t)
	return all[slices.IndexFunc(all, func(s stream) bool { return s.name == name })]
}

// blame has what each refutation must say. For the library's old faults it names a line that the fix changed or removed.
var blame = map[string][]string{
	"faulty/c_stride_ws":      {"guilty ../testdata/hardware/gemmini/faulty/c_stride_ws.trace:143: config_st(stride=32,", "where the mapping has stride=48"},
	"faulty/last_tile":        {"reads dram[5888], where the mapping does not allow", "last_tile.trace:63: mvin(address=5888,"},
	"faulty/block_padding":    {"reads dram[5284], where the mapping does not allow", "block_padding.trace:53: mvin(address=5184, local=96, cols=32, rows=5)"},
	"faulty/scale_on_load":    {"scale_on_load.trace:16: config_ld(pixels=1, block=16, scale=0x3b800000, stride=16), where the mapping has scale=0x3f800000"},
	"faulty/conv_pixel_spill": {"weights[2, 2, 2, ", "conv_pixel_spill.trace:126: loop_conv_ws(pixels=3, b_id=1, a_id=2,"},
}

// small streams run in make test, and the others in make test-long.
var small = []string{"mm_one_tile", "mm_transpose_b_low_d", "os_ragged_bias", "conv_depthwise", "gemm", "dense-vt1",
	"faulty/block_padding", "faulty/last_tile", "faulty/c_stride_ws", "faulty/scale_on_load"}

func checkVerdicts(t *testing.T, areLarge bool) {
	for _, s := range streams(t) {
		if slices.Contains(small, s.name) == areLarge {
			continue
		}
		t.Run(s.name, func(t *testing.T) {
			if s.verdict == "bits" {
				provedInBits(t, s.mapping, "--trace", s.file, "--set", s.sizes)
				return
			}
			got := ask(t, 1, "verify", s.mapping, "--trace", s.file, "--set", s.sizes).text()
			if blame[s.name] == nil || slices.ContainsFunc(blame[s.name], func(want string) bool { return !strings.Contains(got, want) }) {
				t.Errorf("want %q in:\n%s", blame[s.name], got)
			}
		})
	}
}

func TestVerdicts(t *testing.T) { checkVerdicts(t, false) }

func TestGemminiNeedsItsFence(t *testing.T) {
	s := named(t, "mm_one_tile")
	whole := read(t, s.file)
	// The second product reads what the first stores, at 0x1400.
	second := strings.Replace(records(whole, "rocc"), "rocc 10 0x0000000000001000", "rocc 10 0x0000000000001400", 1)
	second = strings.Replace(second, " 0x0000000000001400\n", " 0x0000000000002000\n", 1)
	for name, c := range map[string]struct{ text, fault string }{
		"as it is":           {whole, ""},
		"before the read":    {strings.Replace(whole, "fence\n", "", 1), "on store writes dram[5120], the host reads it"},
		"two layers":         {records(whole, "mem", "rocc") + "fence\n" + second + "fence\n", ""},
		"between two layers": {records(whole, "mem", "rocc") + second + "fence\n", "on store writes dram[5120], loop_ws on load reads it"},
		"before a new input": {records(whole, "mem", "rocc") + "mem 0x1000 00\nfence\n", "on load reads dram[4096], the host writes it"},
	} {
		if c.fault == "" {
			ask(t, 0, "lint", "gemmini", saved(t, c.text))
		} else if got := ask(t, 1, "lint", "gemmini", saved(t, c.text)); got.Fault != "hazard" || !strings.Contains(got.text(), c.fault) {
			t.Errorf("with no fence %s: %s", name, got.text())
		}
	}
	unfenced := saved(t, strings.Replace(whole, "fence\n", "", 1))
	if got := ask(t, 1, "verify", s.mapping, "--trace", unfenced, "--set", s.sizes); !strings.Contains(got.text(), "a hazard") {
		t.Errorf("verify says: %s", got.text())
	}
}

func TestATraceHasAllOfItsTensorsOrNone(t *testing.T) {
	s := named(t, "mm_one_tile")
	whole := read(t, s.file)
	commands, loads := records(whole, "rocc", "fence", "read"), strings.SplitAfter(records(whole, "mem"), "\n")
	verify := func(t *testing.T, code int, text string) string {
		return bolt(t, code, "verify", s.mapping, "--trace", saved(t, text), "--set", s.sizes, "--json")
	}
	for name, c := range map[string]struct {
		text string
		code int
		says string
	}{
		"none":                 {commands, 0, "the trace loads none of the tensors"},
		"only the output":      {records(whole, "mem 0x000014", "mem 0x14") + commands, 0, "the trace loads none of the tensors"},
		"none, and wrong":      {strings.Replace(commands, " 0x3b80000000000010", " 0x3c00000000000010", 1), 1, "is wrong in bits"},
		"none, and no read":    {records(whole, "rocc", "fence"), 1, "never reads"},
		"one tensor":           {strings.Join(loads[:4], "") + commands, 1, "never loads dram[4608]"},
		"all but a line":       {strings.Join(loads[1:], "") + commands, 1, "never loads dram[4096]"},
		"one byte":             {"mem 0x1003 07\n" + commands, 1, "never loads dram[4096]"},
		"one byte, too late":   {commands + "mem 0x1003 07\n", 1, "never loads dram[4096]"},
		"all, but too late":    {commands + records(whole, "mem"), 1, "refuted"},
		"the host's own bytes": {records(whole, "rocc", "fence") + "mem 0x1400 00\n" + records(whole, "read"), 1, "is wrong in bits"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := verify(t, c.code, c.text); !strings.Contains(got, c.says) {
				t.Errorf("want %q in %s", c.says, got)
			}
		})
	}
}

func TestPackingIsCheckedWithInputs(t *testing.T) {
	for name, first := range map[string]string{"mm_ragged_bias": "a", "dense-vt2": "x"} {
		s := named(t, name)
		inputs := strings.TrimSuffix(s.file, ".trace") + ".json"
		provedInBits(t, s.mapping, "--trace", s.file, "--set", s.sizes, "--inputs", inputs)
		lines := strings.SplitAfter(read(t, s.file), "\n")
		at := slices.IndexFunc(lines, func(line string) bool { return address(line) == 0x1000 })
		words := strings.Fields(lines[at])
		lines[at] = "mem " + words[1] + " " + words[2][2:4] + words[2][:2] + words[2][4:] + "\n"
		got := ask(t, 1, "verify", s.mapping, "--trace", saved(t, strings.Join(lines, "")), "--set", s.sizes, "--inputs", inputs).text()
		if !strings.Contains(got, "for "+first+"[0, 0]") {
			t.Errorf("with two bytes of %s swapped: %s", name, got)
		}
	}
}

func TestVerboseListsTheStream(t *testing.T) {
	got := bolt(t, 0, "simulate", "vta", "--verbose", named(t, "gemm").file)
	for _, want := range []string{": count(n=7)\n", ": instruction 4 at dram[4160], GEMM(pop_prev=1, push_next=1, uop_end=18, iter_out=1, iter_in=1)\n", ": wait\n"} {
		if !strings.Contains(got, want) {
			t.Errorf("want %q in:\n%s", want, got)
		}
	}
	if records(got, "0x") != read(t, cases, "vta/gemm.expected") || records(got, "0x", "# line ") != got {
		t.Errorf("the listing is not just comments above the reads:\n%s", got)
	}
}
