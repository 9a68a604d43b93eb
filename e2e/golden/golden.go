// Package golden gives tests the shipped models and the cases in testdata/hardware.
package golden

import (
	"encoding/json"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/execute/host"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// Path finds a file from the project's root.
func Path(name string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", name)
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Load gives a shipped model and its sizes. Each pair of edits replaces a text that must occur in
// the accelerator's folder.
func Load(t testing.TB, name string, set hex.Sizes, edits ...string) (*hex.Model, hex.Sizes) {
	t.Helper()
	loader := hex.Loader{Shipped: accelerators.Files}
	if len(edits) > 0 {
		folder, _, _ := strings.Cut(name, "/")
		loader.Shipped = Edited(t, folder, edits)
	}
	m, err := loader.Load(name)
	Must(t, err)
	sizes, err := m.Sizes(set)
	Must(t, err)
	return m, sizes
}

// Edited is a shipped accelerator's folder, with each pair of edits replacing a text that must occur in it.
func Edited(t testing.TB, folder string, edits []string) fs.FS {
	t.Helper()
	files, all := fstest.MapFS{}, ""
	Must(t, fs.WalkDir(accelerators.Files, folder, func(name string, _ fs.DirEntry, _ error) error {
		if data, err := fs.ReadFile(accelerators.Files, name); err == nil {
			all += string(data)
			files[name] = &fstest.MapFile{Data: []byte(strings.NewReplacer(edits...).Replace(string(data)))}
		}
		return nil
	}))
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(all, edits[i]) {
			t.Fatalf("%s has no %q to replace", folder, edits[i])
		}
	}
	return files
}

// Mapping checks an accelerator and a mapping on it, both given without their headers.
func Mapping(t testing.TB, accelerator, mapping string) (*hex.Model, hex.Sizes) {
	t.Helper()
	m, err := hex.Loader{Shipped: fstest.MapFS{
		"toy/toy.hex": {Data: []byte("accelerator toy\n" + accelerator)},
		"toy/op.hex":  {Data: []byte("mapping op on toy\n" + mapping)},
	}}.Load("toy/op")
	Must(t, err)
	sizes, err := m.Sizes(nil)
	Must(t, err)
	return m, sizes
}

// A Case is a driver's trace, with the mapping and the sizes that it is an instance of.
type Case struct {
	Name, Stem string // the stem lacks .trace, .expected or .json
	Mapping    string // empty if the trace uses what no mapping does
	Sizes      hex.Sizes
}

// Trace reads the case's commands.
func (c Case) Trace(t testing.TB) *trace.Trace {
	t.Helper()
	commands, err := trace.ReadFile(c.Stem + ".trace")
	Must(t, err)
	return commands
}

// Inputs reads the case's logical tensors, under the names that its mapping has for them.
func (c Case) Inputs(t testing.TB, m *hex.Model, sizes hex.Sizes) host.Inputs {
	t.Helper()
	sources := []string{c.Stem + ".json"}
	for name, key := range map[string]string{"image": "input", "initial": "initial_output"} {
		if m.Input(name) != nil {
			sources = append(sources, name+"="+c.Stem+".json#"+key)
		}
	}
	inputs, err := host.ReadInputs(m, sizes, sources...)
	Must(t, err)
	return inputs
}

// Named finds a case.
func Named(t testing.TB, name string) Case {
	t.Helper()
	cases := Cases(t)
	return cases[slices.IndexFunc(cases, func(c Case) bool { return c.Name == name })]
}

// Cases lists the cases of FlexASR and HLSCNN.
func Cases(t testing.TB) (cases []Case) {
	t.Helper()
	files, _ := filepath.Glob(Path("e2e/testdata/hardware/[fh]*/*.json"))
	if len(files) != 17 {
		t.Fatalf("found %d golden cases", len(files))
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		Must(t, err)
		c := Case{Stem: strings.TrimSuffix(file, ".json")}
		c.Name = path.Base(filepath.ToSlash(c.Stem))
		Must(t, c.describe(data))
		cases = append(cases, c)
	}
	return cases
}

func (c *Case) describe(data []byte) error {
	var d struct {
		Op, Mode     string
		Rows         int64 `json:"n_t"`
		Inputs       int64 `json:"n_i"`
		Outputs      int64 `json:"n_o"`
		Bias         int64 `json:"use_bias"`
		EW           int64 `json:"e_w"`
		EX           int64 `json:"e_x"`
		EB           int64 `json:"e_b"`
		EY           int64 `json:"e_y"`
		Sizes, Flags map[string]int64
	}
	err := json.Unmarshal(data, &d)
	switch s := d.Sizes; d.Op {
	case "pool":
		c.Mapping, c.Sizes = "flexasr/"+d.Mode+"pool", hex.Sizes{"rows": d.Rows, "cols": d.Inputs}
	case "linear":
		c.Mapping = "flexasr/linear"
		c.Sizes = hex.Sizes{"rows": d.Rows, "inputs": d.Inputs, "outputs": d.Outputs, "bias": d.Bias, "e_w": d.EW, "e_x": d.EX, "e_b": d.EB, "e_y": d.EY}
	default:
		c.Sizes = hex.Sizes{"filters": s["F"], "channels": s["C"], "rows": s["H"], "cols": s["W"],
			"kernel_rows": s["KH"], "kernel_cols": s["KW"], "stride_rows": s["SH"], "stride_cols": s["SW"]}
		if d.Flags["bias_en"]+d.Flags["relu_en"] == 0 {
			c.Mapping = []string{"hlscnn/conv2d", "hlscnn/conv2d-accum"}[d.Flags["accum"]]
		}
	}
	return err
}

// LoadText loads a file given as text, as if it lay in a folder on disk.
func LoadText(t testing.TB, dir, text string) (*hex.Model, error) {
	t.Helper()
	copied := t.TempDir()
	Must(t, os.CopyFS(copied, os.DirFS(dir)))
	Must(t, os.WriteFile(filepath.Join(copied, "text.hex"), []byte(text), 0o600))
	return hex.Loader{Shipped: accelerators.Files, Dir: copied}.Load("text.hex")
}
