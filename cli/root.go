// Package cli is Bolt's command line: a file for each subcommand. Package repl is the prompt,
// batch replays scripts, and screen words what they show.
package cli

import (
	"cmp"
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
)

// An app is one run of Bolt.
type app struct {
	out, errs *screen.Screen
	meter     *screen.Meter
	options
	pool      *solver.Pool
	startPool sync.Once
	// exit is the code for a subcommand that returns no error.
	exit batch.Exit
}

// Main runs a command line, and gives the exit code.
func Main(args []string) int {
	// A proof makes much garbage and keeps little. This block, whose pages are never touched, spaces the
	// collections out without letting a large run's heap grow as a higher GOGC would.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	a := &app{options: defaultOptions()}
	a.out, a.errs, a.meter = screen.Standard()
	root := a.rootCommand()
	root.SetArgs(args)
	err := tactics.Guard(root.Execute)
	if a.pool != nil {
		a.pool.Close()
	}
	if err != nil {
		a.errs.Error(err)
		return int(batch.Result{Err: err}.Exit())
	}
	return int(a.exit)
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use: "bolt [MAPPING]",
		Long: `Bolt proves that the MMIO commands a compiler emits make an ML accelerator
compute an operator. With no command it starts the REPL.

A MAPPING, an ACCELERATOR or a SCRIPT is a path, or a name from bolt list.
Exit codes: 0 proved, 1 refuted, 2 error, 3 unproved.`,
		Example: `  bolt verify flexasr/linear --set rows=10
  bolt run flexasr-maxpool --all-sizes
  bolt step flexasr-maxpool`,
		Version:                    version(),
		Args:                       mappingOrNothing,
		ValidArgsFunction:          completeModels,
		SuggestionsMinimumDistance: 2,
		SilenceUsage:               true,
		SilenceErrors:              true,
		RunE:                       a.startREPL,
	}
	a.proofFlags(root)
	root.SetVersionTemplate("bolt {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, err.Error()) })
	root.AddCommand(
		a.simulateCommand(), a.lintCommand(), a.verifyCommand(), a.autoCommand(), a.runCommand(), a.stepCommand(),
		a.emitCommand(), a.importCommand(), a.evalCommand(), a.reportCommand(), a.listCommand(), a.newCommand(), a.fmtCommand(),
	)
	return root
}

// release is set by the linker for an archive.
var release string

// version is the archive's, or else the module's, which go build takes from git where it can.
func version() string {
	module := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return cmp.Or(release, module, "(devel)")
}

func usageError(cmd *cobra.Command, message string) error {
	return syntax.Errorf(syntax.Span{}, "%s", message).WithHelp("usage: %s\n%s --help says more", cmd.UseLine(), cmd.CommandPath())
}

// arguments accepts the arguments named, and more if the last ends in "...".
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usageError(cmd, cmd.CommandPath()+" needs "+strings.TrimSuffix(strings.Join(names[len(args):], " and "), "..."))
		case len(args) > len(names) && (len(names) == 0 || !strings.HasSuffix(names[len(names)-1], "...")):
			return usageError(cmd, "unexpected argument "+args[len(names)])
		}
		return nil
	}
}

// mappingOrNothing tells a misspelt subcommand, and a script, from a mapping.
func mappingOrNothing(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if strings.HasSuffix(args[0], ".bolt") {
		return syntax.Errorf(syntax.Span{}, "%s is a script, not a mapping", args[0]).WithHelp("try bolt run %s, or bolt step %[1]s", args[0])
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 || len(args) > 1 {
		if _, err := loader().Load(args[0]); err != nil {
			return syntax.Errorf(syntax.Span{}, "unknown command %q", args[0]).WithHelp("bolt --help lists the commands").Suggest(args[0], near)
		}
	}
	return arguments("MAPPING")(cmd, args)
}

// work makes the body of a subcommand that shows progress and stops on Ctrl-C. A second Ctrl-C ends Bolt at once.
func (a *app) work(f func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		ctx, stop := interruptible(cmd)
		defer stop()
		return a.meter.While(func() error { return f(ctx, args) })
	}
}

func interruptible(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
