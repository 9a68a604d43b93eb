package sim_test

import (
	"bytes"
	"os"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/execute/sim"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/e2e/golden"
)

// BenchmarkSimulateTenfold gives the time to read and run a trace ten times as long, as a ratio.
func BenchmarkSimulateTenfold(b *testing.B) {
	text, err := os.ReadFile(golden.Path("../shared/hardware/flexasr/upstream_maxpool.trace"))
	if err != nil { // the ILA's own trace is not a part of the project
		text, err = os.ReadFile(golden.Named(b, "pool_max_t32_i64").Stem + ".trace")
		text = bytes.Repeat(text, 25)
	}
	golden.Must(b, err)
	m, sizes := golden.Load(b, "flexasr", nil)
	var times [2]time.Duration
	for range 10 * b.N {
		for i, copies := range []int{1, 10} {
			long, started := bytes.Repeat(append(text, '\n'), copies), time.Now()
			commands, err := trace.Parse("trace", long)
			golden.Must(b, err)
			_, err = sim.Simulate(b.Context(), m, sizes, commands)
			golden.Must(b, err)
			times[i] += time.Since(started)
		}
	}
	b.ReportMetric(times[1].Seconds()/times[0].Seconds(), "time-ratio")
}
