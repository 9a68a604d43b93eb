package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
)

func (a *app) simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "simulate ACCELERATOR TRACE",
		Short:             "Run a trace on a hardware model, and print what its reads return",
		Example:           "  bolt simulate flexasr maxpool.trace",
		Args:              arguments("ACCELERATOR", "TRACE"),
		ValidArgsFunction: completeModels,
		RunE: a.work(func(ctx context.Context, args []string) error {
			m, sizes, err := a.load(args[0])
			if err != nil {
				return err
			}
			t, err := trace.ReadFile(args[1])
			if err != nil {
				return err
			}
			simulation, err := sim.Simulate(ctx, m, sizes, t)
			for _, warning := range simulation.Warnings {
				a.errs.Warning(warning)
			}
			out := bufio.NewWriter(a.out)
			for _, reply := range simulation.Replies {
				fmt.Fprintln(out, reply)
			}
			return errors.Join(err, out.Flush())
		}),
	}
	a.setFlag(cmd)
	return cmd
}
