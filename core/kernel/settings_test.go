package kernel_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/solver"
)

// forAllSettings proves a product by a parameter k, which is also the name of the fn's argument.
func forAllSettings(t *testing.T, bits string, present, most int) kernel.Verdict {
	m, _ := golden.Mapping(t, `numeric N: bv4 value code
numeric W: bv24 value code
fn times(a: N, k: Int): W ideal a * k bits `+bits+` within 0 <= ideal < 0x1000000
register a: N
register y: W
command go at 0 { k: [15:0] } { y := times(a, go.k) }`, fmt.Sprintf(`app-params k = %d assume 0 <= k <= %d
input x: Real[1] given a == x[0] as N mmio { hw_call go(k = k) } ensure y == (x[0] * k) as W`, present, most))
	pool := solver.NewPool(solver.Config{})
	defer pool.Close()
	derivation, err := kernel.Start(m)
	golden.Must(t, err)
	verdict, _, err := kernel.Induct(t.Context(), kernel.Attempt{
		Derivation: derivation, Symbolic: []string{"k"}, Ideal: true, Options: vc.Options{Pool: pool, Memo: &vc.Memo{}, Timeout: time.Minute},
	})
	golden.Must(t, err)
	return verdict
}

func TestAProofForAllSizesTestsThePresentSetting(t *testing.T) {
	v := forAllSettings(t, "if k == 8461 then 0 else a * k", 8461, 60000)
	if v.Outcome() != kernel.Unproved || !strings.Contains(v.Findings[0].Summary, "k=8461") {
		t.Errorf("%v: %v", v.Outcome(), v.Findings)
	}
}

func TestAnArgumentIsNoParameter(t *testing.T) {
	if v := forAllSettings(t, "a * k", 3, 7); v.Outcome() != kernel.Proved || v.Claim().Precision != hex.Bits {
		t.Errorf("%v: %v %v", v.Outcome(), v.Findings, v.Claim().Assumptions)
	}
}
