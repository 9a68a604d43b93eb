package kernel

import (
	"context"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/unroll"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// ordered words what a run at fixed sizes has shown of the order of commands.
func ordered(m *hex.Model) string {
	if len(m.Units) == 0 {
		return "commands run one at a time, each to its end: races between units are not checked"
	}
	return "no schedule of " + strings.Join(m.Units, ", ") + " and the host has a hazard or a deadlock, as the model orders them"
}

// order looks for what induction cannot see. Its conditions are about one schedule, in which each job
// runs where it is queued, unless a job must wait for the one that queues it. They show that this one ends, so none deadlocks unless it has a hazard. Hazards are
// looked for by a run at the present sizes, and the verdict says that no other sizes were tried.
func (a Attempt) order(ctx context.Context, sizes hex.Sizes, isSymbolic bool) (string, []Finding, error) {
	m := a.Derivation.model
	if len(m.Units) == 0 {
		return ordered(m), nil, nil
	}
	if job := m.OutOfTurn(); job != nil {
		return "", []Finding{{At: job.At, Summary: "induction runs each job where it is queued, but this one may have to wait for the job around it",
			Details: []string{"use check unroll, or queue it from a job that only queues, on a unit of its own"}}}, nil
	}
	err := unroll.CheckOrder(ctx, m, sizes)
	if fault := machine.AsFault(err); fault != nil {
		return "", []Finding{{At: fault.At, Summary: "cannot rule out hazards between the units: " + fault.Summary(), Details: []string{"check unroll says more"}}}, nil
	} else if !isSymbolic {
		return ordered(m), nil, err
	}
	return "hazards between " + strings.Join(m.Units, ", ") + " and the host are NOT proved for all sizes: there is none at " +
		m.Describe(sizes, syntax.ApplicationParam) + "; use bolt lint on other streams", nil, err
}
