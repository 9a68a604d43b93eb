package scripts_test

import (
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/digits"
)

// A twin is a proof with one thing wrong. It ends in an outcome and says why, or is refused with a text.
type twin struct {
	replay
	want    kernel.Outcome
	says    string
	refused bool
}

func runTwins(t *testing.T, twins map[string]twin) {
	for name, twin := range twins {
		t.Run(name, func(t *testing.T) {
			if twin.refused {
				twin.isRefused(t, twin.says)
			} else {
				twin.ends(t, twin.want, twin.says)
			}
		})
	}
}

// wrong is a twin whose Hex is changed so that induction fails, and unrolling then refutes it.
func wrong(script, sizes, says string, edits ...string) twin {
	return twin{replay: replay{script: script, sizes: sizes, hex: edits}, want: kernel.Refuted, says: "induction cannot show " + says}
}

func TestPoolingTwins(t *testing.T) {
	const pool = "flexasr-maxpool"
	misproved := func(says string, steps ...string) twin {
		return twin{replay: replay{script: pool, steps: steps}, want: kernel.Unproved, says: says}
	}
	runTwins(t, map[string]twin{
		"max with mean's mode": wrong(pool, "", "preservation by loop j", "mode = 0", "mode = 1"),
		"mean with add's mode": wrong("flexasr-meanpool", "", "preservation by loop j", "mode = 1", "mode = 2"),
		"add with max's mode":  wrong("flexasr-addpool", "", "preservation by loop j", "mode = 2, src", "mode = 0, src"),
		"a mode that stalls":   wrong(pool, "", "that red.mode <= 2", "mode = 0", "mode = 3"),
		"stride":               wrong(pool, "banks=2 lanes=2 rows=4 cols=4", "", "nvec = vectors", "nvec = vectors + 1"),
		"base":                 wrong(pool, "banks=2 lanes=2 rows=4 cols=4", "on entry to loop k", "base[0] = 0", "base[0] = 16"),
		"row count":            wrong(pool, "", "that the ensure", "nt = rows", "nt = rows - 2"),
		"output layout":        wrong(pool, "", "that the ensure", "gb[pos(0, vectors, k,", "gb[pos(0, vectors, 2 * k,"),
		"a false where-by":     wrong(pool, "", "preservation by loop v: where red_v by v", "red_v := red_v + 1", "red_v := red_v + 2"),
		"a racing par-for": wrong(pool, "", "that no iteration of par-for j < lanes writes a cell of red_v",
			"        red_v := red_v + 1\n        par-for j < lanes {\n", "        par-for j < lanes {\n red_v := v + 1\n"),
		"two inputs in one cell": wrong(pool, "", "that the given cells of gb are distinct", "t, c / lanes), c % lanes] == x", "t, c / lanes), c % lanes / 2] == x"),
		"a kept row is lost": wrong(pool, "", "that the kept cells",
			"mmio {", "keep forall c < cols: gb[pos(0, vectors, 1, c / lanes), c % lanes]\nmmio {"),

		"no overwritten flag": misproved("this invariant of loop j is false at k=0 v=0 j=1", ` overwritten,`, ","),
		"a false invariant":   misproved("preservation by loop k: red_t == k", "^check", "invariant k: red_t == k\ncheck"),
		"false on entry":      misproved("on entry to loop v: red_v == 1", "^check", "invariant v: red_v == 1\ncheck"),
		"no numeric rewrite":  misproved("the IR max", `^(rewrite pool-max|sketch|  x).*`, ""),

		"contradictory assumes": {replay: replay{script: pool, allSizes: true, hex: []string{"input x", "assume rows > 40, rows < 40\ninput x"}},
			says: "break the limit rows > 40", refused: true},
		"an unsound rule": {replay: replay{script: pool, hex: []string{"=> adpfMax(", "=> adpfAdd(", "mode = 0", "mode = 2"}},
			says: "both sides of the rule pool-max have the same ideal meaning", refused: true},
		"an ideal that its bits contradict": {replay: replay{script: pool, hex: []string{"enc(max(val(a)", "enc(min(val(a)"}},
			want: kernel.Unproved, says: "adpfMax"},
		"nothing compared": {replay: replay{script: pool, hex: []string{"ensure forall k < rows / 2, c < cols:", "ensure forall k < rows / 2, c < cols where c < 0:"}},
			want: kernel.Unproved, says: "compares any cell"},
	})
}

func TestKeptCellsAreProved(t *testing.T) {
	keep := "keep forall t < rows, c < cols where t >= rows / 2: gb[pos(0, vectors, t, c / lanes), c % lanes]\nmmio {"
	replay{script: "flexasr-maxpool", allSizes: true, hex: []string{"mmio {", keep}}.proves(t)
}

