//go:build soak

package soak

import (
	"os"
	"testing"

	"github.com/bolt-prover/bolt/e2e/golden"
)

func TestSoakIdealSchedules(t *testing.T) { idealDifferential(t, schedules, 1_500) }

func TestSoakIdealPrograms(t *testing.T) { idealDifferential(t, programs, 4_000) }

func TestSoakIdealFormulas(t *testing.T) { idealDifferential(t, formulas, 1_500) }

func TestSoakIdealLayouts(t *testing.T) { idealDifferential(t, layouts, 600) }

func TestSoakIdealMutants(t *testing.T) {
	folders, err := os.ReadDir(caseFolders)
	golden.Must(t, err)
	l := newLab(t)
	for _, folder := range folders {
		l.mutateCase(folder.Name(), 24)
	}
	if l.report(); !t.Failed() && l.total(refuted) < l.total()/4 {
		t.Error("too few mutants are wrong")
	}
}
