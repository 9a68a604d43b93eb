// Package induced has induction alone judge small mappings, so that no other engine can cover for it.
package induced

import (
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/digits"
	"github.com/bolt-prover/bolt/tactics/registers"
)

// Options are those of the tactics, with a solver that ends with the test.
func Options(t testing.TB) vc.Options {
	pool := solver.NewPool(solver.Config{})
	t.Cleanup(pool.Close)
	return vc.Options{Pool: pool, Adviser: digits.Advise, Describer: registers.Claims, Timeout: time.Minute}
}

// Load reads an accelerator and a mapping, which have no first lines.
func Load(t testing.TB, accelerator, mapping string) *hex.Model {
	t.Helper()
	m, err := hex.Loader{Shipped: fstest.MapFS{
		"unit/unit.hex": {Data: []byte("accelerator unit\n" + accelerator)},
		"unit/op.hex":   {Data: []byte("mapping op on unit\n" + mapping)},
	}}.Load("unit/op")
	if err != nil {
		t.Fatalf("%v, in\n%s\n%s", err, accelerator, mapping)
	}
	return m
}

// Failure words the first condition that is not proved for all sizes, or gives "" if there is none.
func Failure(t testing.TB, m *hex.Model, options vc.Options) (string, error) {
	sizes, err := m.Sizes(nil)
	if err != nil {
		return "", err
	}
	region, err := vc.NewRegion(m, sizes, m.Settable())
	if err != nil {
		return "", err
	}
	prover := vc.NewProver(t.Context(), region, options)
	conditions, err := prover.Mapping(ir.Goal(m), nil)
	if err != nil {
		return "", err
	}
	decisions, err := prover.Decide(conditions)
	for _, d := range decisions {
		if !d.Proved {
			return d.String(), err
		}
	}
	return "", err
}

// Twins proves a mapping, and sees its wrong twin fail on a condition that has fails in it. Where the
// two differ, their texts have «right|wrong».
func Twins(t *testing.T, options vc.Options, accelerator, mapping, fails string) {
	t.Helper()
	for twin, want := range []string{"", fails} {
		got, err := Failure(t, Load(t, Twin(accelerator, twin), Twin(mapping, twin)), options)
		if err != nil || !strings.Contains(got, want) || (got == "") != (twin == 0) {
			t.Errorf("the %s twin fails on %q (%v), want %q", [...]string{"right", "wrong"}[twin], got, err, want)
		}
	}
}

// Twin gives the right text for 0, and the wrong one for 1.
func Twin(text string, twin int) string {
	before, rest, found := strings.Cut(text, "«")
	if !found {
		return text
	}
	both, after, _ := strings.Cut(rest, "»")
	return before + strings.SplitN(both, "|", 2)[twin] + Twin(after, twin)
}
