package cli

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/eval"
	"github.com/bolt-prover/bolt/onnx/graph"
	"github.com/bolt-prover/bolt/tactics/safefile"
	"github.com/bolt-prover/bolt/tactics/session"
)

func (a *app) importCommand() *cobra.Command {
	var output string
	var force bool
	var request eval.Request
	cmd := &cobra.Command{
		Use:     "import MODEL.onnx",
		Short:   "Write an ONNX graph as Hex inputs and specs",
		Example: "  bolt import resnet18.onnx -o resnet18.hex\n  bolt import resnet18.onnx --to /relu/Relu_output_0",
		Args:    arguments("MODEL.onnx"),
		RunE: a.work(func(_ context.Context, args []string) error {
			if err := safefile.Check(output, safefile.Hex, args[0]); err != nil {
				return err
			}
			g, err := graph.Read(args[0])
			if err != nil {
				return err
			}
			specs, err := a.importGraph(g, request)
			if err != nil {
				return err
			} else if output == "" {
				_, err = a.out.Write([]byte(specs.Text))
				return err
			} else if err := mayReplace(output, specs.Text, force); err != nil {
				return err
			}
			return safefile.Write(output, safefile.Hex, []byte(specs.Text), append(g.Files(), eval.Files(request.Sources)...)...)
		}),
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, not to standard output")
	cmd.Flags().BoolVar(&force, "force", false, "overwrite a different file that bolt import wrote")
	a.partFlags(cmd, &request, "take open shapes and axes from the tensors in `FILE`")
	return cmd
}

// partFlags adds those that import and eval share.
func (a *app) partFlags(cmd *cobra.Command, request *eval.Request, aboutInputs string) {
	cmd.Flags().StringArrayVar(&request.Sources, "inputs", nil, aboutInputs)
	cmd.Flags().StringArrayVar(&request.From, "from", nil, "take a graph's `TENSOR` as an input (repeatable)")
	cmd.Flags().StringArrayVar(&request.To, "to", nil, "take `TENSOR` as an output (repeatable)")
	a.setFlag(cmd)
}

func (a *app) importGraph(g *graph.Graph, request eval.Request) (_ *onnx.Specs, err error) {
	if request.Sizes, err = a.graphSizes(); err != nil {
		return nil, err
	}
	options, err := request.Options(g)
	if err != nil {
		return nil, err
	}
	return onnx.Import(g, options)
}

// graphSizes is --set for a graph, which has no real parameters.
func (a *app) graphSizes() (hex.Sizes, error) {
	for name, value := range a.set.values {
		if !value.IsInt() {
			return nil, syntax.Errorf(syntax.Span{}, "%s cannot be %v", name, value).WithHelp("a graph's sizes are whole numbers")
		}
	}
	return a.set.sizes, nil
}

// mayReplace keeps import from replacing Hex that a person wrote or, unless forced, may have edited.
func mayReplace(path, text string, force bool) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 || safefile.Check(path, safefile.Output) == nil {
		return nil
	}
	old, err := session.ReadSource(path)
	switch {
	case err != nil:
		return err
	case !strings.HasPrefix(old.Text, onnx.Heading):
		return syntax.Errorf(syntax.Span{}, "will not write %s: it holds Hex that bolt import did not write", path).WithHelp("give the output a name of its own")
	case old.Text != text && !force:
		return syntax.Errorf(syntax.Span{}, "will not write %s: it holds a different import, which may have been edited", path).WithHelp("add --force to replace it")
	}
	return nil
}
