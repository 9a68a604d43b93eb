package scripts_test

import (
	"io/fs"
	"os"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

var paperScripts = []string{"flexasr-maxpool", "flexasr-meanpool", "flexasr-addpool", "flexasr-linear", "hlscnn-conv2d", "hlscnn-conv2d-accum"}

// shared keeps its solver and what that has proved between replays, so the tests do not run in parallel.
var shared = &tactics.Workbench{Solver: solver.NewPool(solver.Config{}), Timeout: 2 * time.Minute}

func TestMain(m *testing.M) {
	debug.SetGCPercent(400) // proofs make much garbage and keep little
	code := m.Run()
	shared.Solver.Close()
	os.Exit(code)
}

// A replay is a shipped script, and what to change before running it.
type replay struct {
	script, sizes     string
	allSizes, flatten bool
	hex               []string // pairs of a text in the accelerator's folder and its replacement
	steps             []string // pairs of a regular expression over the script and its replacement
	solver            *solver.Config
}

func (r replay) run(t testing.TB) (tactics.State, error) {
	t.Helper()
	data, err := fs.ReadFile(scripts.Files, r.script+".bolt")
	golden.Must(t, err)
	text := string(data)
	for i := 0; i < len(r.steps); i += 2 {
		pattern := regexp.MustCompile("(?m)" + r.steps[i])
		if !pattern.MatchString(text) {
			t.Fatalf("%s has no %q to replace", r.script, r.steps[i])
		}
		text = pattern.ReplaceAllString(text, r.steps[i+1])
	}
	script, err := session.ParseScript(&syntax.Source{Name: r.script, Text: text}, "")
	golden.Must(t, err)

	w := shared
	if r.solver != nil {
		w = &tactics.Workbench{Solver: solver.NewPool(*r.solver), Timeout: shared.Timeout}
		defer w.Solver.Close()
	}
	w.Models, w.Pinned, w.AllSizes, w.Flatten = accelerators.Files, golden.Set(r.sizes), r.allSizes, r.flatten
	if folder, _, _ := strings.Cut(r.script, "-"); r.hex != nil {
		w.Models = golden.Edited(t, folder, r.hex)
	}
	session := &session.Session{Bench: w}
	for _, command := range script.Commands {
		if err := session.Do(t.Context(), command); err != nil {
			return session.State(), err
		}
	}
	return session.State(), nil
}

// ends checks the replay's outcome, and that its verdict has each of the texts in it.
func (r replay) ends(t testing.TB, want kernel.Outcome, texts ...string) *tactics.Report {
	t.Helper()
	s, err := r.run(t)
	if err != nil {
		t.Fatalf("%s %s: %v", r.script, r.sizes, err)
	}
	if s.Report.Verdict.Outcome() != want {
		t.Fatalf("want %v, got\n%v", want, s.Report)
	}
	for _, text := range texts {
		if !strings.Contains(s.Report.String(), text) {
			t.Errorf("want %q in\n%v", text, s.Report)
		}
	}
	return s.Report
}

func (r replay) proves(t testing.TB) *tactics.Report {
	t.Helper()
	report := r.ends(t, kernel.Proved)
	if engine := report.Verdict.Claim().Engine; engine != kernel.Induction {
		t.Errorf("%s was proved by %s", r.script, engine)
	}
	return report
}

func (r replay) isRefused(t testing.TB, text string) {
	t.Helper()
	if _, err := r.run(t); err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("%s %s: got the error %v, want one with %q", r.script, r.sizes, err, text)
	}
}
