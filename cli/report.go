package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/cli/report"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/safefile"
	"github.com/bolt-prover/bolt/tactics/session"
)

func (a *app) reportCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "report SCRIPT -o FILE.html",
		Short: "Replay a proof, and write it in pictures as one HTML file",
		Example: `  bolt report flexasr-linear -o linear.html
  bolt report proof.bolt --all-sizes -o proof.html`,
		Args:              arguments("SCRIPT"),
		ValidArgsFunction: completeScripts,
	}
	cmd.RunE = a.work(func(ctx context.Context, args []string) error {
		if path == "" {
			return usageError(cmd, "bolt report needs -o FILE.html")
		}
		if err := safefile.Check(path, safefile.Output, args[0]); err != nil {
			return err
		}
		script, err := session.FindScript(args[0], scripts.Files)
		if err != nil {
			return err
		}
		replay := batch.NewReplay(args[0], a.bench(), a.output())
		recorder := report.Follow(replay)
		replay.Play(ctx, script)
		if a.exit = batch.Worst(replay.Results); a.exit == batch.Interrupted {
			return nil
		}
		html, err := recorder.HTML(ctx)
		if err != nil {
			return err
		}
		return safefile.Write(path, safefile.Output, html, modelFiles(replay.Results)...)
	})
	cmd.Flags().StringVarP(&path, "output", "o", "", "write the report to `FILE`")
	a.proofFlags(cmd)
	a.jsonFlag(cmd)
	return cmd
}
