package session_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/rules"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A typist types into a session whose paths start in a folder of its own.
type typist struct {
	*session.Session
	t    *testing.T
	dir  string
	said string
}

func newTypist(t *testing.T) *typist {
	pool := solver.NewPool(solver.Config{})
	t.Cleanup(pool.Close)
	u := &typist{t: t, dir: t.TempDir()}
	u.Session = &session.Session{
		Bench:  &tactics.Workbench{Models: accelerators.Files, Solver: pool},
		Listen: func(e session.Event) { u.said += e.Text },
	}
	return u
}

func (u *typist) try(text string) error {
	c := session.NewCommand(text)
	c.Dir, u.said = u.dir, ""
	return u.Do(u.t.Context(), c)
}

func (u *typist) types(commands ...string) {
	u.t.Helper()
	for _, text := range commands {
		if err := u.try(text); err != nil {
			u.t.Fatalf("%s: %v", text, err)
		}
	}
}

func (u *typist) fails(text, message string) {
	u.t.Helper()
	if err := u.try(text); err == nil || !strings.Contains(err.Error(), message) {
		u.t.Fatalf("%s: got %v, want %q", text, err, message)
	}
}

func (u *typist) writes(name, text string) {
	u.t.Helper()
	if err := os.WriteFile(filepath.Join(u.dir, name), []byte(text), 0o666); err != nil {
		u.t.Fatal(err)
	}
}

func (u *typist) hasScript(want string) {
	u.t.Helper()
	if got := u.Script(u.dir); got != want {
		u.t.Fatalf("the script is %q, want %q", got, want)
	}
}

func TestEveryHelpExampleRuns(t *testing.T) {
	examples := map[string][]string{}
	for _, c := range session.Commands() {
		if examples[c.Name] = c.Example; !slices.ContainsFunc(c.Example, func(e string) bool { return strings.HasPrefix(e, c.Name) }) {
			t.Errorf("the example of %s does not use it", c.Name)
		}
	}
	for _, rule := range rules.All(nil) {
		examples[rule.Name] = rule.Example
	}
	bench := newTypist(t).Bench // shared, for its warm solver and its memo
	for name, example := range examples {
		t.Run(name, func(t *testing.T) {
			u := newTypist(t)
			u.Bench = bench
			t.Chdir(u.dir)
			if u.types("help " + name); !strings.Contains(u.said, "example   "+example[0]) {
				t.Errorf("the help has no example:\n%s", u.said)
			}
			u.types(example...)
		})
	}
}

func TestMovesAgreeWithAListOfSteps(t *testing.T) {
	u := newTypist(t)
	rapid.Check(t, func(t *rapid.T) {
		u.Open(&session.Script{})
		u.types("load matrix/matmul", "set rows=1")
		rows, at := []int{6, 1}, 2 // the size after each step, and the steps taken
		move := func(command string, to int) {
			possible := 0 <= to && to <= len(rows)
			if err := u.try(command); (err == nil) != possible {
				t.Fatalf("%s: %v", command, err)
			} else if possible {
				at = to
			}
		}
		count := rapid.IntRange(1, 4)
		t.Repeat(map[string]func(*rapid.T){
			"step": func(t *rapid.T) {
				n := rapid.IntRange(0, 9).Draw(t, "rows") // 0 breaks an assume
				if err := u.try(fmt.Sprint("set rows=", n)); (err == nil) != (n > 0 && at > 0) {
					t.Fatal(err)
				} else if err == nil {
					rows, at = append(rows[:at], n), at+1
				}
			},
			"undo": func(t *rapid.T) { n := count.Draw(t, "count"); move(fmt.Sprint("undo ", n), at-n) },
			"redo": func(t *rapid.T) { n := count.Draw(t, "count"); move(fmt.Sprint("redo ", n), at+n) },
			"goto": func(t *rapid.T) { n := count.Draw(t, "step"); move(fmt.Sprint("goto ", n), n) },
			"": func(t *rapid.T) {
				sizes, _ := u.State().Sizes()
				if taken, all := u.Position(); taken != at || all != len(rows) || at > 0 && sizes["rows"] != int64(rows[at-1]) {
					t.Fatalf("at %d of %d with %v, want step %d of %v", taken, all, sizes, at, rows)
				}
			},
		})
	})
}

