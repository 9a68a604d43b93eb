//go:build soak

package units

import "testing"

func TestLongRandomModels(t *testing.T) { campaign(t, 5_000) }

func TestSoakRandomModels(t *testing.T) { campaign(t, 60_000) }
