//go:build soak

package tactics_test

import "testing"

func TestLongAutoNeedsNeitherTheNamesNorTheSpelling(t *testing.T) {
	autoNeedsNeitherTheNamesNorTheSpelling(t)
}

func TestLongAutoProvesOtherMappings(t *testing.T) { autoProvesOtherMappings(t) }

func TestLongAutoProvesTheShippedMappings(t *testing.T) { autoProvesTheShippedMappings(t) }
