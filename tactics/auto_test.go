package tactics_test

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/e2e/variant"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

const autoData = "../e2e/testdata/auto/"

// autoStart loads a shipped mapping, after replacing old with changed in its folder.
func autoStart(t *testing.T, mapping string, oldAndChanged ...string) *variant.Proof {
	t.Helper()
	files := variant.Variant{Mapping: mapping}.Files(t, accelerators.Files)
	for pair := range slices.Chunk(oldAndChanged, 2) {
		found := false
		for _, file := range files {
			found = found || strings.Contains(string(file.Data), pair[0])
			file.Data = []byte(strings.ReplaceAll(string(file.Data), pair[0], pair[1]))
		}
		if !found {
			t.Fatalf("no file has %q", pair[0])
		}
	}
	return variant.Start(t, files, mapping)
}

func mustSay(t *testing.T, p *variant.Proof, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(p.Text, part) {
			t.Errorf("%q is not in:\n%s", part, p.Text)
		}
	}
}

func autoProvesTheShippedMappings(t *testing.T) {
	for _, v := range variant.Read(t, autoData+"variants.txt") {
		if !v.IsEdited() {
			t.Run(v.Name, func(t *testing.T) {
				variant.Start(t, accelerators.Files, v.Mapping).Do("auto").MustHoldForAllSizes().MustReplay()
			})
		}
	}
}

// BenchmarkAuto goes from a cold start to a proof for all sizes.
func BenchmarkAuto(b *testing.B) {
	for _, v := range variant.Read(b, autoData+"variants.txt") {
		if v.IsEdited() {
			continue
		}
		b.Run(v.Name, func(b *testing.B) {
			for b.Loop() {
				stats := variant.Start(b, accelerators.Files, v.Mapping).Do("auto").MustHoldForAllSizes().State.Report.Stats
				b.ReportMetric(float64(stats.Rewrites), "rewrites")
				b.ReportMetric(float64(stats.Sketches), "sketches")
			}
		})
	}
}

func autoNeedsNeitherTheNamesNorTheSpelling(t *testing.T) {
	for _, v := range variant.Read(t, autoData+"variants.txt") {
		if v.IsEdited() && v.Quick {
			t.Run(v.Name, func(t *testing.T) {
				variant.Start(t, variant.Rename(v.Files(t, accelerators.Files)), v.Mapping).Do("auto").MustHoldForAllSizes()
			})
		}
	}
}

func TestRenamingLeavesNoName(t *testing.T) {
	for _, mapping := range []string{"flexasr/linear", "hlscnn/conv2d-accum", "matrix/matmul"} {
		files := variant.Variant{Mapping: mapping}.Files(t, accelerators.Files)
		before, after := variant.Start(t, files, mapping).State.Model, variant.Start(t, variant.Rename(files), mapping).State.Model
		for name := range before.GlobalNames() {
			if after.GlobalNames()[name] {
				t.Errorf("%s keeps the name %s", mapping, name)
			}
		}
	}
}

func autoProvesOtherMappings(t *testing.T) {
	for _, name := range []string{
		"pool-twice", "linear-moved", "matmul-transposed",
		"vector/dense", "vector/dense-one-spec", "vector/add-in-place", "vector/column-peaks",
	} {
		t.Run(name, func(t *testing.T) {
			variant.Start(t, accelerators.Files, autoData+name+".hex").Do("auto").MustHoldForAllSizes()
		})
	}
}

func TestAutoRefutesBeforeItSearches(t *testing.T) {
	twins, _ := fs.Glob(accelerators.Files, "matrix/faults/*.hex")
	if len(twins) == 0 {
		t.Fatal("there are no wrong twins")
	}
	for _, twin := range twins {
		p := variant.Start(t, accelerators.Files, twin).Do("auto")
		if p.State.Report.Verdict.Outcome() != kernel.Refuted || p.State.Relation != nil || !slices.Equal(p.Script[1:], []string{"check unroll"}) {
			t.Errorf("%s: the steps %q gave %v", path.Base(twin), p.Script, p.State.Report)
		}
	}
}

func TestAutoRefutesAMappingThatIsRightAtItsOwnSizesOnly(t *testing.T) {
	p := autoStart(t, "flexasr/maxpool", "nvec = vectors, nt = rows", "nvec = vectors, nt = min(rows, 32)", "2 <= rows <= 65535", "2 <= rows <= 40").Do("auto")
	if claim := p.State.Report.Verdict.Claim(); p.State.Report.Verdict.Outcome() == kernel.Proved && len(claim.Symbolic) > 0 {
		t.Fatalf("it is wrong at 34 rows, but: %v", p.State.Report)
	}
	if p.State.Report.Verdict.Outcome() != kernel.Refuted {
		t.Errorf("%s%v", p.Text, p.State.Report)
	}
}