func TestLinearTwins(t *testing.T) {
	const linear, sizes = "flexasr-linear", "rows=3 inputs=32 outputs=128"
	runTwins(t, map[string]twin{
		"an exponent bias":        wrong(linear, sizes, "preservation by loop n", "eW = e_w", "eW = e_x"),
		"the output's bias":       wrong(linear, sizes, "preservation by loop m", "eY = e_y", "eY = e_b"),
		"no bias":                 wrong(linear, sizes, "preservation by loop n", "useBias = bias", "useBias = 0"),
		"two PEs with one base":   {replay: replay{script: linear, sizes: sizes, hex: []string{"outBase = unit *", "outBase = unit / 2 *"}}, want: kernel.Refuted, says: "induction cannot"},
		"transposed weight tiles": wrong(linear, sizes, "", "+ j, i] == w[", "+ i, j] == w["),
		"stale accumulators":      wrong(linear, sizes, "preservation by loop j", "macAcc[p, cleared] := 0", ""),
		"a counter left running":  wrong(linear, sizes, "", "turnOut := stepped(turnOut, pes)", "turnOut := turnOut + 1"),
	})
}

func TestConvolutionTwins(t *testing.T) {
	const conv, sizes = "hlscnn-conv2d", "filters=2 channels=3 rows=4 cols=5 kernel_rows=2 kernel_cols=2"
	runTwins(t, map[string]twin{
		"onto stale memory":        wrong(conv, sizes, "", "accum = 0", "accum = 1"),
		"initial output dropped":   wrong(conv+"-accum", sizes, "preservation by loop kc", "accum = 1", "accum = 0"),
		"rows and columns swapped": wrong(conv, sizes, "", "(ch / lanes * rows + r) * cols + c", "(ch / lanes * cols + c) * rows + r"),
		"spare lanes not zero":     wrong(conv, sizes, "", "given forall ch < blocks * lanes", "given forall ch < channels", "f < filters, ch < blocks * lanes", "f < filters, ch < channels"),
		"a short DMA":              wrong(conv, sizes, "", "words = weight_words)", "words = weight_words - 1)"),
	})
}

// Without one of its assumes a mapping is wrong, and the least sizes that show it are found.
func TestTheDriversUncheckedLimitsAreRediscovered(t *testing.T) {
	for _, c := range []struct{ script, limit, sizes string }{
		{"flexasr-linear", "bias == 1 ==> in_vectors + pe_vectors <= 256", "rows=1 inputs=4080 outputs=128 bias=1"},
		{"flexasr-linear", "in_vectors <= 255 && pes * pe_vectors <= 255", "rows=1 inputs=16 outputs=4096"},
		{"flexasr-linear", "lanes * in_vectors * pe_vectors <= 65536", "rows=1 inputs=3856 outputs=1088"},
		{"flexasr-linear", "y_base + banks * groups * pes * pe_vectors <= 65536", "inputs=16 outputs=64"},
		{"hlscnn-conv2d", "channels <= 2047", "filters=1 channels=2048 rows=1 cols=1"},
	} {
		replay{script: c.script, allSizes: true, hex: []string{c.limit, "true"}}.ends(t, kernel.Refuted, c.sizes)
	}
}

func faultsThatThePapersSizesHide(t *testing.T) {
	for name, c := range map[string]struct {
		replay
		witness string
	}{
		"a pitch of rows": {replay{script: "hlscnn-conv2d", hex: []string{"out_size.rows + row) * out_size.cols", "out_size.rows + row) * out_size.rows"}},
			"filters=1 channels=1 rows=2 cols=1"},
		"a group's stride": {replay{script: "flexasr-linear", hex: []string{"pos(base_of(ctl.dst), ctl.nout", "pos(base_of(ctl.dst), ctl.nin"}},
			"rows=17 inputs=16 outputs=64"},
	} {
		t.Run(name, func(t *testing.T) {
			program := c.proves(t).Program
			c.allSizes = true
			c.ends(t, kernel.Refuted, c.witness)

			// That refutation came before any induction, which must fail by itself too.
			c.allSizes, c.steps = false, []string{"^check", ""}
			s, err := c.run(t)
			golden.Must(t, err)
			attempt := kernel.Attempt{Derivation: s.Derivation, Symbolic: s.Model.Settable(), Invariants: program.ByLoop()}
			attempt.Options.Pool, attempt.Options.Adviser, attempt.Options.Timeout = shared.Solver, digits.Advise, shared.Timeout/60
			if verdict, _, err := kernel.Induct(t.Context(), attempt); err != nil || verdict.Outcome() != kernel.Unproved {
				t.Errorf("for all sizes, induction gives %v, %v", verdict.Outcome(), err)
			}
		})
	}
}
