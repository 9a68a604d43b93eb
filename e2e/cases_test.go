package e2e

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/e2e/golden"
)

// forever is how long a command may take before it counts as one that never ends.
const forever = 4 * time.Minute

// boltIn runs the binary in a folder, and gives its standard output and its exit code.
func boltIn(t *testing.T, dir string, args ...string) (string, int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), forever)
	defer cancel()
	cmd := exec.CommandContext(ctx, "bolt", args...)
	cmd.Dir = dir
	out, err := cmd.Output()
	if ctx.Err() != nil {
		t.Fatal("it does not end")
	}
	return string(out), exitCode(err)
}

func TestCases(t *testing.T) {
	const dir = "testdata/cases"
	table, err := os.ReadFile(filepath.Join(dir, "expect.tsv"))
	golden.Must(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Split(strings.TrimSpace(line), "\t")
		group, folder, command, right := row[0], row[1], row[2], strings.Split(row[3], "|")
		t.Run(group+"/"+folder+"/"+command, func(t *testing.T) {
			t.Parallel()
			out, code := boltIn(t, filepath.Join(dir, folder), append(strings.Fields(command), "--json")...)
			if got := earned(t, out, code); !slices.ContainsFunc(got, func(word string) bool { return slices.Contains(right, word) }) {
				t.Errorf("got %v, want one of %v:\n%s", got, right, out)
			}
		})
	}
}

// earned lists the words of the table that are true of a command's last verdict.
func earned(t *testing.T, out string, code int) []string {
	var answer struct {
		Verdict, Precision string
		Symbolic           []string
		Findings           []struct{ Summary string }
	}
	lines := strings.Split(strings.TrimSpace(out), "\n")
	if err := json.Unmarshal([]byte(lines[len(lines)-1]), &answer); err != nil {
		t.Fatalf("no verdict, and exit code %d: %v", code, err)
	}
	if slices.Index([]string{"proved", "refuted", "error", "unproved"}, answer.Verdict) != code {
		t.Fatalf("%s, with exit code %d", answer.Verdict, code)
	}
	if answer.Verdict == "error" && !strings.Contains(out, `"line":`) { // as a missing file or a crash would be
		t.Fatalf("an error that is about no line of the case: %v", answer.Findings)
	}
	words := []string{answer.Verdict}
	if answer.Verdict == "proved" {
		words = append(words, map[string][]string{"bits": {"bits", "rounding"}, "rounding": {"rounding"}}[answer.Precision]...)
		if len(answer.Symbolic) > 0 {
			words = append(words, "all-sizes")
		}
	}
	return words
}
