//go:build soak

package units

import "testing"

func TestLongRandomModels(t *testing.T) { campaign(t, 3_000) }

func TestSoakRandomModels(t *testing.T) { campaign(t, 30_000) }
