//go:build soak

package soak

import "testing"

func TestSoakAddresses(t *testing.T) { bruteForce(t, addressClaims, 1000) }

func TestSoakRelayouts(t *testing.T) { bruteForce(t, relayouts, 200) }
