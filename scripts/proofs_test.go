package scripts_test

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/solver"
)

func TestPaperRows(t *testing.T) {
	loops := map[string]int{"flexasr-linear": 10, "hlscnn-conv2d": 8, "hlscnn-conv2d-accum": 8}
	for _, row := range golden.PaperRows {
		stats := replay{script: row.Script, sizes: row.Sizes}.proves(t).Stats
		if want := max(loops[row.Script], 3); stats.SkeletonLoops != want || stats.AlignedLoops != want {
			t.Errorf("%s: %d of %d loops aligned, want all of %d", row.Script, stats.AlignedLoops, stats.SkeletonLoops, want)
		}
	}
}

func otherSizes(t *testing.T) {
	for _, script := range paperScripts[:3] {
		for _, sizes := range []string{"banks=2 lanes=4 rows=4 cols=4", "rows=51 cols=48", "banks=3 lanes=5 rows=17 cols=35", "banks=1 lanes=1", "rows=1024 cols=1024"} {
			replay{script: script, sizes: sizes}.proves(t)
		}
	}
	for _, sizes := range []string{"inputs=4064 outputs=128", "inputs=4080 outputs=128 bias=0", "rows=128 inputs=2048 outputs=2048", "e_w=7 e_x=7 e_b=0 e_y=0"} {
		replay{script: "flexasr-linear", sizes: sizes}.proves(t)
	}
	for _, sizes := range []string{"channels=2047", "filters=256 channels=256 rows=58 cols=58"} {
		replay{script: "hlscnn-conv2d", sizes: sizes}.proves(t)
	}
}

func sizesOfTheGoldenCases(t *testing.T) {
	proved := 0
	for _, c := range golden.Cases(t) {
		if c.Mapping == "" {
			continue
		}
		var sizes []string
		for name, value := range c.Sizes {
			sizes = append(sizes, fmt.Sprintf("%s=%d", name, value))
		}
		replay{script: strings.Replace(c.Mapping, "/", "-", 1), sizes: strings.Join(sizes, " ")}.proves(t)
		proved++
	}
	if proved < 16 {
		t.Errorf("only %d cases have a mapping", proved)
	}
}

func TestSizesPastALimitAreRefused(t *testing.T) {
	replay{script: "flexasr-maxpool", sizes: "cols=4096"}.isRefused(t, "1 <= vectors <= 255: red.nvec has 8 bits")
	replay{script: "flexasr-linear", sizes: "inputs=4080 outputs=128"}.isRefused(t, "(L3)")
	replay{script: "hlscnn-conv2d", sizes: "channels=2048"}.isRefused(t, "channels <= 2047")
}

func TestAllSizes(t *testing.T) {
	symbolic := map[string]string{
		"flexasr-linear": "rows inputs outputs bias e_w e_x e_b e_y",
		"hlscnn":         "filters channels rows cols kernel_rows kernel_cols stride_rows stride_cols",
		"flexasr":        "rows cols",
	}
	for _, script := range paperScripts {
		report := replay{script: script, allSizes: true}.proves(t)
		want := symbolic[script]
		if want == "" {
			want = symbolic[report.Model.Accelerator()]
		}
		if got := strings.Join(report.Verdict.Claim().Symbolic, " "); got != want {
			t.Errorf("%s holds for all %s, want %s", script, got, want)
		}
	}
}

func TestPinnedSizesStayFixedAndScriptedOnesDoNot(t *testing.T) {
	report := replay{script: "flexasr-maxpool", sizes: "cols=32", allSizes: true, steps: []string{"^extract-skeleton", "set rows=6"}}.proves(t)
	claim := report.Verdict.Claim()
	if _, fixed := claim.Sizes["rows"]; fixed || claim.Sizes["cols"] != 32 || !slices.Equal(claim.Symbolic, []string{"rows"}) {
		t.Errorf("the claim is %+v", claim)
	}
	if !strings.Contains(report.String(), "banks * groups * vectors <= 65536") {
		t.Errorf("the region is missing from\n%v", report)
	}
}

