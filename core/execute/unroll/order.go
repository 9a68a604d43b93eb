package unroll

import (
	"context"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// CheckOrder runs a mapping's commands on terms, and compares nothing. It gives a *machine.Fault unless
// no data lead to a hazard, a deadlock or any other fault on the way.
func CheckOrder(ctx context.Context, m *hex.Model, sizes hex.Sizes) error {
	j := &job{ctx: ctx, model: m, sizes: sizes, runOnly: true}
	if err := j.survey(); err != nil {
		return err
	}
	r, err := j.explore(nil, nil)
	switch {
	case err != nil:
		return err
	case r.fault != nil:
		return r.fault
	case r.untried != nil:
		return machine.Faultf(machine.Undecided, r.untried.At, "the run depends on the integer in %v, which no command has set", *r.untried)
	}
	return nil
}
