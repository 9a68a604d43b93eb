package kernel_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/refute"
)

type unrolledRow struct {
	mapping string
	sizes   hex.Sizes
}

// unrolledRows are the 13 rows of the paper's table of times.
func unrolledRows() []unrolledRow {
	rows := []unrolledRow{
		{"flexasr/addpool", hex.Sizes{"banks": 2, "lanes": 4, "rows": 4, "cols": 4}},
		{"flexasr/addpool", nil}, {"flexasr/maxpool", nil}, {"flexasr/meanpool", nil},
		{"flexasr/linear", hex.Sizes{"banks": 4, "pes": 2, "lanes": 8, "rows": 4, "inputs": 16, "outputs": 16}},
		{"flexasr/linear", hex.Sizes{"banks": 8, "pes": 4, "lanes": 8, "rows": 8, "inputs": 32, "outputs": 32}},
		{"flexasr/linear", nil},
	}
	for _, conv := range []string{"hlscnn/conv2d", "hlscnn/conv2d-accum"} {
		rows = append(rows, unrolledRow{conv, hex.Sizes{"lanes": 2, "filters": 2, "channels": 2, "rows": 5, "cols": 5}},
			unrolledRow{conv, hex.Sizes{"lanes": 4}}, unrolledRow{conv, nil})
	}
	return rows
}

func verifyShipped(t testing.TB, name string, set hex.Sizes, edits ...string) kernel.Verdict {
	t.Helper()
	m, sizes := golden.Load(t, name, set, edits...)
	v, err := refute.Verify(t.Context(), m, sizes, unroll.Options{})
	golden.Must(t, err)
	return v
}

func TestVerifyProvesThePapersRowsWithoutASolver(t *testing.T) {
	t.Setenv("PATH", "")
	for _, row := range unrolledRows() {
		v := verifyShipped(t, row.mapping, row.sizes)
		if claim := v.Claim(); v.Outcome() != kernel.Proved || claim.Engine != kernel.Unrolling || claim.Mapping != row.mapping || v.Unrolled.Outputs == 0 {
			t.Errorf("%v: %v %v %v", row, v.Outcome(), claim, v.Findings)
		}
	}
}

func TestVerifyListsWhatItTrusts(t *testing.T) {
	pooling := strings.Join(verifyShipped(t, "flexasr/meanpool", nil).Claim().Assumptions, "\n")
	if !strings.Contains(pooling, "taking adpfMean(a, b) for (a + b) / 2") || strings.Contains(pooling, "adpfMax") || strings.Contains(pooling, "idle") {
		t.Errorf("mean-pooling assumes:\n%s", pooling)
	}
	if linear := strings.Join(verifyShipped(t, "flexasr/linear", nil).Claim().Assumptions, "\n"); !strings.Contains(linear, "idle values: core_u = 0") {
		t.Errorf("the linear layer assumes:\n%s", linear)
	}
}

func TestVerifyChecksSizesAndNumerics(t *testing.T) {
	m, _ := golden.Load(t, "flexasr/maxpool", nil)
	if _, err := refute.Verify(t.Context(), m, hex.Sizes{"cols": 4096, "vectors": 1}, unroll.Options{}); err == nil || !strings.Contains(err.Error(), "(L1)") {
		t.Errorf("sizes that break an assume give %v", err)
	}
	v := verifyShipped(t, "flexasr/maxpool", nil, "enc(max(val(a), val(b)), 0)", "enc(min(val(a), val(b)), 0)")
	if v.Outcome() != kernel.Unproved || !strings.Contains(v.Findings[0].Summary, "contradict its ideal") {
		t.Errorf("bits that contradict their ideal give %v %v", v.Outcome(), v.Findings)
	}
}

