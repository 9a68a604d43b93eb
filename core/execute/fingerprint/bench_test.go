package fingerprint_test

import (
	"testing"
	"time"

	"github.com/bolt-prover/bolt/core/execute/fingerprint"
	"github.com/bolt-prover/bolt/core/kernel"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/refute"
)

func seconds(b *testing.B, engine kernel.Engine, mapping string, set hex.Sizes) float64 {
	m, sizes := golden.Load(b, mapping, set)
	started := time.Now()
	v, err := refute.Decide(b.Context(), m, sizes, refute.Request{Engine: engine})
	if golden.Must(b, err); v.Outcome() != kernel.Proved {
		b.Fatal(v.Findings)
	}
	return time.Since(started).Seconds()
}

// dotsPerSecond gives the multiply-adds of a bare dot product in the field.
func dotsPerSecond() float64 {
	const length, rounds = 512, 1 << 18
	field, row := fingerprint.NewField(1), make([]uint64, length)
	started := time.Now()
	for i := range rounds {
		row[i%length] = field.Dot(row, row) | 1<<59
	}
	return length * rounds / time.Since(started).Seconds()
}

// BenchmarkLinear holds fingerprints on flexasr/linear against terms, against ten times the rows, and against the bare field.
func BenchmarkLinear(b *testing.B) {
	linear := func(engine kernel.Engine, rows int64) float64 {
		return seconds(b, engine, "flexasr/linear", hex.Sizes{"rows": rows, "inputs": 512, "outputs": 512})
	}
	linear(kernel.Fingerprints, 1) // the first run also has the heap grow
	var terms, small, large float64
	for b.Loop() {
		small, large, terms = small+linear(kernel.Fingerprints, 16), large+linear(kernel.Fingerprints, 160), terms+linear(kernel.Unrolling, 16)
	}
	b.ReportMetric(terms/small, "times-as-fast-as-terms")
	b.ReportMetric(large/small, "time-ratio-of-tenfold-work")
	b.ReportMetric(dotsPerSecond()/(float64(b.N)*160*512*512/large), "times-a-bare-dot")
}

// BenchmarkTutorialConvolution is the convolution of TVM's tutorial for VTA.
func BenchmarkTutorialConvolution(b *testing.B) {
	total := 0.0
	for b.Loop() {
		total += seconds(b, kernel.Fingerprints, "vta/conv2d", hex.Sizes{"channels": 256, "filters": 256, "rows": 14, "cols": 14, "hb": 7, "ob": 8, "threads": 2, "split_stores": 1})
	}
	b.ReportMetric(dotsPerSecond()/(float64(b.N)*115_605_504/total), "times-a-bare-dot")
}
