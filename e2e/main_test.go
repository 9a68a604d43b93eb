// Package e2e drives the binary as its users do. Its folders have the campaigns, and the helpers of all tests.
package e2e

import (
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bolt-prover/bolt/cli"
	"github.com/bolt-prover/bolt/e2e/golden"
)

var update = flag.Bool("update", false, "rewrite the expected output in scripts")

// TestMain puts bolt on the PATH of every test.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bolt": func() { os.Exit(cli.Main(os.Args[1:])) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", golden.Path("."))
			env.Setenv("ONLY_BOLT", filepath.SplitList(os.Getenv("PATH"))[0])
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "utf16": toUTF16},
	})
}

// exits CODE PROGRAM ARGS... runs a program that must end with that code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if got := strconv.Itoa(exitCode(ts.Exec(args[1], args[2:]...))); got != args[0] {
		ts.Fatalf("exit code %s, want %s", got, args[0])
	}
}

func exitCode(err error) int {
	if exit, ok := err.(interface{ ExitCode() int }); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// utf16 FILE rewrites a file as Windows PowerShell saves it.
func toUTF16(ts *testscript.TestScript, _ bool, args []string) {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + ts.ReadFile(args[0]))) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o666))
}
