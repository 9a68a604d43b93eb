//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"
)

// start runs bolt at 80 columns, and gives its greeting.
func start(t *testing.T, dir string, args ...string) (*user, string) {
	t.Helper()
	u := sit(t, dir, 80, nil, append([]string{"bolt"}, args...)...)
	return u, plain(u.reply())
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t *testing.T, text string, path ...string) {
	t.Helper()
	file := filepath.Join(path...)
	if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(file, []byte(text), 0o777); err != nil {
		t.Fatal(err)
	}
}

func succeeds(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.Command("bolt", args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("bolt %v: %v\n%s", args, err, output)
	}
	return string(output)
}

func TestProveUndoRedoSaveAndReplay(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	u, greeting := start(t, dir, "flexasr/maxpool")
	contains(t, greeting, "loaded flexasr/maxpool", "to do: extract-skeleton")
	u.sees("extract-skeleton", "! 2 map v < vectors | ! map c < cols", "1 of 3 loops aligned")
	u.sees("rewrite cols at c", "- cols + vectors * lanes")
	u.sees("rewrite tile at c into v, j", "2 map v < vectors | * 2 map v < vectors")
	u.enter("rewrite push-casts")
	u.sees("rewrite pool-max", "3 of 3 loops aligned", "to do: sketch j, v, k")
	u.sees("undo", "took back: rewrite pool-max", "2 of 3 loops aligned")
	u.sees("rewrite pool-mux", `did you mean "pool-max"?`)
	u.sees("redo", "> rewrite pool-max", "3 of 3 loops aligned")
	u.enter("// In place.")
	u.enter("sketch j: y[k, v, j] ~ gb[pooled_at, j] from")
	u.enter("  x[2 * k, lanes * v + j] as AFloat ~ gb[even_at, j] overwritten,")
	u.sees("  x[2 * k + 1, lanes * v + j] as AFloat ~ gb[odd_at, j] overwritten", "to do: sketch v, k")
	u.enter("sketch v copy j")
	u.sees("sketch k copy v", "to do: check")
	u.sees("check", "proved  flexasr/maxpool", "by induction: 3 of 3 loops aligned", "to do: save")
	u.sees("save pool.bolt", "saved 10 steps to pool.bolt")
	u.press("quit\r")
	if last, code := u.exit(); last != "" || code != 0 {
		t.Errorf("quit gave %q and exit code %d", last, code)
	}
	contains(t, read(t, dir, "pool.bolt"), "rewrite pool-max // In place. sketch j:")
	contains(t, succeeds(t, dir, "run", "pool.bolt"), "proved  flexasr/maxpool")
}

func TestCompletionAndHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	u, _ := start(t, dir)
	u.sees("loa\tflexasr/max\t", "loaded flexasr/maxpool")
	u.sees("set ro\t8", "rows=8")
	u.sees("rewrite pus\t", "+ let y")
	u.press("rewrite pool-\t") // of three such rules, one applies
	u.sees("", "+ adpfMax(")
	u.press("rewrite t\tat \t")
	u.await(regexp.MustCompile(`c +k `))
	u.press("\x03")
	u.reply()
	u.enter("invariant k\tred_t <= 2 * vect\t * rows")
	u.sees("hist\t", "4 rewrite pool-max 5 invariant k: red_t <= 2 * vectors * rows")
	u.press("\x04")
	u.exit()

	u, _ = start(t, dir)
	u.sees(strings.Repeat("\x1b[A", 6), "loaded flexasr/maxpool")
	if info, err := os.Stat(filepath.Join(dir, ".local/state/bolt")); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the state folder is not private: %v, %v", info, err)
	}
}

func TestPasting(t *testing.T) {
	t.Parallel()
	// Were the tabs to complete, the first would be lost.
	const text = "// Pasted.\r\nload\tflexasr/maxpool\r\nrewrite rename at k into\r\n\tre\t\r\nsave pasted.bolt\r\n"
	for name, keys := range map[string]string{"marked": "\x1b[200~" + text + "\x1b[201~", "unmarked": text} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			u, _ := start(t, dir)
			u.press(keys)
			u.await(regexp.MustCompile("saved 2 steps"))
			if got, want := read(t, dir, "pasted.bolt"), "// Pasted.\nload flexasr/maxpool\nrewrite rename at k into\n re \n"; got != want {
				t.Errorf("saved %q, want %q", got, want)
			}
		})
	}
}

func TestSteppingAndReloading(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	succeeds(t, dir, "new", ".")
	u, greeting := start(t, dir, "step", "add")
	contains(t, greeting, "next (1 of 9): load add.hex")
	u.sees("next", "// The proof that add.hex is right.", "> load add.hex", "next (2 of 9): extract-skeleton")
	u.sees("goto 5", "> rewrite push-casts", "next (6 of 9)")
	u.sees("next", "- (x[lanes * v + j] + y[lanes * v + j]) as I16 + plus(", "2 of 2 loops aligned")
	u.sees("back", "1 of 2 loops aligned", "next (6 of 9): rewrite use-plus")
	u.sees("continue", "proved  vector/add")

	right := read(t, dir, "add.hex")
	write(t, strings.Replace(right, "left = 0", "left = 1", 1), dir, "add.hex")
	u.sees("check", "warning: add.hex has changed")
	u.sees("reload", "refuted  vector/add")
	write(t, right, dir, "add.hex")
	u.sees("reload", "> check proved  vector/add")
}

