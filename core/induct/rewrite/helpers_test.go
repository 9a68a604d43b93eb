package rewrite_test

import (
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/pretty"
)

// A tester is what *testing.T, *testing.B and *rapid.T have in common.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

func must[T any](t tester) func(T, error) T {
	return func(value T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatalf("%v", err)
		}
		return value
	}
}

// shipped loads a mapping after replacing pieces of its text, given as old and new in turn.
func shipped(t testing.TB, name string, changes ...string) *hex.Model {
	t.Helper()
	text := string(must[[]byte](t)(accelerators.Files.ReadFile(name + ".hex")))
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(text, changes[i]) {
			t.Fatalf("%s does not have %q", name, changes[i])
		}
		text = strings.Replace(text, changes[i], changes[i+1], 1)
	}
	return must[*hex.Model](t)(golden.LoadText(t, "../../../accelerators/"+path.Dir(name), text))
}

// shippedSteps gives the rewrites in a mapping's script.
func shippedSteps(t tester, name string) string {
	script := must[[]byte](t)(scripts.Files.ReadFile(strings.ReplaceAll(name, "/", "-") + ".bolt"))
	return strings.Join(regexp.MustCompile(`(?m)^rewrite .*`).FindAllString(string(script), -1), "\n")
}

// parseSteps reads steps, one to a line or with semicolons between, with or without the word rewrite.
func parseSteps(t tester, script string) (steps []rewrite.Step) {
	t.Helper()
	for _, line := range strings.FieldsFunc(script, func(c rune) bool { return c == '\n' || c == ';' }) {
		source := &syntax.Source{Name: "step", Text: strings.TrimPrefix(strings.TrimSpace(line), "rewrite ")}
		if source.Text != "" {
			steps = append(steps, must[rewrite.Step](t)(syntax.Parse(source, rewrite.Parse)))
		}
	}
	return steps
}

// run applies a script, and gives its last goal with all that the steps owe.
func run(t tester, m *hex.Model, goal syntax.Expr, script string) rewrite.Result {
	t.Helper()
	all := rewrite.Result{Goal: goal}
	for _, step := range parseSteps(t, script) {
		result, err := rewrite.Apply(m, all.Goal, step)
		if err != nil {
			t.Fatalf("%v: %v\nin %s", step, err, pretty.Expr(all.Goal, 120))
		}
		result.Conditions = append(all.Conditions, result.Conditions...)
		result.Numeric = append(all.Numeric, result.Numeric...)
		result.Assumed = append(all.Assumed, result.Assumed...)
		all = result
	}
	return all
}

func claim(t tester, m *hex.Model, text string) syntax.Expr {
	t.Helper()
	e, err := syntax.ParseExpr(text)
	if err == nil {
		e, err = m.CheckAs(e, nil, hex.Bool)
	}
	if err != nil {
		t.Fatalf("%v\nin %s", err, text)
	}
	return e
}

func wantEqual(t *testing.T, got, want syntax.Expr) {
	t.Helper()
	if !syntax.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", pretty.Expr(got, 120), pretty.Expr(want, 120))
	}
}

const labAccelerator = `
accelerator lab
hw-params size = 2
numeric Q: bv8
  value code
  scale(e) = pow2(e)
numeric W: bv16
  value code
fn qadd(u, v: Q): Q
  ideal u + v
fn qsub(u, v: Q): Q
  ideal u - v
fn qmul(u, v: Q): W
  ideal u * v
register out: Q
rule q-add(u, v: Real, e: Int): (u + v) as Q(e) => qadd(u as Q(e), v as Q(e))
rule q-twice(u: Real): (u * u) as W => qmul(u as Q(size), u as Q(-size))
rule q-pick(u, v: Real, on: Bool): (if on then u - v else u) as Q => let first = u as Q in if on then qsub(first, v as Q) else first
def doubled(size: Real) = size + size
rule q-double(size: Real): doubled(size) as Q => qadd(size as Q, size as Q)
`

const labMapping = `
mapping bench on lab
app-params m = 2, n = 3, d = 1, area = 6
deriving half = n / 2
assume area == m * n
input x: Real[40], z: Real[40, 40], img: Real[m, n]
spec result = x[0]
mmio { }
ensure out == result as Q
`

// lab is a small model for goals that tests write themselves.
func lab(t *testing.T) *hex.Model {
	dir := t.TempDir()
	if err := os.WriteFile(dir+"/lab.hex", []byte(labAccelerator), 0o600); err != nil {
		t.Fatal(err)
	}
	return must[*hex.Model](t)(golden.LoadText(t, dir, labMapping))
}
