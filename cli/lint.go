package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/tactics"
)

func (a *app) lintCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "lint ACCELERATOR TRACE",
		Short:             "Check a trace for races, deadlocks and overruns, with no spec",
		Example:           "  bolt lint vta dense.trace\n  bolt lint gemmini layer.trace --json",
		Args:              arguments("ACCELERATOR", "TRACE"),
		ValidArgsFunction: completeModels,
		RunE: a.work(func(ctx context.Context, args []string) error {
			result := batch.Linted{Accelerator: args[0], Trace: args[1]}
			result.Err = tactics.Guard(func() error {
				m, sizes, err := a.load(args[0])
				if err != nil {
					return err
				}
				result.Accelerator, result.Units = m.Accelerator(), m.Units
				t, err := trace.ReadFile(args[1])
				if err == nil {
					result.Lint, err = kernel.LintTrace(ctx, m, sizes, t)
				}
				return err
			})
			a.exit = result.Exit()
			result.Print(a.output())
			return nil
		}),
	}
	a.setFlag(cmd)
	a.jsonFlag(cmd)
	return cmd
}