// hang starts bolt with a solver that never answers, and gives that solver's process once check is waiting for it.
func hang(t *testing.T, dir string, args ...string) (u *user, solver int) {
	t.Helper()
	write(t, "#!/bin/sh\necho $$ >>pids\nexec sleep 600\n", dir, "bin", "z3")
	u = sit(t, dir, 80, []string{"PATH=" + filepath.Join(dir, "bin") + ":" + os.Getenv("PATH")}, append([]string{"bolt", "--timeout", "10m"}, args...)...)
	if args[0] != "run" {
		u.reply()
		u.enter("set rows=4")
		u.press("check\r")
	}
	u.await(regexp.MustCompile("Ctrl-C stops it"))
	if !eventually(func() bool {
		pids, _ := os.ReadFile(filepath.Join(dir, "pids"))
		_, err := fmt.Sscan(string(pids), &solver)
		return err == nil
	}) {
		t.Fatal("no solver was started")
	}
	return u, solver
}

func mustEnd(t *testing.T, process int) {
	t.Helper()
	if !eventually(func() bool {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", process)) // an orphan may wait long to be reaped
		return syscall.Kill(process, 0) != nil || strings.Contains(string(stat), ") Z ")
	}) {
		t.Errorf("the solver, process %d, lives on", process)
	}
}

func TestCtrlCKeepsTheSession(t *testing.T) {
	t.Parallel()
	u, solver := hang(t, t.TempDir(), "flexasr/maxpool")
	u.press("\x03")
	contains(t, plain(u.reply()), "interrupted")
	mustEnd(t, solver)
	u.enter("set rows=")
	u.press("\x03") // at the prompt, it drops the unfinished command
	u.reply()
	u.sees("check unroll", "proved  flexasr/maxpool  for rows=4")
	u.sees("history", "2 set rows=4 3 check unroll")
}

func TestCtrlCEndsAReplay(t *testing.T) {
	t.Parallel()
	u, solver := hang(t, t.TempDir(), "run", "flexasr-maxpool", "flexasr-addpool")
	u.press("\x03")
	if output, code := u.exit(); code != 130 {
		t.Errorf("exit code %d, want 130, after:\n%s", code, output)
	}
	mustEnd(t, solver)
}

func TestNoSolverOutlivesAKill(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux ties a child's life to its parent's")
	}
	t.Parallel()
	u, solver := hang(t, t.TempDir(), "flexasr/maxpool")
	u.kill()
	mustEnd(t, solver)
}

func TestRecovery(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*user){
		"killed": (*user).kill,
		"terminal closed": func(u *user) {
			_ = u.program.Process.Signal(syscall.SIGHUP)
			u.exit()
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			succeeds(t, dir, "new", "mine")
			first, _ := start(t, dir, "mine/add.hex")
			first.enter("set length=8 // short")

			second, greeting := start(t, dir)
			lacks(t, greeting, "unsaved")
			second.sees("recover", "there is nothing to recover") // the steps of a running Bolt are its own
			end(first)

			third := sit(t, filepath.Join(dir, "mine"), 80, []string{"HOME=" + dir}, "bolt")
			contains(t, plain(third.reply()), "left 2 steps unsaved")
			third.sees("recover", "> set length=8")
			second.sees("recover", "there is nothing to recover")
			third.enter("save back.bolt")
			if got, want := read(t, dir, "mine", "back.bolt"), "load add.hex\nset length=8 // short\n"; got != want {
				t.Errorf("recovered %q, want %q", got, want)
			}
			third.kill()
			_, greeting = start(t, dir)
			lacks(t, greeting, "unsaved")
		})
	}
}

func TestQuittingKeepsTheStepsWithoutOfferingThem(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	u, _ := start(t, dir, "flexasr/maxpool")
	u.enter("set rows=6")
	u.press("\x04")
	last, _ := u.exit()
	contains(t, last, "recover brings them back")
	u, greeting := start(t, dir)
	lacks(t, greeting, "unsaved")
	u.sees("recover", "> set rows=6")
}

func TestScreensFitAndHeedNoColor(t *testing.T) {
	t.Parallel()
	coloured := regexp.MustCompile(`\x1b\[[0-9;]+m`)
	for width, noColor := range map[uint16]string{60: "", 80: "1", 140: ""} {
		u := sit(t, t.TempDir(), width, []string{"NO_COLOR=" + noColor}, "bolt", "step", "hlscnn-conv2d")
		raw := u.reply()
		for _, line := range []string{"next", "next", "next", "goto 15", "next", "next", "help sketch", "rewrite tile at nowhere"} {
			u.press(line + "\r")
			raw += u.reply()
		}
		for line := range strings.Lines(plain(raw)) {
			if utf8.RuneCountInString(line) > int(width)+1 {
				t.Errorf("too long for %d columns: %s", width, line)
			}
		}
		if coloured.MatchString(raw) != (noColor == "") {
			t.Errorf("with NO_COLOR=%q the screen is %q", noColor, raw)
		}
	}
}

func TestRelease1JournalIsRecovered(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(release1)); err != nil {
		t.Fatal(err)
	}
	journals, _ := filepath.Glob(filepath.Join(dir, "saved", "unsaved-*"))
	write(t, read(t, journals[0]), dir, ".local", "state", "bolt", filepath.Base(journals[0]))
	u, greeting := start(t, dir)
	contains(t, greeting, "left 10 steps unsaved")
	u.sees("recover", "> sketch k lockstep")
	u.sees("check", "proved flexasr/maxpool for rows=4 cols=16")
}
