//go:build !linux

package solver

import (
	"os"
	"os/exec"
)

// Here nothing ties a child's life to its parent's, so the solver stays in Bolt's process group,
// where a closed terminal ends it too. Failing that, it ends at its own timeout, with its input closed.
func detach(*exec.Cmd) {}

func killGroup(p *os.Process) { _ = p.Kill() }

// Here only Z3's own -memory option caps a solver.
func capMemory(*os.Process, int) {}
