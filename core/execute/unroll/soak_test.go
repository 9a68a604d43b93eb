//go:build soak

package unroll_test

import "testing"

func TestSoakChangingAField(t *testing.T) { changeFields(t) }
