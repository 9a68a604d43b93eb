//go:build soak

package e2e

import "testing"

// These limits take seconds or gigabytes to reach.
func TestSoakCostlyLimitsAreRefusedUnderACap(t *testing.T) {
	refusedUnder(t, "ulimit -d 3500000; ulimit -t 90", map[string]excess{
		"commands": {host: "for i < n { hw_call go() }", command: "verify op.hex --set n=10000000", code: 3, says: "commands"},
		"operations": {
			body:    "for i < go.n { mem[0] := plus(times(plus(times(mem[0], mem[1]), mem[1]), mem[1]), mem[1]) }",
			command: "verify op.hex --set n=900000000", code: 3, says: "terms",
		},
		// Induction gives up on this wrong mapping, and unrolling then refutes it.
		"a condition": {
			body:    "for i < go.n { for j < go.n { mem[2] := plus(mem[2], mem[1]) } } mem[0] := mem[2]",
			command: "run op.bolt --set n=2000", code: 1, says: "a condition grew too large",
		},
	})
}
