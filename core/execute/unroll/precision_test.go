package unroll_test

import (
	"os"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// ranged gives the edits that put a range on some inputs.
func ranged(limit string, declarations ...string) (edits []string) {
	for _, d := range declarations {
		edits = append(edits, d, d+" from -"+limit+" to "+limit)
	}
	return edits
}

// The table of docs/accelerators.md.
func TestThePrecisionOfEachShippedMapping(t *testing.T) {
	conv := ranged("1", "Real[channels, rows, cols]", "Real[filters, channels, kernel_rows, kernel_cols]")
	for _, c := range []struct {
		mapping string
		edits   []string
		want    hex.Precision
		steps   float64
	}{
		{"flexasr/maxpool", nil, hex.Bits, 0},
		{"flexasr/meanpool", nil, hex.Rounding, 124},
		{"flexasr/addpool", nil, hex.Ideal, 0},
		{"flexasr/addpool", ranged("1984", "Real[rows, cols]"), hex.Rounding, 124},
		{"flexasr/addpool", ranged("2048", "Real[rows, cols]"), hex.Ideal, 0},
		{"flexasr/linear", nil, hex.Ideal, 0},
		{"flexasr/linear", ranged("0.25", "Real[rows, inputs]", "Real[outputs, inputs]", "Real[outputs]"), hex.Rounding, 68.04},
		{"hlscnn/conv2d", nil, hex.Ideal, 0},
		{"hlscnn/conv2d", conv, hex.Rounding, 13.65},
		{"hlscnn/conv2d-accum", conv, hex.Ideal, 0},
		{"hlscnn/conv2d-accum", append(ranged("1", "Real[filters, out_rows, out_cols]"), conv...), hex.Rounding, 13.65},
		{"matrix/matmul", nil, hex.Ideal, 0},
		{"matrix/matmul", ranged("1", "Real[rows, depth]", "Real[depth, cols]"), hex.Rounding, 0.5},
		{"int8/matmul", nil, hex.Bits, 0},
	} {
		m, sizes := golden.Load(t, c.mapping, nil, c.edits...)
		r := verify(t, m, sizes, unroll.Options{Hasty: true})
		if gap := c.steps - r.ErrorBound.Float(); r.Outcome != unroll.Right || r.Precision != c.want || c.want == hex.Rounding && (gap < 0 || gap > 0.01) {
			t.Errorf("%s %q: %s at the precision %v, to %v steps", c.mapping, c.edits, message(r), r.Precision, r.ErrorBound)
		}
	}
}

func TestFlexASRsSumIsSafeUpTo136Inputs(t *testing.T) {
	const limit = "accAdd may leave its within, abs(ideal) < pow2(31): a sum of up to 136 of its terms is safe"
	for inputs, wraps := range map[int64]bool{136: false, 138: true} {
		m, sizes := golden.Load(t, "flexasr/linear", hex.Sizes{"lanes": 2, "pes": 1, "rows": 1, "outputs": 2, "bias": 0, "inputs": inputs})
		var doubts string
		for _, doubt := range verify(t, m, sizes, unroll.Options{Hasty: true}).Doubts {
			doubts += doubt.Text + "\n"
		}
		if strings.Contains(doubts, "accAdd") != wraps || strings.Contains(doubts, limit) != wraps {
			t.Errorf("with %d inputs:\n%s", inputs, doubts)
		}
	}
	m, sizes := golden.Load(t, "flexasr/linear", hex.Sizes{"rows": 1, "inputs": 144})
	expect(t, verify(t, m, sizes, unroll.Options{Require: hex.Rounding}), "wrong", "overflow", "accAdd(")
}

func TestSplittingIntoCasesHasABudget(t *testing.T) {
	m, err := hex.Loader{Shipped: os.DirFS("testdata")}.Load("long-cases/op")
	golden.Must(t, err)
	sizes, err := m.Sizes(nil)
	golden.Must(t, err)
	if r := verify(t, m, sizes, unroll.Options{}); r.Outcome == unroll.Wrong || r.Steps > 1<<23 {
		t.Errorf("after %d steps: %s", r.Steps, message(r))
	}
}
