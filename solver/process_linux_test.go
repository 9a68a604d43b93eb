package solver

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// standIn writes a shell script to run as the solver. It leaves its process id in the file pid.
func standIn(t *testing.T, body string) (path, pid string) {
	dir := t.TempDir()
	path, pid = filepath.Join(dir, "solver"), filepath.Join(dir, "pid")
	if err := os.WriteFile(path, []byte("#!/bin/sh\necho $$ > '"+pid+"'\n"+body+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path, pid
}

func isRunning(t *testing.T, pidFile string) bool {
	text, _ := os.ReadFile(pidFile)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		t.Log("the stand-in was ended before it had started")
		return false
	}
	_, err = os.Stat("/proc/" + strconv.Itoa(pid))
	return err == nil
}

func TestAFaultySolverNeverProves(t *testing.T) {
	replying := func(reply string) string {
		return `while read line; do case "$line" in "(echo"*) ` + reply + `; echo "end of reply 1";; esac; done`
	}
	for name, body := range map[string]string{
		"crashes":             "kill -SEGV $$",
		"exits after unsat":   "echo unsat",
		"hangs":               "sleep 600",
		"hangs after unsat":   "echo unsat; sleep 600",
		"floods":              "yes unsat",
		"floods one line":     "tr '\\0' x < /dev/zero",
		"answers unknown":     replying("echo unknown"),
		"errs, then proves":   replying(`echo '(error "line 1")'; echo unsat`),
		"warns on stderr":     replying(`echo 'out of memory' >&2; echo unsat`),
		"answers twice":       replying("echo sat; echo unsat"),
		"says something else": replying("echo unsatisfiable"),
	} {
		t.Run(name, func(t *testing.T) {
			path, pid := standIn(t, body)
			answer := decide(t, newPool(t, Config{Path: path}), Query{Facts: []*Term{False}, Timeout: 200 * time.Millisecond})
			if answer.Status != Unknown || answer.Reason == "" || isRunning(t, pid) {
				t.Errorf("got %+v; still running: %v", answer, isRunning(t, pid))
			}
		})
	}
	path, _ := standIn(t, replying("echo unsat"))
	if answer := decide(t, newPool(t, Config{Path: path}), Query{}); answer.Status != Unsat {
		t.Errorf("a stand-in that behaves gives %+v, so the others may fail for the wrong reason", answer)
	}
}

func TestASolverIsHeldToItsMemory(t *testing.T) {
	// It would answer, but for 300 MB that it wants first.
	body := `read line; dd if=/dev/zero of=/dev/null bs=300M count=1 2>/dev/null && echo unsat; echo "end of reply 1"; cat >/dev/null`
	path, _ := standIn(t, body)
	for megabytes, want := range map[int]Status{100: Unknown, 1000: Unsat} {
		if answer := decide(t, newPool(t, Config{Path: path, MemoryMB: megabytes}), Query{}); answer.Status != want {
			t.Errorf("with %d MB: %+v", megabytes, answer)
		}
	}
}

func TestCancellingAndClosingEndTheSolver(t *testing.T) {
	path, pid := standIn(t, "sleep 600")
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if _, err := newPool(t, Config{Path: path}).Check(ctx, Query{Timeout: time.Hour}); !errors.Is(err, context.DeadlineExceeded) || isRunning(t, pid) {
		t.Errorf("got %v; still running: %v", err, isRunning(t, pid))
	}

	path, pid = standIn(t, `exec z3 "$@"`)
	pool := NewPool(Config{Path: path})
	if decide(t, pool, Query{}); !isRunning(t, pid) {
		t.Error("the solver was not kept warm")
	}
	if pool.Close(); isRunning(t, pid) {
		t.Error("the solver outlived its pool")
	}
}