func TestVerifyFindsTheHardwaresLimitsAtAnySize(t *testing.T) {
	for _, c := range []struct {
		mapping, assume string
		sizes           hex.Sizes
		want            string
	}{
		{"flexasr/linear", "bias == 1 ==> in_vectors + pe_vectors <= 256", hex.Sizes{"rows": 1, "inputs": 4080, "outputs": 128}, "inp[0, 256, 0] is out of bounds"},
		{"flexasr/linear", "in_vectors <= 255 && pes * pe_vectors <= 255", hex.Sizes{"rows": 1, "inputs": 16, "outputs": 4096}, "does not fit the field region.nvec[1]"},
		{"flexasr/linear", "lanes * in_vectors * pe_vectors <= 65536", hex.Sizes{"rows": 1, "inputs": 2064, "outputs": 2048}, "wgt[0, 66032, 0] is out of bounds"},
		{"flexasr/linear", "lanes * in_vectors * pe_vectors <= 65536", hex.Sizes{"rows": 128, "inputs": 2064, "outputs": 2048}, "is out of bounds"},
		{"flexasr/linear", "y_base + banks * groups * pes * pe_vectors <= 65536", hex.Sizes{"rows": 257, "inputs": 16, "outputs": 4032}, "the ensure's cell gb["},
		{"hlscnn/conv2d", "channels <= 2047", hex.Sizes{"channels": 2048, "filters": 256, "rows": 58, "cols": 58}, "does not fit the field in_size.channels"},
	} {
		if v := verifyShipped(t, c.mapping, c.sizes, c.assume, "true"); v.Outcome() != kernel.Refuted || !strings.Contains(v.Findings[0].Summary, c.want) {
			t.Errorf("without %s: %v %v", c.assume, v.Outcome(), v.Findings)
		}
	}
}

func TestVerifyRefusesTooMuchWorkBeforeItStarts(t *testing.T) {
	for _, row := range []unrolledRow{
		{"flexasr/linear", hex.Sizes{"rows": 128, "inputs": 2048, "outputs": 2048}},
		{"hlscnn/conv2d", hex.Sizes{"filters": 256, "channels": 256, "rows": 58, "cols": 58}},
	} {
		if v := verifyShipped(t, row.mapping, row.sizes); v.Outcome() != kernel.Unproved || v.Unrolled.Commands != 0 || !strings.Contains(v.Findings[0].Details[0], "induction") {
			t.Errorf("%v: %v %v", row, v.Outcome(), v.Findings)
		}
	}
}

func BenchmarkVerifyPaperRows(b *testing.B) {
	for i, row := range unrolledRows() {
		b.Run(fmt.Sprintf("%d-%s", i+1, strings.ReplaceAll(row.mapping, "/", "-")), func(b *testing.B) {
			for b.Loop() {
				if v := verifyShipped(b, row.mapping, row.sizes); v.Outcome() != kernel.Proved {
					b.Fatal(v.Findings)
				}
			}
		})
	}
}

func timeLinear(b *testing.B, rows, width int64) time.Duration {
	start := time.Now()
	if v := verifyShipped(b, "flexasr/linear", hex.Sizes{"rows": rows, "inputs": width, "outputs": width}); v.Outcome() != kernel.Proved {
		b.Fatal(v.Findings)
	}
	return time.Since(start)
}

// BenchmarkVerifyTenfold gives the time of ten times the work, as a ratio.
func BenchmarkVerifyTenfold(b *testing.B) {
	var small, large time.Duration
	for b.Loop() {
		small, large = small+timeLinear(b, 16, 256), large+timeLinear(b, 160, 256)
	}
	b.ReportMetric(large.Seconds()/small.Seconds(), "time-ratio")
}

// BenchmarkVerifyLarge gives the rate at rows=128 inputs=512 outputs=512, and all the memory that the
// process has taken from the system.
func BenchmarkVerifyLarge(b *testing.B) {
	for b.Loop() {
		timeLinear(b, 128, 512)
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(b.N)*128*512*512/1e6/b.Elapsed().Seconds(), "M-multiply-adds/s")
	b.ReportMetric(float64(memory.Sys)/1e6, "MB-peak")
}
