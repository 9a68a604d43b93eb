// Package seeded makes property tests repeat exactly.
package seeded

import (
	"flag"
	"os"
	"testing"
)

// Main runs a package's tests with a fixed seed for rapid, which -rapid.seed overrides.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}
