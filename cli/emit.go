package cli

import (
	"bytes"
	"context"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/tactics/emit"
	"github.com/bolt-prover/bolt/tactics/safefile"
)

func (a *app) emitCommand() *cobra.Command {
	var output string
	var sources []string
	format := newChoice(emit.Formats...)
	cmd := &cobra.Command{
		Use:               "emit MAPPING",
		Short:             "Write a mapping's MMIO commands as a trace",
		Example:           "  bolt emit flexasr/maxpool\n  bolt emit flexasr/maxpool --inputs x.npy -o maxpool.csv",
		Args:              arguments("MAPPING"),
		ValidArgsFunction: completeModels,
		RunE: a.work(func(ctx context.Context, args []string) error {
			m, sizes, err := a.loadMapping(args[0])
			if err != nil {
				return err
			}
			if err := safefile.Check(output, safefile.Output, filesRead(m, sources)...); err != nil {
				return err
			}
			inputs, err := readInputs(m, sizes, sources)
			if err != nil {
				return err
			}
			t, err := emit.Mapping(ctx, m, sizes, inputs)
			if err != nil {
				return err
			}
			return a.writeTrace(t, format, output)
		}),
	}
	cmd.Flags().SortFlags = false
	a.setFlag(cmd)
	cmd.Flags().StringArrayVar(&sources, "inputs", nil, "also load the tensors in `FILE`, and read the result")
	format.add(cmd, "format", "the trace's format")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, not to standard output")
	return cmd
}

// writeTrace writes to a file or, for an empty path, to standard output.
func (a *app) writeTrace(t *trace.Trace, format choiceFlag, path string) error {
	chosen := emit.Format(format.chosen)
	if t.Host && !format.isSet {
		chosen = emit.Host
	}
	if path == "" {
		return emit.Write(a.out, t, chosen)
	}
	var text bytes.Buffer
	if err := emit.Write(&text, t, chosen); err != nil {
		return err
	}
	return safefile.Write(path, safefile.Output, text.Bytes())
}