// Each corner is as large as the hardware allows in one direction: it is inside the region proved,
// and one step further is not.
func TestTheRegionIsTheHardwaresOwn(t *testing.T) {
	for _, corner := range []struct{ mapping, sizes, beyond string }{
		{"flexasr/maxpool", "rows=65535 cols=16", "rows=65536"},
		{"flexasr/maxpool", "rows=2 cols=16", "rows=1"},
		{"flexasr/meanpool", "rows=256 cols=4080", "cols=4096"},
		{"flexasr/addpool", "rows=256 cols=4080", "rows=257"},
		{"flexasr/linear", "rows=1 inputs=4064 outputs=128", "inputs=4080"},
		{"flexasr/linear", "rows=1 inputs=4080 outputs=128 bias=0", "inputs=4096"},
		{"flexasr/linear", "rows=1 inputs=16 outputs=4032", "outputs=4096"},
		{"flexasr/linear", "rows=1 inputs=2048 outputs=2048", "inputs=2064"},
		{"flexasr/linear", "rows=256 inputs=16 outputs=4032", "rows=257"},
		{"hlscnn/conv2d", "filters=2047 channels=2047 kernel_rows=1 kernel_cols=1", "filters=2048"},
		{"hlscnn/conv2d", "filters=1 channels=1 rows=723 cols=723 kernel_rows=1 kernel_cols=1", "rows=724"},
		{"hlscnn/conv2d", "filters=16 channels=8 rows=1023 cols=1023 kernel_rows=255 kernel_cols=255 stride_rows=7 stride_cols=7", "filters=17"},
		{"hlscnn/conv2d", "rows=1023 cols=1023 stride_rows=7 stride_cols=7", "stride_rows=8"},
		{"hlscnn/conv2d", "filters=2044 channels=2047 kernel_rows=2 kernel_cols=1", "filters=2045"},
		{"hlscnn/conv2d-accum", "filters=1 channels=128 rows=1023 cols=1023 stride_rows=2 stride_cols=2", "channels=129"},
	} {
		sizes := golden.Set(corner.sizes)
		m, _ := golden.Load(t, corner.mapping, sizes)
		if maps.Copy(sizes, golden.Set(corner.beyond)); m.Allows(sizes) {
			t.Errorf("%s allows %s beyond %s", corner.mapping, corner.beyond, corner.sizes)
		}
	}
}

func TestFlatteningProvesToo(t *testing.T) {
	replay{script: "flexasr-addpool", sizes: "banks=2 lanes=4 rows=5 cols=8", flatten: true}.proves(t)
	replay{script: "flexasr-linear", sizes: "banks=2 pes=2 lanes=2 rows=3 inputs=4 outputs=8", flatten: true}.proves(t)
	replay{script: "hlscnn-conv2d", sizes: "lanes=2 filters=2 channels=2 rows=3 cols=3 kernel_rows=2 kernel_cols=2", flatten: true}.proves(t)
	replay{script: "flexasr-addpool", sizes: "banks=2 lanes=4 rows=5 cols=8", flatten: true, hex: []string{"nt = rows", "nt = rows - 2"}}.ends(t, kernel.Refuted)
}

func TestASecondSolverAgrees(t *testing.T) {
	cvc5 := &solver.Config{Name: "cvc5"}
	if _, err := exec.LookPath("cvc5"); err != nil && os.Getenv("CI") == "" {
		t.Skip("cvc5 is not installed")
	}
	replay{script: "flexasr-meanpool", solver: cvc5}.proves(t)
	replay{script: "flexasr-linear", solver: cvc5}.proves(t)
	replay{script: "flexasr-meanpool", solver: cvc5, hex: []string{"mode = 1", "mode = 2"}}.ends(t, kernel.Refuted)
}

// The three ways to handle the linear layer's loops that only move data. The first is the script's own.
var unalignedLoops = []struct{ name, lines string }{
	{"summarised", ""},
	{"sketched", `sketch lane movement
sketch lane2 movement
sketch pe movement
sketch sent movement
sketch cell init
sketch pe2 init
sketch cleared init
sketch lane3 movement
sketch lane4 movement
sketch line movement
sketch lane5 movement
sketch lane6 movement
sketch lane7 movement
sketch lane8 movement
`},
	{"invariants", `invariant sent: forall to < pes, done < sent, each < lanes: inp[to, done, each] == x[banks * g + r, lanes * done + each] as AFloat(e_x)
invariant pe: forall to < pe, each < lanes: inp[to, sent, each] == toPes[each]
invariant cleared: forall each < cleared: macAcc[p, each] == 0
invariant lane3: forall each < lane3: macIn[p, each] == inp[p, u, each]
invariant line: forall done < line, each < lanes: macWgt[p, done, each] == wgt[p, lanes * (v * in_vectors + u) + done, each]
invariant lane7: forall each < lane7: actReg[p, 0, each] == activations[p, each]
`},
}

func TestUnalignedLoopsEachWay(t *testing.T) {
	for _, way := range unalignedLoops {
		replay{script: "flexasr-linear", sizes: "rows=35 inputs=48 outputs=192", steps: []string{"^check", way.lines + "check"}}.proves(t)
	}
	wrong := strings.Replace(unalignedLoops[2].lines, "inp[to, done, each]", "inp[to, done + 1, each]", 1)
	replay{script: "flexasr-linear", steps: []string{"^check", wrong + "check"}}.ends(t, kernel.Unproved, "preservation by loop sent", "is false at")
}

