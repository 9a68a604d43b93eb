package session_test

import (
	"testing"
	"time"

	"github.com/bolt-prover/bolt/accelerators"
	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/solver"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// BenchmarkResponse reports how long a user waits at worst: for a step other than check, and for Tab
// after rewrite. That is with time to think between commands, which the prompt uses; "pasted" is without.
func BenchmarkResponse(b *testing.B) {
	for _, name := range session.ScriptNames(scripts.Files) {
		script, err := session.FindScript(name, scripts.Files)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			slowest := map[string]time.Duration{}
			for _, pace := range []string{"", "pasted-"} {
				pool := solver.NewPool(solver.Config{})
				s := &session.Session{Bench: &tactics.Workbench{Models: accelerators.Files, Solver: pool}}
				for _, c := range script.Commands[:len(script.Commands)-1] {
					if pace == "" {
						s.Bench.Prepare(b.Context(), s.State())
					}
					started := time.Now()
					if err := s.Do(b.Context(), c); err != nil {
						b.Fatal(err)
					}
					done := time.Now()
					s.Complete("rewrite ")
					slowest[pace+c.Name()], slowest["tab"] = max(slowest[pace+c.Name()], done.Sub(started)), max(slowest["tab"], time.Since(done))
				}
				pool.Close()
			}
			for what, took := range slowest {
				b.ReportMetric(float64(took.Milliseconds()), what+"-ms")
			}
		})
	}
}
