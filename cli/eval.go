package cli

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/eval"
	"github.com/bolt-prover/bolt/onnx/graph"
	"github.com/bolt-prover/bolt/tactics/session"
)

func (a *app) evalCommand() *cobra.Command {
	var request eval.Request
	cmd := &cobra.Command{
		Use:               "eval FILE",
		Short:             "Print the outputs of an ONNX graph or a Hex spec, as JSON",
		Example:           "  bolt eval model.onnx --inputs test_data_set_0\n  bolt eval flexasr/maxpool --inputs x.npy",
		Args:              arguments("FILE"),
		ValidArgsFunction: completeModels,
		RunE: a.work(func(ctx context.Context, args []string) error {
			request.Progress = func(spec string, done, total int64) { a.meter.Progress("computing "+spec, done, total) }
			outputs, err := a.evaluate(ctx, args[0], request)
			if err != nil {
				return err
			}
			return array.WriteJSON(a.out, outputs)
		}),
	}
	cmd.Flags().SortFlags = false
	a.partFlags(cmd, &request, "compute on the tensors in `FILE`, or in a folder")
	return cmd
}

func (a *app) evaluate(ctx context.Context, name string, request eval.Request) ([]array.Named, error) {
	if !graph.IsName(name) && !graph.IsFile(name) {
		m, err := a.loadSpecs(name)
		if err != nil {
			return nil, err
		}
		request.Sizes = a.set.sizes
		return eval.Hex(ctx, m, request)
	}
	g, err := graph.Read(name)
	if err != nil {
		return nil, err
	}
	if request.Sizes, err = a.graphSizes(); err != nil {
		return nil, err
	}
	return eval.Graph(ctx, g, request)
}

// loadSpecs reads a mapping, or a file with no header.
func (a *app) loadSpecs(name string) (*hex.Model, error) {
	files := loader()
	files.Values = a.set.values
	for _, path := range []string{name, name + ".hex"} {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		src, err := session.ReadSource(path)
		if err != nil {
			break // the loader words it
		}
		decls, err := syntax.ParseFile(src)
		if err != nil {
			return nil, err
		}
		if len(decls) > 0 {
			if _, hasHeader := decls[0].(*syntax.Header); hasHeader {
				break
			}
		}
		return onnx.LoadFile(path, files)
	}
	return files.Load(name)
}
