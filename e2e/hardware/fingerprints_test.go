package hardware

import (
	"strings"
	"testing"
)

func TestFingerprintsGiveTheVerdicts(t *testing.T) {
	for _, s := range streams(t) {
		t.Run(s.name, func(t *testing.T) {
			args := []string{s.mapping, "--trace", s.file, "--set", s.sizes, "--engine", "fingerprint", "--seed", "1", "--require", "bits"}
			if s.name == "mm_transpose_b_low_d" { // its factors are scaled as they are loaded, so its sums are no polynomials
				ask(t, 3, append([]string{"verify"}, args...)...)
			} else if s.verdict == "bits" {
				provedInBits(t, args...)
			} else {
				ask(t, 1, append([]string{"verify"}, args...)...)
			}
		})
	}
}

func TestFingerprintsTakeNoDoubtfulLoading(t *testing.T) {
	s := named(t, "mm_one_tile")
	whole := read(t, s.file)
	commands, loads := records(whole, "rocc", "fence", "read"), strings.SplitAfter(records(whole, "mem"), "\n")
	for name, c := range map[string]struct {
		text string
		code int
		says string
	}{
		"all but a line":     {strings.Join(loads[1:], "") + commands, 3, "the trace loads"},
		"a line twice":       {loads[0] + whole, 3, "again, or after its first command"},
		"after the commands": {records(whole, "rocc", "fence") + records(whole, "mem", "read"), 3, "after its first command"},
		"a read too soon":    {records(whole, "mem", "read") + commands, 3, "goes on after a read"},
		"no read":            {records(whole, "mem", "rocc", "fence"), 1, "never reads"},
		"no fence":           {records(whole, "mem", "rocc", "read"), 1, "a hazard"},
	} {
		if got := ask(t, c.code, "verify", s.mapping, "--trace", saved(t, c.text), "--set", s.sizes, "--engine", "fingerprint").text(); !strings.Contains(got, c.says) {
			t.Errorf("%s: %s", name, got)
		}
	}
}
