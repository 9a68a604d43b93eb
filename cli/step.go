package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/repl"
	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/session"
)

func (a *app) startREPL(cmd *cobra.Command, args []string) error {
	first := ""
	if len(args) > 0 {
		first = session.LoadCommand(args[0]).Text
	}
	return a.converse(cmd, nil, first)
}

func (a *app) stepCommand() *cobra.Command {
	var line uint
	cmd := &cobra.Command{
		Use:               "step SCRIPT",
		Short:             "Open a script in the REPL, before its first step",
		Example:           "  bolt step flexasr-maxpool\n  bolt step proof.bolt --line 12",
		Args:              arguments("SCRIPT"),
		ValidArgsFunction: completeScripts,
		RunE: func(cmd *cobra.Command, args []string) error {
			script, err := session.FindScript(args[0], scripts.Files)
			if err != nil {
				return err
			}
			first := ""
			if line > 0 {
				first = fmt.Sprint("goto line ", line)
			}
			return a.converse(cmd, script, first)
		},
	}
	a.proofFlags(cmd)
	cmd.Flags().UintVar(&line, "line", 0, "replay the steps above line `N` first")
	return cmd
}

// converse runs a session on standard input, with a script open and a first command, if they are given.
func (a *app) converse(cmd *cobra.Command, script *session.Script, first string) error {
	if screen.IsTerminal(os.Stdin) {
		c := repl.Console{Out: a.out, Errs: a.errs, Meter: a.meter, Session: &session.Session{Bench: a.bench()}}
		return c.Run(script, first)
	}
	output := a.output()
	output.Verbose = true
	replay := batch.NewReplay("stdin", a.bench(), output)
	if script != nil {
		replay.Session.Open(script)
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	// A mapping that cannot be loaded ends the run. A script that fails on the way stays open, to be mended.
	if first == "" || replay.Do(ctx, session.NewCommand(first)) || script != nil {
		replay.Pipe(ctx, os.Stdin)
	}
	a.exit = batch.Worst(replay.Results)
	return nil
}
