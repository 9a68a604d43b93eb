//go:build unix

package scripts_test

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/solver"
)

// These benchmarks print the tables of docs/performance.md. Each time is that of a new process.

const baselineCap = 60 * time.Second

type measurement struct {
	time      time.Duration
	megabytes int64 // of the largest process
	output    string
}

func measure(b *testing.B, program string, args ...string) measurement {
	ctx, cancel := context.WithTimeout(b.Context(), baselineCap)
	defer cancel()
	cmd, started := exec.CommandContext(ctx, program, args...), time.Now()
	output, _ := cmd.CombinedOutput() // callers judge by the output
	if cmd.ProcessState == nil {
		b.Fatalf("cannot run %s", program)
	}
	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss >> 10
	if runtime.GOOS == "darwin" {
		peak >>= 10
	}
	return measurement{time.Since(started), peak, string(output)}
}

// says reports whether the run ended in time, with this as its first word.
func (m measurement) says(word string) bool {
	words := strings.Fields(m.output)
	return m.time < baselineCap && len(words) > 0 && words[0] == word
}

func (m measurement) String() string { return fmt.Sprintf("%.2f s", m.time.Seconds()) }

// A binary is a built bolt.
type binary struct {
	*testing.B
	path string
}

func build(b *testing.B) binary {
	path := filepath.Join(b.TempDir(), "bolt")
	if output, err := exec.Command("go", "build", "-o", path, golden.Path(".")).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return binary{b, path}
}

func (b binary) run(script, sizes string, flags ...string) measurement {
	args := append([]string{"run", script}, flags...)
	for _, size := range strings.Fields(sizes) {
		args = append(args, "--set", size)
	}
	return measure(b.B, b.path, args...)
}

// prove runs each command line five times, in turn so that they share the machine's moods, and gives
// their medians. A line is a script, its sizes and any flags.
func (b binary) prove(lines ...[]string) (medians []measurement) {
	runs := make([][]measurement, len(lines))
	for range 5 {
		for i, line := range lines {
			m := b.run(line[0], line[1], line[2:]...)
			if runs[i] = append(runs[i], m); !m.says("proved") {
				b.Fatalf("%s: %s", line, m.output)
			}
		}
	}
	for _, own := range runs {
		slices.SortFunc(own, func(x, y measurement) int { return int(x.time - y.time) })
		medians = append(medians, own[2])
	}
	return medians
}

// ending writes a shipped script with other lines in place of its check.
func (b binary) ending(script, lines string) string {
	data, err := fs.ReadFile(scripts.Files, script+".bolt")
	golden.Must(b, err)
	path := filepath.Join(b.TempDir(), "script.bolt")
	golden.Must(b, os.WriteFile(path, []byte(strings.Replace(string(data), "\ncheck", "\n"+lines, 1)), 0o600))
	return path
}

// exported times Z3 alone on an export.
func (b binary) exported(row golden.Row, form string) measurement {
	file := filepath.Join(b.TempDir(), "export.smt2")
	if written := b.run(b.ending(row.Script, "export "+form+" "+file), row.Sizes); !strings.Contains(written.output, "wrote") {
		return written
	}
	return measure(b.B, "z3", "-memory:8192", file)
}

func BenchmarkPaperRows(b *testing.B) {
	bolt := build(b)
	baselines := []struct {
		success string
		run     func(golden.Row) measurement
	}{
		{"proved", func(row golden.Row) measurement {
			return bolt.run(row.Script, row.Sizes, "--quantifiers", "flatten", "--timeout", baselineCap.String())
		}},
		{"sat", func(row golden.Row) measurement { return bolt.exported(row, "horn") }},
		{"unsat", func(row golden.Row) measurement { return bolt.exported(row, "unrolled") }},
	}
	fmt.Println("| Script | Sizes | Paper | Bolt | Memory | Flattened | Spacer | Unrolled |\n|" + strings.Repeat(" --- |", 8))
	var total time.Duration
	givenUp := map[string]bool{}
	for _, row := range golden.PaperRows {
		own := bolt.prove([]string{row.Script, row.Sizes})[0]
		total += own.time
		fmt.Printf("| %s | %s | %s | %v | %d MB |", row.Script, row.Sizes, row.Paper, own, own.megabytes)
		for _, baseline := range baselines {
			cell, key := "skipped", row.Script+baseline.success
			if !givenUp[key] {
				switch m := baseline.run(row); {
				case m.says(baseline.success):
					cell = fmt.Sprintf("%v (%.1f×)", m, m.time.Seconds()/own.time.Seconds())
				case m.time >= baselineCap:
					cell, givenUp[key] = fmt.Sprintf("over 60 s (%.0f×)", baselineCap.Seconds()/own.time.Seconds()), true
				default:
					cell, givenUp[key] = fmt.Sprintf("gave up after %v", m), true
				}
			}
			fmt.Printf(" %s |", cell)
		}
		fmt.Println()
	}
	b.ReportMetric(total.Seconds(), "s/all-rows")
}

func BenchmarkLargeSizes(b *testing.B) {
	bolt := build(b)
	for _, c := range [][2]string{
		{"flexasr-maxpool", "rows=1024 cols=1024"},
		{"flexasr-linear", "rows=128 inputs=2048 outputs=2048"},
		{"hlscnn-conv2d", "filters=256 channels=256 rows=58 cols=58"},
		{"hlscnn-conv2d-accum", "filters=256 channels=256 rows=58 cols=58"},
	} {
		times := bolt.prove([]string{c[0], ""}, c[:])
		paper, large := times[0], times[1]
		fmt.Printf("| %s | %s | %v | %v | %.2f |\n", c[0], c[1], paper, large, large.time.Seconds()/paper.time.Seconds())
	}
}

func BenchmarkUnalignedLoops(b *testing.B) {
	bolt := build(b)
	var lines [][]string
	for _, way := range unalignedLoops {
		lines = append(lines, []string{bolt.ending("flexasr-linear", way.lines+"check"), ""})
	}
	times := bolt.prove(lines...)
	for i, m := range times {
		fmt.Printf("| %s | %v | %.2f |\n", unalignedLoops[i].name, m, m.time.Seconds()/times[0].time.Seconds())
	}
}

// BenchmarkAllSizes also fails unless each proof holds under ten solver seeds.
func BenchmarkAllSizes(b *testing.B) {
	bolt := build(b)
	for _, script := range paperScripts {
		cold := bolt.prove([]string{script, "", "--all-sizes"})[0]
		var slowest vc.Decision
		for seed := range 10 {
			for _, d := range (replay{script: script, allSizes: true, solver: &solver.Config{Seed: seed + 1}}).proves(b).Evidence.Decisions {
				if d.Time > slowest.Time {
					slowest = d
				}
			}
		}
		about, _, _ := strings.Cut(slowest.String(), ":")
		fmt.Printf("| %s | %v | %d MB | %.2f s | %s |\n", script, cold, cold.megabytes, slowest.Time.Seconds(), about)
	}
}
