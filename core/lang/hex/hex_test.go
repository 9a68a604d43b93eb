package hex_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/e2e/seeded"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

func TestMain(m *testing.M) { seeded.Main(m) }

const (
	hardware = `accelerator toy; hw-params lanes = 2; numeric Q: bv8 value code; fn add(a, b: Q): Q ideal a + b;` +
		`buffer mem: Buffer[8] of Q; register count: u4 idle 0; command go at 16 { n: [3:0] }`
	mapping = "mapping op on toy; input x: Real[2]"
)

func load(accelerator, op string) (*hex.Model, error) {
	files, name := fstest.MapFS{"toy/toy.hex": {Data: []byte(accelerator)}, "toy/op.hex": {Data: []byte(op)}}, "toy/op"
	if op == "" {
		name = "toy"
	}
	return hex.Loader{Shipped: files}.Load(name)
}

func wording(err error) string {
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return mistake.Error() + "; " + mistake.Help
	}
	return fmt.Sprint(err)
}

func TestMistakes(t *testing.T) {
	data, err := os.ReadFile("testdata/mistakes.txt")
	golden.Must(t, err)
	for _, chunk := range strings.Split(string(data), "\n---")[1:] {
		code, want, _ := strings.Cut(chunk, " ### ")
		accelerator, op := hardware+code, ""
		if rest, ok := strings.CutPrefix(code, " mapping"); ok {
			accelerator, op = hardware, mapping+rest
		}
		_, err := load(accelerator, op)
		place := fmt.Sprintf(".hex:%d:", strings.Count(code, "\n")+1)
		if got := wording(err); !strings.Contains(got, place) || !strings.Contains(got, want[:len(strings.TrimSpace(want))]) || strings.HasSuffix(got, "; ") {
			t.Errorf("%s\ngot  %s\nwant %s %s, with help", code, got, place, want)
		}
	}
}

func TestImportsAreFoundBesideTheFileFirst(t *testing.T) {
	dir := t.TempDir()
	golden.Must(t, os.CopyFS(dir, accelerators.Files))
	numerics := filepath.Join(dir, "flexasr", "numerics.hex")
	text, _ := os.ReadFile(numerics)
	golden.Must(t, os.WriteFile(numerics, append(text, "def own() = 1"...), 0o600))
	loader := hex.Loader{Shipped: accelerators.Files}
	copied, err := loader.Load(filepath.Join(dir, "flexasr", "maxpool.hex"))
	golden.Must(t, err)
	shipped, err := loader.Load("flexasr/maxpool")
	golden.Must(t, err)
	if copied.Defs["own"] == nil || shipped.Defs["own"] != nil {
		t.Error("a copied folder must use its own files, and the shipped one its own")
	}
}

func TestLimitsAreRefused(t *testing.T) {
	doubling, files := "def d0(a) = a + a", fstest.MapFS{"toy/toy.hex": {Data: []byte(`accelerator toy import "0.hex"`)}}
	for i := range 99 {
		doubling += fmt.Sprintf("\ndef d%d(a) = d%d(d%[2]d(a))", i+1, i)
		files[fmt.Sprintf("toy/%d.hex", i)] = &fstest.MapFile{Data: fmt.Appendf(nil, `import "%d.hex"`, i+1)}
	}
	_, tooDeep := hex.Loader{Shipped: files}.Load("toy")
	_, tooLarge := load(hardware+doubling, "")
	m, err := load(hardware+"deriving cube = lanes * lanes * lanes, part = 8 / (lanes - 1)", "")
	golden.Must(t, err)
	sizes := func(name string, v int64) error { _, err := m.Sizes(hex.Sizes{name: v}); return err }
	for want, err := range map[string]error{
		"nested more than 32 deep": tooDeep, "over 200000 nodes": tooLarge,
		"integer overflow": sizes("lanes", 1<<30), "goes up to 2^40": sizes("lanes", 1<<41), "divisor is not positive": sizes("lanes", 1),
		`did you mean "lanes"`: sizes("lane", 1), "is derived": sizes("cube", 1),
	} {
		if !strings.Contains(wording(err), want) {
			t.Errorf("got %s, want %s", wording(err), want)
		}
	}
}

func TestArithmeticIsExactOrFails(t *testing.T) {
	operand := rapid.OneOf(rapid.Int64(), rapid.Int64Range(-70, 70), rapid.SampledFrom([]int64{math.MinInt64, math.MaxInt64, -1, 0}))
	exact := map[syntax.Op]func(z, x, y *big.Int) *big.Int{
		syntax.Add: (*big.Int).Add, syntax.Sub: (*big.Int).Sub, syntax.Mul: (*big.Int).Mul, syntax.Div: (*big.Int).Div, syntax.Mod: (*big.Int).Mod,
	}
	rapid.Check(t, func(t *rapid.T) {
		x, y := operand.Draw(t, "x"), operand.Draw(t, "y")
		for op, apply := range exact {
			got, err := hex.Arith(op, x, y)
			if (op == syntax.Div || op == syntax.Mod) && y <= 0 {
				if !errors.Is(err, hex.ErrDivisor) {
					t.Fatalf("%d %s %d gives %d, %v", x, op, y, got, err)
				}
			} else if want := apply(new(big.Int), big.NewInt(x), big.NewInt(y)); want.IsInt64() != (err == nil) || err == nil && got != want.Int64() {
				t.Fatalf("%d %s %d gives %d, %v; want %v", x, op, y, got, err, want)
			}
		}
	})
}

func TestInliningKeepsNamesApart(t *testing.T) {
	m, err := load(hardware+"command fill[x < 4] at 32 + x { for i < x { let lanes = i; mem[lanes] := 0 } }",
		mapping+"; mmio { for i < 2 { hw_call fill[i + lanes]() } } ensure mem[0] == x[0] as Q")
	golden.Must(t, err)
	want := `for i < 2 {
  assert 0 <= i + lanes && i + lanes < 4 because "fill has the index x < 4"
  for i2 < i + lanes {
    let lanes2 = i2
    mem[lanes2] := Q(0)
  }
}
`
	if got := pretty.Stmts(m.Inline()); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// FuzzLoad holds the checker to never panic, and what it accepts to be fit for the next stages.
func FuzzLoad(f *testing.F) {
	data, _ := os.ReadFile("testdata/mistakes.txt")
	for _, chunk := range strings.Split(string(data), "\n---")[1:] {
		code, _, _ := strings.Cut(strings.TrimPrefix(chunk, " mapping"), " ### ")
		f.Add(hardware+code, "")
		f.Add(hardware, mapping+code+"\nmmio { hw_call go(n = 1) } ensure mem[0] == x[0] as Q")
	}
	text := func(name string) string { data, _ := fs.ReadFile(accelerators.Files, name); return string(data) }
	f.Add(text("matrix/matrix.hex"), strings.Replace(strings.Replace(text("matrix/matmul.hex"), "on matrix", "on toy", 1), `import "layout.hex"`, text("matrix/layout.hex"), 1))
	f.Fuzz(func(t *testing.T, accelerator, op string) {
		m, err := load(accelerator, op)
		if err != nil {
			_ = wording(err)
			return
		}
		if _, _ = m.Sizes(nil); m.IsMapping() {
			m.LoopScopes(m.Inline())
			if _, err := m.CheckAs(ir.Goal(m), nil, hex.Bool); err != nil && !strings.Contains(err.Error(), "nodes") {
				t.Fatalf("the goal of an accepted mapping does not check: %v", err)
			}
		}
	})
}
