//go:build soak

package e2e

import "testing"

func TestLongRelease1(t *testing.T) { replayTranscript(t, "full.transcript") }
