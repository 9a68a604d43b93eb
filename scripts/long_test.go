//go:build soak

package scripts_test

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

func TestLongSizesOfTheGoldenCases(t *testing.T) { sizesOfTheGoldenCases(t) }

func TestLongOtherSizes(t *testing.T) { otherSizes(t) }

func TestLongExportsAreWhatASolverExpects(t *testing.T) { exportsAreWhatASolverExpects(t) }

func TestLongFaultsThatThePapersSizesHide(t *testing.T) { faultsThatThePapersSizesHide(t) }

func TestLongGemminiForAllSizes(t *testing.T) {
	claim := replay{script: "gemmini-matmul"}.proves(t).Verdict.Claim()
	if got := strings.Join(claim.Symbolic, " "); claim.Precision != hex.Bits || got != "rows cols depth a_stride b_stride d_stride c_stride" {
		t.Errorf("it is proved at the precision %v, for all %s", claim.Precision, got)
	}
	if !strings.Contains(strings.Join(claim.Assumptions, "\n"), "NOT proved for all sizes") {
		t.Errorf("the verdict passes over hazards: %q", claim.Assumptions)
	}
}

// The twin is right up to 40,000 rows, where no search for bad sizes looks, so only induction stands in its way.
func TestLongGemminiTwinIsNotProved(t *testing.T) {
	state, err := replay{script: "gemmini-matmul", hex: []string{"hw_call results(d = if bias != 0 && k0 == 0", "hw_call results(d = if bias != 0 && k0 == 0 && i0 != 2500"},
		steps: []string{"^vary .*", "set depth=16 cols=16\nvary rows"}}.run(t)
	if err != nil || state.Report.Verdict.Outcome() == kernel.Proved {
		t.Errorf("got %v, %v", state.Report, err)
	}
}