func TestAutoLooksAtOtherSizesBeforeItSearches(t *testing.T) {
	p := autoStart(t, "flexasr/maxpool", "nvec = vectors,", "nvec = min(vectors, 4),").Do("auto")
	if r := p.State.Report; r.Verdict.Outcome() != kernel.Refuted || r.Verdict.Claim().Sizes["cols"] != 80 || p.State.Relation != nil {
		t.Errorf("the steps %q gave %v", p.Script, r)
	}
}

func TestAFailedCheckTellsOfBadSizes(t *testing.T) {
	p := autoStart(t, "flexasr/maxpool", "nvec = vectors,", "nvec = min(vectors, 4),").Do("check")
	if r := p.State.Report; r.Verdict.Outcome() != kernel.Unproved || !strings.Contains(r.String(), "but the mapping is wrong for rows=2 cols=80") {
		t.Error(r)
	}
}

func TestAutoSaysWhenOnlyThePresentSizesAreProved(t *testing.T) {
	// The assertion is true, but for a reason that the solver is not told.
	p := autoStart(t, "flexasr/maxpool", "hw_call pool(start = 1)", "hw_call pool(start = 1)\n  assert bitlen(rows) >= 2 || rows == 32").Do("auto")
	mustSay(t, p, "present sizes only", "bitlen(rows)")
	if r := p.State.Report; r.Verdict.Outcome() != kernel.Proved || len(r.Verdict.Claim().Symbolic) > 0 || p.Script[len(p.Script)-1] != "check" {
		t.Errorf("the steps %q gave %v", p.Script, r)
	}
}

func TestAutoRecordsPlainSteps(t *testing.T) {
	want := []string{
		"load flexasr/maxpool", "extract-skeleton",
		"rewrite push-casts", "rewrite pool-max", "rewrite cols at c", "rewrite tile at c into v, j",
		"sketch j lockstep", "sketch v lockstep", "sketch k lockstep", "check all-sizes",
	}
	if diff := cmp.Diff(want, autoStart(t, "flexasr/maxpool").Do("auto").Script); diff != "" {
		t.Error(diff)
	}
}

func TestAlignGoesOnFromTheMiddleOfAScript(t *testing.T) {
	for _, name := range []string{"flexasr-linear", "hlscnn-conv2d", "matrix-matmul"} {
		script, err := session.FindScript(name, scripts.Files)
		if err != nil {
			t.Fatal(err)
		}
		p := variant.Start(t, accelerators.Files, tactics.Argument(script.Commands[0].Source).Text()).Do("extract-skeleton")
		for i, command := range script.Commands {
			if command.Name() != "rewrite" {
				continue
			}
			if fork := *p.Do(command.OneLine()); i%4 == 0 && (fork.Do("align").State.Relation.Mismatch != nil || strings.Contains(fork.Text, "left")) {
				t.Errorf("%s, after %s: %s", name, command.OneLine(), fork.Text)
			}
		}
		mustSay(t, p.Do("align"), "aligned already")
	}
}

func TestAlignMendsWhatOnlyLooksAligned(t *testing.T) {
	p := autoStart(t, "flexasr/maxpool").Do("extract-skeleton",
		"rewrite cols at c", "rewrite tile at c into v, j", "rewrite push-casts", "rewrite commute", "rewrite pool-max")
	if p.State.Relation.Mismatch != nil {
		t.Fatal("swapped operands were not meant to show in the alignment")
	}
	p.Do("auto").MustHoldForAllSizes()
}

func TestAlignKeepsItsBestWhenTheBudgetRunsOut(t *testing.T) {
	p := autoStart(t, "flexasr/linear").Do("align 20")
	mustSay(t, p, "budget of 20 rewrites ran out", "left to do: loop ")
	if again := autoStart(t, "flexasr/linear").Do("align 20"); len(p.Script) < 4 || !slices.Equal(p.Script, again.Script) {
		t.Errorf("one run took %q, another %q", p.Script, again.Script)
	}
	if p.Do("align").State.Relation.Mismatch != nil {
		t.Errorf("it could not go on: %s", p.Text)
	}
}

func TestAlignNamesAMissingRule(t *testing.T) {
	p := autoStart(t, "flexasr/maxpool", "rule pool-max", "// rule pool-max").Do("align")
	mustSay(t, p, "no numeric rule was found that turns max(", "into a call of adpfMax")
	if len(p.State.Relation.Pairs) != 3 || p.Do("check").State.Report.Verdict.Outcome() != kernel.Unproved {
		t.Errorf("%s\n%v", p.State.Status(), p.State.Report)
	}
}

