//go:build soak

package soak

import (
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/session"
)

func TestSoakPrograms(t *testing.T) { differential(t, programs, 14_000) }

func TestSoakFormulas(t *testing.T) { differential(t, formulas, 4_000) }

func TestSoakLayouts(t *testing.T) { differential(t, layouts, 2_000) }

func TestSoakSittings(t *testing.T) { compareSittings(t, 200) }

// The larger proofs take far longer to fail, so they get fewer mutants.
func TestSoakMutants(t *testing.T) {
	for _, script := range session.ScriptNames(scripts.Files) {
		switch {
		case strings.Contains(script, "pool"):
			mutate(t, script, 320)
		case strings.Contains(script, "conv"):
			mutate(t, script, 160)
		default:
			mutate(t, script, 240)
		}
	}
}

func TestSoakBytesInBits(t *testing.T) { inBits(t, byteMoves, 4_000) }

func TestSoakCallsInBits(t *testing.T) { inBits(t, calls, 2_000) }

func TestSoakDutiesInBits(t *testing.T) { inBits(t, duties, 2_000) }

func TestSoakDriversInBits(t *testing.T) { tryDrivers(t, 6_000) }

func TestSoakPrecisions(t *testing.T) { holdPrecisions(t, 5_000) }

func TestSoakAliasingLoops(t *testing.T) { alias(t, 10_000) }
