//go:build soak

package onnx_test

import "testing"

func TestLongMutants(t *testing.T) { tryMutants(t, 100_000) }
