package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/cli/batch"
	"github.com/bolt-prover/bolt/tactics/safefile"
	"github.com/bolt-prover/bolt/tactics/session"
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
		RunE:              a.work(func(ctx context.Context, args []string) error { return a.auto(ctx, args[0], path, force) }),
	}
	a.proofFlags(cmd)
	a.jsonFlag(cmd)
	cmd.Flags().StringVarP(&path, "output", "o", "", "write the steps to `SCRIPT`, and do not print them")
	cmd.Flags().BoolVar(&force, "force", false, "overwrite another script of that name")
	return cmd
}

func (a *app) auto(ctx context.Context, mapping, path string, force bool) (err error) {
	var verdict strings.Builder // which reads best after the steps
	defer func() { fmt.Fprint(a.out, verdict.String()) }()
	output := a.output()
	output.Out = a.out.Into(&verdict)
	replay := batch.NewReplay(path, a.bench(), output)
	if replay.Do(ctx, session.LoadCommand(mapping)) {
		if err := safefile.Check(path, safefile.Script, safefile.Sources(replay.Session.State().Model)...); err != nil {
			return err
		}
		replay.Do(ctx, session.NewCommand("auto"))
	}
	replay.Finish()
	if a.exit = batch.Worst(replay.Results); a.exit != batch.Proved && a.exit != batch.Unproved {
		return nil
	}
	if path != "" {
		if err = replay.Session.Save(path, force); err == nil {
			a.errs.Text("wrote the steps to " + path)
			return nil
		}
	}
	steps := a.out // also if they could not be saved, so that the search is not lost
	if a.json {
		steps = a.errs
	}
	fmt.Fprintln(steps, replay.Session.Script("."))
	return err
}