// A verdict that was undone is of the steps before it, and must not come back after others.
func TestABranchForgetsTheStatesAhead(t *testing.T) {
	u := newTypist(t)
	u.writes("p.bolt", "load matrix/matmul\ncheck unroll\n")
	script, err := session.FindScript(filepath.Join(u.dir, "p"), nil)
	if err != nil {
		t.Fatal(err)
	}
	u.Open(script)
	u.types("continue", "back", "load matrix/faults/transposed", "next")
	if got := u.State().Report.Verdict.Outcome(); got != kernel.Refuted {
		t.Errorf("the verdict is %v", got)
	}
}

func TestAPanicKeepsTheSession(t *testing.T) {
	u := newTypist(t)
	u.types("load flexasr/maxpool")
	u.Bench.Models = panicking{}
	if _, ok := errors.AsType[*tactics.Bug](u.try("load matrix/matmul")); !ok {
		t.Error("the panic was not reported as a bug")
	}
	u.types("set rows=4")
	u.hasScript("load flexasr/maxpool\nset rows=4\n")
}

type panicking struct{}

func (panicking) Open(string) (fs.File, error) { panic("broken") }

func TestAnInterruptedCommandLeavesNoStep(t *testing.T) {
	u := newTypist(t)
	u.types("load flexasr/maxpool")
	ctx, cancel := context.WithCancel(t.Context())
	u.Bench.Progress = func(string, int64, int64) { cancel() }
	if err := u.Do(ctx, session.NewCommand("check")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	u.hasScript("load flexasr/maxpool\n")
}

func TestReloadReplaysAsFarAsItCan(t *testing.T) {
	u := newTypist(t)
	data, _ := fs.ReadFile(accelerators.Files, "flexasr/maxpool.hex")
	u.writes("m.hex", string(data))
	u.types("load m.hex", "set rows=4", "rewrite push-casts", "rewrite pool-max", "check unroll")
	u.writes("m.hex", strings.Replace(string(data), "max(x[2 * k, c], x[2 * k + 1, c])", "x[2 * k, c] + x[2 * k + 1, c]", 1))
	u.fails("reload", "pool-max")
	u.types("rewrite pool-add", "skip", "continue")
	u.hasScript("load m.hex\nset rows=4\nrewrite push-casts\nrewrite pool-add\ncheck unroll\n")
}

func TestReloadSolvesNothingTwice(t *testing.T) {
	u := newTypist(t)
	u.types("load flexasr/maxpool", "auto")
	first := u.State().Report
	u.Bench.Solver.Close() // so that any query fails
	if u.types("reload"); u.State().Report == first || u.State().Report.Verdict.Outcome() != kernel.Proved {
		t.Errorf("after reload: %v", u.State().Report)
	}
}

func TestAScriptEditedElsewhereIsReloadedAndNotOverwritten(t *testing.T) {
	u := newTypist(t)
	u.types("load matrix/matmul", "save p.bolt")
	u.writes("p.bolt", "load matrix/matmul\nset rows=2\n")
	u.fails("save", "changed by someone else")
	u.types("reload", "set cols=3", "save")
	u.hasScript("load matrix/matmul\nset rows=2\nset cols=3\n")
}

func TestCompletions(t *testing.T) {
	u := newTypist(t)
	t.Chdir(u.dir)
	u.writes("mine.hex", "")
	u.writes("mine.txt", "")
	u.types("load flexasr/maxpool", "rewrite push-casts")
	for typed, want := range map[string]string{
		"und": "undo ", "load min": "mine.hex", "load hlscnn/conv2d-": "hlscnn/conv2d-accum", "set r": "rows=",
		"rewrite pool-": "pool-max ", "rewrite pool-a": "pool-add ", "rewrite cols at c": "c ", "rewrite tile at c by lan": "lanes",
		"sketch j lo": "lockstep ", "sketch k copy v": "v", "sketch j: y[k] ~ gb[0, la": "lanes", "sketch j: y[k] ~ g": "gb|groups", "invariant k: red_": "red_t|red_v",
		"check ": "all-sizes |unroll ", "show ske": "skeleton |sketches ", "help pool-me": "pool-mean ", "undo ": "",
	} {
		if _, got := u.Complete(typed); strings.Join(got, "|") != want {
			t.Errorf("%q gives %q, want %q", typed, got, want)
		}
	}
}
