package tactics_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/e2e/variant"
)

const cases = "../e2e/testdata/cases/"

func startCase(t *testing.T, name string) *variant.Proof {
	t.Helper()
	return variant.Start(t, accelerators.Files, cases+name+".hex")
}

// inducts asks the kernel alone, since check would refute a twin before it tried induction.
func inducts(t *testing.T, p *variant.Proof) bool {
	t.Helper()
	report, err := p.Bench.Induct(t.Context(), p.State)
	golden.Must(t, err)
	return report.Verdict.Outcome() == kernel.Proved
}

// Each twin is right at its default sizes.
func TestSummariesProveMappingsAndNotTheirTwins(t *testing.T) {
	for _, name := range []string{"33-prefix-sum", "37-systolic"} {
		t.Run(name, func(t *testing.T) {
			if p := startCase(t, "auto/"+name+"/right").Do("summarise"); !inducts(t, p) {
				t.Errorf("it is not proved:\n%s", p.Do("show summary").Text)
			}
			if inducts(t, startCase(t, "auto/"+name+"/wrong").Do("summarise")) {
				t.Error("its twin is proved")
			}
		})
	}
}

func TestAutoFallsBackOnASummary(t *testing.T) {
	p := startCase(t, "auto/36-adder-tree/right").Do("auto").MustBeProvedForAllSizes()
	if diff := cmp.Diff([]string{"summarise", "check all-sizes"}, p.Script[1:]); diff != "" || p.Text != "" {
		t.Error(diff, p.Text)
	}
	if verdict := p.State.Report.String(); !strings.Contains(verdict, "under the ideal meanings") ||
		!strings.Contains(verdict, "trusting the ideal meaning of times, plus, narrow") {
		t.Error(verdict)
	}
	mustSay(t, p.Do("show summary"), "the hardware leaves", "a[i, 4 * u + 3] * x[4 * u + 3]", "sum k < cols: a[i, k] * x[k]")
}

func TestAutoNeedsNoRule(t *testing.T) {
	autoStart(t, "flexasr/maxpool", "rule pool-max", "// rule pool-max").Do("auto").MustBeProvedForAllSizes()
}

func TestInferredInvariantsAreOrdinarySteps(t *testing.T) {
	for name, want := range map[string]string{
		"auto/30-online-softmax/right":       "invariant t: forall c < width: acc[c] == ((sum k < t: v[k, c]) / t as Real) as Acc",
		"reports/15-kernel-loop-bound/fixed": "invariant step: done == ",
	} {
		p := startCase(t, name).Do("infer", "check all-sizes").MustBeProvedForAllSizes()
		if !slices.ContainsFunc(p.Script, func(step string) bool { return strings.HasPrefix(step, want) }) {
			t.Errorf("%s took the steps %q", name, p.Script)
		}
		p.MustReplay()
	}
}

func TestAnOpenLoopIsNamedAndHinted(t *testing.T) {
	p := startCase(t, "auto/30-online-softmax/right").Do("summarise", "check all-sizes")
	if verdict := p.State.Report.String(); !strings.Contains(verdict, "loop t has no closed form: each iteration takes acc[c] from old to (old * t as Real") {
		t.Error(verdict)
	}
	lines := slices.Collect(strings.Lines(p.Do("hint").Text))
	p.Do(lines[len(lines)-1], "check all-sizes").MustBeProvedForAllSizes()

	mustSay(t, startCase(t, "auto/30-online-softmax/wrong").Do("summarise", "hint"), "invariant t: ", "a guess that was not shown")
}

func TestAFalseInvariantProvesNothingBySummary(t *testing.T) {
	p := startCase(t, "auto/30-online-softmax/right").Do("summarise", "invariant t: forall c < width: acc[c] == ((sum k < keys: v[k, c]) / keys as Real) as Acc", "check all-sizes")
	if r := p.State.Report; r.Verdict.Outcome() != kernel.Unproved || !strings.Contains(r.String(), "it is the invariant that needs mending") {
		t.Error(r)
	}
}

func TestRelateShowsNoTypeErrorOfItsOwn(t *testing.T) {
	if text := startCase(t, "vta/23-auto-stray-error").Do("align", "relate").Text; strings.Contains(text, "expected") {
		t.Error(text)
	}
}

func TestAdviceOnTheOrderOfAddingNeedsASum(t *testing.T) {
	dir := t.TempDir()
	golden.Must(t, os.WriteFile(filepath.Join(dir, "unit.hex"), []byte(`accelerator unit
numeric N: bv8 value code
buffer a, b: Buffer[8] of N
command go at 0 { for k < 4 { b[bitxor(k, 1)] := a[k] } }`), 0o600))
	golden.Must(t, os.WriteFile(filepath.Join(dir, "swap.hex"), []byte(`mapping swap on unit
input x: Real[4]
given forall k < 4: a[k] == x[k] as N
mmio { hw_call go() }
ensure b[0] == x[1] as N`), 0o600))
	verdict := variant.Start(t, accelerators.Files, filepath.Join(dir, "swap.hex")).Do("check").State.Report.String()
	if !strings.Contains(verdict, "too weak") || strings.Contains(verdict, "adds in the hardware's order") {
		t.Error(verdict)
	}
}
