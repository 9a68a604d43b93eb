package tactics_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/digits"
	"github.com/bolt-prover/bolt/tactics/registers"
	"github.com/bolt-prover/bolt/tactics/session"
)

// Shapes of loop that no shipped accelerator has, each proved for all sizes beside a wrong twin.
func TestOtherShapesOfLoop(t *testing.T) {
	const unit = `accelerator unit
numeric W: bv16 value code
fn larger(a, b: W): W ideal max(a, b)
rule use-larger(a, b: Real): max(a, b) as W => larger(a as W, b as W)
buffer mem: Buffer[65536] of W
register from, to: u16
register held: W
command go at 0 { n: [7:0], m: [15:8] } { BODY }`
	const op = `mapping op on unit
app-params n = 5, m = 3
assume 1 <= n <= 100, 1 <= m <= 100
input x: Real[n * m]
spec y = SPEC
given forall i < n * m: mem[i] == x[i] as W
mmio { hw_call go(n = n, m = m) }
ensure ENSURE as W`
	pool := solver.NewPool(solver.Config{})
	defer pool.Close()
	for name, c := range map[string]struct{ body, spec, ensure, steps, right, wrong string }{
		"pointers that step with no where-by": {
			body: "from := 0; to := go.n for i < go.n { mem[20000 + to] := mem[from]; from := from + 1; to := to - 1 }",
			spec: "map i < n: x[i]", ensure: "forall i < n: mem[20000 + n - i] == y[i]", right: "from + 1", wrong: "from + 2",
		},
		"a transpose": {
			body: "for r < go.n { for c < go.m { mem[go.n * go.m + c * go.n + r] := mem[r * go.m + c] } }",
			spec: "map c < m, r < n: x[r * m + c]", ensure: "forall c < m, r < n: mem[n * m + c * n + r] == y[c, r]", right: "r * go.m", wrong: "r * go.n",
		},
		"a reversal in place": {
			body: "for i < go.n / 2 { held := mem[i]; mem[i] := mem[go.n - 1 - i]; mem[go.n - 1 - i] := held }",
			spec: "map i < n: x[n - 1 - i]", ensure: "forall i < n: mem[i] == y[i]", right: "go.n / 2", wrong: "go.n",
		},
		"a recurrence": {
			body: "for i < go.n - 1 { mem[i + 1] := larger(mem[i], mem[i + 1]) }",
			spec: "map i < n: reduce j < i (best = x[0]): max(best, x[j + 1])", ensure: "forall i < n: mem[i] == y[i]",
			steps: "rewrite push-casts\nrewrite use-larger\nrewrite push-casts\ninvariant i: forall k < i + 1: mem[k] == y[k]\n",
			right: "larger(mem[i],", wrong: "larger(mem[0],",
		},
	} {
		t.Run(name, func(t *testing.T) {
			for body, want := range map[string]kernel.Outcome{c.body: kernel.Proved, strings.Replace(c.body, c.right, c.wrong, 1): kernel.Unproved} {
				fill := strings.NewReplacer("BODY", body, "SPEC", c.spec, "ENSURE", c.ensure)
				files := fstest.MapFS{"unit/unit.hex": {Data: []byte(fill.Replace(unit))}, "unit/op.hex": {Data: []byte(fill.Replace(op))}}
				proof := &session.Session{Bench: &tactics.Workbench{Models: files, Solver: pool}}
				script, err := session.ParseScript(&syntax.Source{Text: "load unit/op\nextract-skeleton\n" + c.steps}, "")
				golden.Must(t, err)
				for _, command := range script.Commands {
					golden.Must(t, proof.Do(t.Context(), command))
				}
				// The kernel is asked directly, since check would refute the twin before any induction.
				s := proof.State()
				program, err := s.Program()
				golden.Must(t, err)
				attempt := kernel.Attempt{Derivation: s.Derivation, Symbolic: []string{"n", "m"}, Invariants: program.ByLoop()}
				attempt.Options.Pool, attempt.Options.Adviser, attempt.Options.Timeout = pool, digits.Advise, tactics.DefaultTimeout
				attempt.Options.Describer = registers.Claims
				if want != kernel.Proved {
					attempt.Options.Timeout /= 10
				}
				if verdict, _, err := kernel.Induct(t.Context(), attempt); err != nil || verdict.Outcome() != want {
					t.Errorf("%s is %v (%v, %v), want %v", body, verdict.Outcome(), verdict.Findings, err, want)
				}
			}
		})
	}
}
