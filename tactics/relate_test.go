package tactics

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics/align/search"
)

func TestMovementSketchesAreCutDownToTheFewest(t *testing.T) {
	pool := solver.NewPool(solver.Config{})
	defer pool.Close()
	f := &finder{Workbench: &Workbench{Solver: pool}, ctx: t.Context(), budget: search.DefaultBudget}
	if err := f.take("load ../e2e/testdata/auto/vector/add-in-place.hex"); err != nil {
		t.Fatal(err)
	}
	if err := f.observe(); err != nil {
		t.Fatal(err)
	}
	if _, ok := f.relater().sketchMovement(f.trail); ok {
		t.Error("they made a proof of an IR that is not aligned")
	}
	if _, err := f.align(); err != nil {
		t.Fatal(err)
	}
	paired, _, _ := f.relater().sketchPairs(f.trail)
	proof, ok := f.relater().sketchMovement(paired)
	if added := proof.steps[len(paired.steps):]; !ok || len(added) != 1 || !strings.HasSuffix(added[0].Command, " movement") {
		t.Errorf("proved: %v, with %d more steps", ok, len(added))
	}
}
