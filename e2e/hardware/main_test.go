// Package hardware holds the models of Gemmini and VTA, and their mappings, against streams of the real libraries.
package hardware

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/cli"
	"github.com/bolt-prover/bolt/e2e/golden"
)

const cases = "../testdata/hardware"

// bolt gives the standard output of a command that must end with an exit code. It borrows this process's streams, so no test here is parallel.
func bolt(t *testing.T, code int, args ...string) string {
	t.Helper()
	dir := t.TempDir()
	borrow := func(stream **os.File, name string) (giveBack func()) {
		own := *stream
		file, err := os.Create(filepath.Join(dir, name))
		golden.Must(t, err)
		*stream = file
		return func() { *stream = own; golden.Must(t, file.Close()) }
	}
	got := func() int {
		defer borrow(&os.Stdout, "out")()
		defer borrow(&os.Stderr, "errors")()
		return cli.Main(args)
	}()
	if got != code {
		t.Fatalf("bolt %s: exit code %d, want %d, after:\n%.3000s%s", strings.Join(args, " "), got, code, read(t, dir, "out"), read(t, dir, "errors"))
	}
	return read(t, dir, "out")
}

// An answer is what --json prints.
type answer struct {
	Verdict, Precision, Fault string
	Findings, Warnings        []struct {
		Summary string
		Details []string
	}
	TokensLeft map[string]int `json:"tokens_left"`
}

func ask(t *testing.T, code int, args ...string) (a answer) {
	t.Helper()
	golden.Must(t, json.Unmarshal([]byte(bolt(t, code, append(args, "--json")...)), &a))
	return a
}

func (a answer) text() (all string) {
	for _, f := range a.Findings {
		all += f.Summary + "\n" + strings.Join(f.Details, "\n") + "\n"
	}
	return strings.Join(strings.Fields(filepath.ToSlash(all)), " ")
}

func provedInBits(t *testing.T, args ...string) {
	t.Helper()
	a := ask(t, 0, append([]string{"verify"}, args...)...)
	if a.Verdict != "proved" || a.Precision != "bits" {
		t.Errorf("%v is %s at the precision %q", args, a.Verdict, a.Precision)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	golden.Must(t, err)
	return string(data)
}

// saved gives the name of a new file with a text.
func saved(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "stream.trace")
	golden.Must(t, os.WriteFile(file, []byte(text), 0o600))
	return file
}

// table reads a file of so many rows, each by the names in its header.
func table(t *testing.T, name string, count int) (rows []map[string]string) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(read(t, cases, name)), "\n")
	for _, line := range lines[1:] {
		row, values := map[string]string{}, strings.Split(strings.TrimSpace(line), "\t")
		for i, column := range strings.Fields(lines[0]) {
			row[column] = values[i]
		}
		rows = append(rows, row)
	}
	if len(rows) != count {
		t.Fatalf("%s has %d rows, want %d", name, len(rows), count)
	}
	return rows
}

// records keeps the lines of a trace that have one of some first words.
func records(stream string, kinds ...string) string {
	var text strings.Builder
	for line := range strings.Lines(stream) {
		for _, kind := range kinds {
			if strings.HasPrefix(line, kind) {
				text.WriteString(line)
			}
		}
	}
	return text.String()
}
