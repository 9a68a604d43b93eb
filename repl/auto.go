package repl

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/repl/batch"
	"github.com/bolt-prover/bolt/tactics"
)

func (a *app) autoCommand() *cobra.Command {
	var path string
	var force bool
	cmd := &cobra.Command{
		Use:               "auto MAPPING",
		Short:             "Search for a proof, and write it out as a script",
		Example:           "  bolt auto flexasr/maxpool -o maxpool.bolt",
		Args:              arguments("MAPPING"),
		ValidArgsFunction: completeModels,
		RunE: a.work(func(ctx context.Context, args []string) error {
			replay := batch.NewReplay("", a.bench(), a.output())
			found := replay.Do(ctx, tactics.LoadCommand(args[0])) && replay.Do(ctx, tactics.NewCommand("auto"))
			replay.Finish()
			if a.exit = batch.Worst(replay.Results); !found {
				return nil
			}
			if path == "" {
				fmt.Fprint(a.out, replay.Session.Script("."))
				return nil
			}
			return replay.Session.Save(path, force)
		}),
	}
	a.proofFlags(cmd)
	cmd.Flags().StringVarP(&path, "output", "o", "", "write the steps to `SCRIPT`")
	cmd.Flags().BoolVar(&force, "force", false, "overwrite another script of that name")
	return cmd
}
