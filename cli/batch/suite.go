package batch

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A Suite replays many scripts side by side, and prints their results in order.
type Suite struct {
	Output
	Shipped fs.FS
	// Bench makes a workbench for one script.
	Bench func() *tactics.Workbench
	// Progress hears how many scripts are done.
	Progress func(what string, done, total int64)
}

// Run replays the scripts of these names.
func (s Suite) Run(ctx context.Context, names []string) (results []Result) {
	if len(names) == 1 {
		return s.replay(ctx, names[0], s.Bench(), s.Output)
	}
	type job struct {
		out, errs bytes.Buffer
		results   chan []Result
	}
	jobs, queue := make([]job, len(names)), make(chan int, len(names))
	for i := range jobs {
		jobs[i].results = make(chan []Result, 1)
		queue <- i
	}
	close(queue)
	for range runtime.GOMAXPROCS(0) {
		go func() {
			for i := range queue {
				output, bench := s.Output, s.Bench()
				output.Out, output.Errs, bench.Progress = s.Out.Into(&jobs[i].out), s.Errs.Into(&jobs[i].errs), nil
				jobs[i].results <- s.replay(ctx, names[i], bench, output)
			}
		}()
	}
	for i := 0; i < len(jobs) && Worst(results) != Interrupted; i++ {
		s.Progress("scripts", int64(i), int64(len(jobs)))
		results = append(results, <-jobs[i].results...)
		fmt.Fprint(s.Out, jobs[i].out.String())
		fmt.Fprint(s.Errs, jobs[i].errs.String())
	}
	return results
}

func (s Suite) replay(ctx context.Context, name string, bench *tactics.Workbench, output Output) []Result {
	replay := NewReplay(name, bench, output)
	if script, err := session.FindScript(name, s.Shipped); err != nil {
		replay.Fail(err)
	} else {
		replay.Play(ctx, script)
	}
	return replay.Results
}

// Summary counts the results, and names the scripts that were not proved.
func Summary(results []Result, scripts int, took time.Duration) string {
	var counts []string
	var rest strings.Builder
	for _, exit := range bySeverity {
		count := 0
		for _, r := range results {
			if r.Exit() != exit {
				continue
			}
			if count++; exit != Proved {
				fmt.Fprintf(&rest, "  %-8v  %s\n", exit, r.Script)
			}
		}
		if count > 1 && exit == Failed {
			counts = append(counts, fmt.Sprintf("%d errors", count))
		} else if count > 0 {
			counts = append(counts, fmt.Sprintf("%d %v", count, exit))
		}
	}
	return fmt.Sprintf("%d scripts in %.1f s: %s\n%s", scripts, took.Seconds(), strings.Join(counts, ", "), &rest)
}

// Shard gives part I of N of the names, for a text I/N with I from 1. The parts do not depend on the
// order in which the names are given.
func Shard(names []string, text string) (part []string, err error) {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || i < 1 || i > n {
		return nil, fmt.Errorf("--shard takes I/N with I from 1 to N, such as 2/4, not %q", text)
	}
	for k, name := range slices.Sorted(slices.Values(names)) {
		if k%n == i-1 {
			part = append(part, name)
		}
	}
	return part, nil
}
