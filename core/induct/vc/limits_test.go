package vc_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/e2e/induced"
	"github.com/bolt-prover/bolt/solver"
)

// repeated fills a format with 1 and 0, then with 2 and 1, and so on.
func repeated(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format+"\n", i+1, i)
	}
	return text.String()
}

// Each of these has 2^40 paths through a term of a few hundred parts.
func TestSharedChoicesAreVisitedOnce(t *testing.T) {
	const unit = hardware + "fn above(a, b: N): Bool ideal a > b\nbuffer many: Buffer[64] of N\n"
	choices := "let m0 = y[0] in " + repeated(40, "let m%[1]d = if y[%[1]d] > 0 then (if y[%[1]d] > 1 then y[%[1]d] else m%[2]d) else m%[2]d in")
	maximum := repeated(40, "if above(many[%[1]d], q) { q := many[%[1]d] } // after %[2]d")
	options := induced.Options(t)
	for name, c := range map[string]struct{ body, claims string }{
		"a cast":            {claims: "input y: Real[41] ensure p == (let z = (" + choices + " m40) as N in x[«9|8»] as N)"},
		"a running maximum": {body: maximum, claims: "ensure p == x[«9|8»] as N"},
		"bytes":             {claims: "input y: Real[41] ensure p == (let z = (" + choices + " m40) as N in let w = join(N, split(z, 1), split(z, 0)) in x[«9|8»] as N)"},
	} {
		t.Run(name, func(t *testing.T) {
			induced.Twins(t, options, unit+"command go at 0 { "+c.body+" }", host+"mmio { hw_call go() }\n"+c.claims, "the ensure holds")
		})
	}
}

func TestAnElementThatDoublesIsALimit(t *testing.T) {
	specs := "spec y0 = map i < 16: x[i]\n" + repeated(40, "spec y%[1]d = map i < 16: y%[2]d[i / 3] + y%[2]d[i / 2]")
	m := induced.Load(t, hardware+"command go at 0", host+specs+"mmio { hw_call go() } ensure p == y40[n] as N")
	_, err := induced.Failure(t, m, induced.Options(t))
	if _, isLimit := errors.AsType[solver.LimitError](err); !isLimit {
		t.Errorf("got %v", err)
	}
}

func TestRunningTheProgramObeysTheTimeoutAndAnInterruption(t *testing.T) {
	m := induced.Load(t, hardware+"command go at 0 { n: [7:0] } { d[go.n] := p }", host+"mmio { hw_call go(n = n) } ensure p == x[9] as N")
	sizes, _ := m.Sizes(nil)
	region, _ := vc.NewRegion(m, sizes, nil)
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	options := induced.Options(t)
	if _, err := vc.NewProver(interrupted, region, options).Observe(); !errors.Is(err, context.Canceled) {
		t.Errorf("an interruption gives %v", err)
	}
	options.Timeout = -time.Second
	if _, err := vc.NewProver(t.Context(), region, options).Observe(); err == nil || !strings.Contains(err.Error(), "--timeout") {
		t.Errorf("no time gives %v", err)
	}
}