func TestPartialAlignmentsProve(t *testing.T) {
	for name, r := range map[string]replay{
		"untiled maps are summarised":      {script: "flexasr-maxpool", sizes: "rows=51 cols=48", steps: []string{`^rewrite (cols|tile).*`, "", `^(sketch|  x).*`, ""}},
		"an unsketched reduce is unrolled": {script: "flexasr-linear", sizes: "banks=2 pes=2 lanes=4 rows=3 inputs=8 outputs=16", steps: []string{`^sketch i .*`, ""}},
		"so is every loop": {script: "flexasr-linear", sizes: "banks=2 pes=2 lanes=2 rows=3 inputs=4 outputs=8",
			steps: []string{`^(sketch|rewrite (let|fission|hoist|interchange|tile at [tov]|outputs)).*`, ""}},
	} {
		t.Run(name, func(t *testing.T) {
			if stats := r.proves(t).Stats; stats.AlignedLoops == stats.SkeletonLoops && stats.Sketches == stats.SkeletonLoops {
				t.Errorf("the proof is not partial: %+v", stats)
			}
		})
	}
}

func TestProductProgramsLoadAsHex(t *testing.T) {
	for _, script := range []string{"flexasr-maxpool", "flexasr-linear", "hlscnn-conv2d"} {
		text := replay{script: script}.proves(t).Program.String()
		m, err := golden.LoadText(t, t.TempDir(), text)
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		if _, err := kernel.Start(m); err == nil || !strings.Contains(text, "invariant") {
			t.Errorf("%s: a product program must have invariants, and is no mapping to prove", script)
		}
	}
}

func exportsAreWhatASolverExpects(t *testing.T) {
	const pool, linear = "banks=2 lanes=1 rows=2 cols=1", "banks=2 pes=1 lanes=2 rows=1 inputs=2 outputs=2"
	const conv = "lanes=1 filters=1 channels=1 rows=2 cols=1 kernel_rows=2 kernel_cols=1"
	wrongMode := []string{"mode = 2", "mode = 0"}
	for _, c := range []struct {
		replay
		form, want string
	}{
		{replay{script: "flexasr-addpool"}, "conditions", "unsat"},
		{replay{script: "flexasr-addpool", sizes: "banks=2 lanes=4 rows=5 cols=8"}, "unrolled", "unsat"},
		{replay{script: "flexasr-addpool", sizes: pool, hex: wrongMode}, "unrolled", "sat"},
		{replay{script: "flexasr-addpool", sizes: pool, hex: wrongMode}, "horn", "unsat"},
		{replay{script: "flexasr-addpool", sizes: pool}, "horn", "unknown"},
		{replay{script: "flexasr-linear", sizes: linear}, "unrolled", "unsat"},
		{replay{script: "flexasr-linear", sizes: linear, hex: []string{"eB = e_b", "eB = e_w"}}, "unrolled", "sat"},
		{replay{script: "hlscnn-conv2d", sizes: conv}, "unrolled", "unsat"},
		{replay{script: "hlscnn-conv2d", sizes: conv, hex: []string{"accum = 0", "accum = 1"}}, "unrolled", "sat"},
	} {
		file := filepath.Join(t.TempDir(), "export.smt2")
		c.steps = []string{"^check", "export " + c.form + " " + file}
		_, err := c.run(t)
		golden.Must(t, err)
		// Spacer decides none of these in good time, so the Horn clauses are searched to a depth that ends the program.
		output, _ := exec.Command("z3", "-T:100", "fp.engine=bmc", "fp.bmc.linear_unrolling_depth=12", file).CombinedOutput()
		if answers := slices.Compact(strings.Fields(string(output))); !slices.Equal(answers, []string{c.want}) {
			t.Errorf("%s, %s: z3 says %.200s, want %s", c.script, c.form, answers, c.want)
		}
	}
}

func TestOnlyOneScriptHasAManualInvariant(t *testing.T) {
	names, _ := fs.Glob(scripts.Files, "*.bolt")
	for _, name := range names {
		data, _ := fs.ReadFile(scripts.Files, name)
		if teaches := strings.Contains(name, "invariant"); strings.Contains(string(data), "\ninvariant ") != teaches {
			t.Errorf("%s: only the script that teaches invariant should use it", name)
		}
		if !slices.Contains(paperScripts, strings.TrimSuffix(name, ".bolt")) && name != "gemmini-matmul.bolt" { // that one is a long test
			replay{script: strings.TrimSuffix(name, ".bolt")}.proves(t)
		}
	}
}
