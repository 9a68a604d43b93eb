package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	file "github.com/bolt-prover/bolt/e2e/onnxfile"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// graphFiles are in the folder of each script in testdata/graphs.
var graphFiles = map[string][]byte{
	// relu(x * weights + 1), on rows of 2.
	"dense.onnx": file.Model(13, file.Input("in:0", graph.Float32, "batch", 2), file.Weight("fc.w", graph.Float32, []int64{2, 2}, 1, 2, 3, -4), file.Weight("b", graph.Float32, []int64{2}, 1, 1),
		file.Node("Gemm", "in:0,fc.w,b", "fc/out", file.Text(3, "fc")), file.Node("Relu", "fc/out", "out:0"), file.Output("out:0")),
	"absent.onnx": file.Model(13, file.Input("x", graph.Float32, 2), file.External("w", "absent.bin", 0, 2), file.Node("Mul", "x,w", "y"), file.Output("y")),
	"open.onnx":   file.Model(13, file.Input("x", graph.Uint8, 4), file.Input("shape", graph.Int64, 2), file.Node("Reshape", "x,shape", "y"), file.Output("y")),
	"add.onnx":    file.Model(14, file.Input("x", graph.Int16, "length"), file.Input("y", graph.Int16, "length"), file.Node("Add", "x,y", "z"), file.Output("z")),

	"data/input_0.pb":  file.Tensor("", graph.Float32, []int64{1, 2}, 1, 0.5),
	"data/output_0.pb": file.Tensor("", graph.Float32, []int64{1, 2}, 3.5, 1),
	"arrays/x.npy":     []byte("\x93NUMPY\x01\x00\x37\x00{'descr': '|i1', 'fortran_order': False, 'shape': (2,)}\x03\xff"),
}

func TestGraphs(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/graphs", UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			for name, data := range graphFiles {
				path := filepath.Join(env.WorkDir, name)
				if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
					return err
				} else if err := os.WriteFile(path, data, 0o600); err != nil {
					return err
				}
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}
