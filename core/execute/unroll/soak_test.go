//go:build soak

package unroll_test

import "testing"

func TestSoakChangingAField(t *testing.T) { changeFields(t) }

func TestLongChangingAField(t *testing.T) {
	changeFields(t, "pool_mean_t51_i48", "linear_nobias_t3_i16_o64", "c2d_1x1_blocks")
}
