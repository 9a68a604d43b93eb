package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

func (a *app) runCommand() *cobra.Command {
	var verbose bool
	var junit, shard string
	cmd := &cobra.Command{
		Use:   "run SCRIPT...",
		Short: "Replay saved proofs",
		Example: `  bolt run flexasr-maxpool --set rows=51 --set cols=48
  bolt run proofs/*.bolt --all-sizes --junit results.xml --shard 1/4`,
		Args:              arguments("SCRIPT..."),
		ValidArgsFunction: completeScripts,
		RunE: a.work(func(ctx context.Context, names []string) (err error) {
			if err := safefile.Check(junit, safefile.Output, names...); err != nil {
				return err
			}
			if shard != "" {
				if names, err = batch.Shard(names, shard); err != nil {
					return err
				}
			}
			suite := batch.Suite{Output: a.output(), Shipped: scripts.Files, Bench: a.bench, Progress: a.meter.Progress}
			suite.Verbose, suite.Echo = verbose, verbose
			started := time.Now()
			results := suite.Run(ctx, names)
			if a.exit = batch.Worst(results); len(names) == 0 {
				a.errs.Text("shard " + shard + " has no scripts")
			} else if len(names) > 1 && !a.json {
				a.out.Text("\n" + batch.Summary(results, len(names), time.Since(started)))
			}
			if junit == "" {
				return nil
			}
			data, err := batch.JUnit(results)
			if err != nil {
				return err
			}
			return safefile.Write(junit, safefile.Output, data, modelFiles(results)...)
		}),
	}
	a.proofFlags(cmd)
	a.jsonFlag(cmd)
	cmd.Flags().BoolVarP(&verbose, "verbose", "v", false, "show each step, and the alignment after it")
	cmd.Flags().StringVar(&junit, "junit", "", "write the results to `FILE` as JUnit XML")
	cmd.Flags().StringVar(&shard, "shard", "", "run only part `I/N` of the scripts, I from 1")
	return cmd
}