func TestAlignTakesNoStepThatHoldsAtSomeSizesOnly(t *testing.T) {
	// Without its assume, cols is a whole number of vectors at the present sizes, but not at all.
	p := autoStart(t, "flexasr/maxpool", `cols == vectors * lanes because "a row is whole vectors",`, "",
		"c < cols: gb[pos(0, vectors, t,", "c < vectors * lanes: gb[pos(0, vectors, t,",
		"c < cols: gb[pos(0, vectors, k,", "c < vectors * lanes: gb[pos(0, vectors, k,").Do("align")
	if script := strings.Join(p.Script, "\n"); strings.Contains(script, "resize") || !strings.Contains(script, "pool-max") {
		t.Error(script)
	}
}

func TestSearchesRefuseBadInput(t *testing.T) {
	for _, c := range []struct{ mapping, command, want string }{
		{"flexasr/maxpool", "align 0", "a budget is"},
		{"flexasr/maxpool", "auto many", "a budget is"},
		{"matrix/faults/transposed", "align", "nothing to guide a search"},
		{"matrix/faults/transposed", "hint", "nothing to guide a search"},
	} {
		p := variant.Start(t, accelerators.Files, c.mapping)
		if _, err := p.Bench.Run(t.Context(), p.State, session.NewCommand(c.command).Source); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.command, err, c.want)
		}
	}
	for _, command := range []string{"hint", "align", "relate", "auto"} {
		_, err := (&tactics.Workbench{Models: fstest.MapFS{}}).Run(t.Context(), tactics.State{}, session.NewCommand(command).Source)
		if err == nil || !strings.Contains(err.Error(), "no mapping is loaded") {
			t.Errorf("%s: got %v", command, err)
		}
	}
}

func TestASearchStopsWhenInterrupted(t *testing.T) {
	for _, stage := range []string{"rewrites tried", "loops sketched", "conditions"} {
		p := autoStart(t, "flexasr/maxpool")
		ctx, cancel := context.WithCancel(t.Context())
		p.Bench.Progress = func(what string, _, _ int64) {
			if what == stage {
				cancel()
			}
		}
		if _, err := p.Bench.Run(ctx, p.State, session.NewCommand("auto").Source); !errors.Is(err, context.Canceled) {
			t.Errorf("at %s: got %v", stage, err)
		}
		cancel()
	}
}

func TestPastedHintsMakeAProof(t *testing.T) {
	for mapping, whole := range map[string]bool{"flexasr/meanpool": false, "matrix/matmul": true} {
		p := autoStart(t, mapping)
		for range 40 {
			steps := len(p.Script)
			if p.Do("hint"); len(p.Script) != steps {
				t.Fatalf("hint took the steps %q", p.Script[steps:])
			}
			lines := slices.DeleteFunc(slices.Collect(strings.Lines(p.Text)), func(line string) bool { return strings.HasPrefix(line, "//") })
			if len(lines) == 0 {
				break
			}
			if !whole {
				lines = lines[:1]
			}
			p.Do(lines...)
		}
		mustSay(t, p.MustHoldForAllSizes(), "proved for all sizes")
	}
}

func TestRelateFindsOverwrittenInputsAndLazyOutputs(t *testing.T) {
	pool := autoStart(t, "flexasr/maxpool").Do("align", "sketch j lockstep", "relate").State.Sketches
	if len(pool) != 3 || len(pool[2].Inputs) != 2 || !pool[2].Inputs[0].Overwritten {
		t.Errorf("pooling has the sketches %v", pool)
	}
	conv := autoStart(t, "hlscnn/conv2d").Do("align", "relate")
	if sketch := conv.State.Sketches[1]; len(sketch.First) == 0 || conv.Text != "" {
		t.Errorf("the convolution has the sketch %v, and %q", sketch, conv.Text)
	}
	mustSay(t, conv.Do("relate"), "no sketch is missing")
}

func TestRelateTakesNoSketchThatIsFalseWhenRun(t *testing.T) {
	// The IR's inner map runs over the lanes backward, which pairs with the hardware's all the same.
	p := autoStart(t, "flexasr/maxpool",
		"c < cols: max(x[2 * k, c], x[2 * k + 1, c])",
		"v < vectors, j < lanes: max(x[2 * k, lanes * v + lanes - 1 - j], x[2 * k + 1, lanes * v + lanes - 1 - j])",
		"y[k, c] as", "y[k, c / lanes, lanes - 1 - c % lanes] as").Do("rewrite push-casts", "rewrite pool-max", "relate")
	mustSay(t, p, "each sketch of loop j that was tried is false")
	if len(p.State.Relation.Pairs) != 3 || len(p.State.Sketches) > 0 {
		t.Errorf("%s, with the sketches %v", p.State.Status(), p.State.Sketches)
	}
}
