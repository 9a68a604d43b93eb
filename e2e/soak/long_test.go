//go:build soak

package soak

import "testing"

// These take the seeds of make test further, as far as CI has time for.

func TestLongBytes(t *testing.T) { inBits(t, byteMoves, 600) }

func TestLongCalls(t *testing.T) { inBits(t, calls, 400) }

func TestLongDuties(t *testing.T) { inBits(t, duties, 500) }

func TestLongDrivers(t *testing.T) { tryDrivers(t, 1_500) }

func TestLongPrecisions(t *testing.T) { holdPrecisions(t, 600) }

func TestLongAliasingLoops(t *testing.T) { alias(t, 1_500) }
