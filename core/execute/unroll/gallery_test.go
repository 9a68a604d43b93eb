package unroll_test

import (
	"flag"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/refute"
)

var update = flag.Bool("update", false, "rewrite the messages in testdata")

func verify(t testing.TB, m *hex.Model, sizes hex.Sizes, o unroll.Options) unroll.Result {
	t.Helper()
	o.Guide = refute.Guide{}
	result, err := unroll.Verify(t.Context(), m, sizes, o)
	golden.Must(t, err)
	if (result.Outcome == unroll.Wrong) != (result.Counterexample != nil) || (result.Outcome == unroll.Right) != (result.Findings == nil) {
		t.Fatalf("this result contradicts itself: %+v", result)
	}
	return result
}

func message(r unroll.Result) string {
	text := []string{"undecided\n", "right\n", "wrong\n"}[r.Outcome]
	for _, f := range r.Findings {
		text += fmt.Sprintf("%v: %s\n", f.At, f.Summary)
		for _, line := range f.Details {
			text += "  " + line + "\n"
		}
	}
	return text
}

// expect checks the outcome, which is the first part, and that the message has each other part.
func expect(t *testing.T, r unroll.Result, parts ...string) {
	t.Helper()
	text := strings.Join(strings.Fields(message(r)), " ") + " "
	for i, part := range parts {
		if i == 0 && !strings.HasPrefix(text, part+" ") || !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, message(r))
		}
	}
}

func TestEachTwinIsRefutedWithItsMessage(t *testing.T) {
	twins := 0
	for _, name := range (hex.Loader{Shipped: accelerators.Files}).ShippedNames() {
		if !strings.HasPrefix(name, "matrix/faults/") {
			continue
		}
		twins++
		m, sizes := golden.Load(t, name, nil)
		result, file := verify(t, m, sizes, unroll.Options{}), filepath.Join("testdata", path.Base(name)+".txt")
		if expect(t, result, "wrong"); *update {
			golden.Must(t, os.WriteFile(file, []byte(message(result)), 0o644))
		}
		want, err := os.ReadFile(file)
		golden.Must(t, err)
		if diff := cmp.Diff(string(want), message(result)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
	if twins != 10 {
		t.Errorf("found %d twins", twins)
	}
}

func TestMatmulIsRightAtRaggedSizes(t *testing.T) {
	const keep = "keep forall at < 512 where at < c_base || at >= c_end: dram[at]\nmmio {"
	for _, set := range []hex.Sizes{nil, {"rows": 1, "depth": 1, "cols": 1}, {"rows": 8, "depth": 4, "cols": 12}, {"tile": 7, "rows": 15}, {"tile": 1}} {
		m, sizes := golden.Load(t, "matrix/matmul", set, "mmio {", keep)
		expect(t, verify(t, m, sizes, unroll.Options{}), "right")
	}
}

func TestTwinsHideWhereTheirCommentsSay(t *testing.T) {
	for name, set := range map[string]hex.Sizes{
		"output-pitch": {"rows": 7}, "last-tile": {"rows": 8, "cols": 8}, "cleared-inside": {"depth": 4}, "stride-dropped": {"cols": 3},
	} {
		m, sizes := golden.Load(t, "matrix/faults/"+name, set)
		expect(t, verify(t, m, sizes, unroll.Options{}), "right")
	}
}

func TestASavedCounterexampleFailsInBits(t *testing.T) {
	for _, c := range []struct {
		mapping     string
		edits       []string
		read, lane  int
		width, code int64
	}{
		// c[0, 1] should be 1, which is the code 0x100; dram[118] is in the first word read.
		{"matrix/faults/transposed", nil, 0, 2, 16, 0},
		// c[0, 0] should be 0.
		{"matrix/faults/shared-slot", nil, 0, 1, 16, 0x100},
		// y[0, 0] should be the code 0x10, which stands for 32; its half rounds to 0.
		{"flexasr/addpool", []string{"mode = 2", "mode = 1"}, 0, 0, 8, 0},
	} {
		m, sizes := golden.Load(t, c.mapping, nil, c.edits...)
		saved, err := refute.Trace(t.Context(), verify(t, m, sizes, unroll.Options{}).Counterexample)
		golden.Must(t, err)
		bits, err := sim.Simulate(t.Context(), m, sizes, saved)
		golden.Must(t, err)
		if code := machine.Bits(bits.Replies[c.read].Data, c.lane*int(c.width), int(c.width)); code != c.code || len(saved.Comments) != 2 {
			t.Errorf("%s: the trace reads %#x, and says %q", c.mapping, code, saved.Comments)
		}
		expect(t, verify(t, m, sizes, unroll.Options{Trace: saved}), "wrong")
	}
	m, sizes := golden.Load(t, "matrix/faults/never-cleared", nil)
	saved, err := refute.Trace(t.Context(), verify(t, m, sizes, unroll.Options{}).Counterexample)
	if err != nil || saved.Comments[2] != "No window can write acc[0, 0]. Make it start at the code 0x10000." {
		t.Errorf("stale memory is saved as %v (%v)", saved, err)
	}
}
