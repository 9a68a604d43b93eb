package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"sort"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (a *app) simulateCommand() *cobra.Command {
	var verbose bool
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
			if verbose {
				listIssued(out, t.Commands[0].At.Source, simulation.Issued)
			}
			for _, reply := range simulation.Replies {
				fmt.Fprintln(out, reply)
			}
			return errors.Join(err, out.Flush())
		}),
	}
	a.setFlag(cmd)
	cmd.Flags().BoolVar(&verbose, "verbose", false, "list each command and each instruction fetched, decoded")
	return cmd
}

// listIssued prints what a trace issued as comments, each with its line.
func listIssued(out io.Writer, src *syntax.Source, issued []machine.Issue) {
	var starts []int
	for at, next := 0, 0; next >= 0; at += next + 1 {
		starts, next = append(starts, at), strings.IndexByte(src.Text[at:], '\n')
	}
	for _, i := range issued {
		where := "from memory that the trace did not write"
		if i.At.Source == src {
			where = fmt.Sprintf("line %d", sort.SearchInts(starts, i.At.Start+1))
		}
		if i.Title() != "" || i.Wait != nil {
			fmt.Fprintf(out, "# %s: %v\n", where, i)
		}
	}
}
