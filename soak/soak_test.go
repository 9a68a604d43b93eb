//go:build soak

package soak

import "testing"

func TestSoakPrograms(t *testing.T) { differential(t, programs, 17_000) }

func TestSoakLayouts(t *testing.T) { differential(t, layouts, 3_000) }

func TestSoakSittings(t *testing.T) { compareSittings(t, 200) }

func TestSoakMutants(t *testing.T) {
	mutate(t, map[string]int{
		"flexasr-maxpool": 320, "flexasr-meanpool": 240, "flexasr-addpool": 240, "flexasr-addpool-invariant": 160,
		"flexasr-linear": 480, "hlscnn-conv2d": 240, "hlscnn-conv2d-accum": 160, "matrix-matmul": 240,
	})
}
