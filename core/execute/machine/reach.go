package machine

import (
	"context"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxListed bounds the addresses of one command that are all checked, whichever the host uses.
const maxListed = 1 << 12

// CommandsAreReached gives a BadInput fault unless each command that the mmio block names answers, and
// alone answers, a write to its own address: otherwise no driver could do what the block does. Of a
// command with very many addresses it checks those issued at these sizes. If other sizes may issue
// others, it names the command.
func CommandsAreReached(ctx context.Context, model *hex.Model, sizes hex.Sizes) (partly []string, err error) {
	m := New(ctx, model, sizes, Config{MaxSteps: maxSurveySteps})
	err = m.Try(func() {
		bus, addresses := m.Bus(), map[*syntax.Command]func(...Value) Value{}
		check := func(c *syntax.Command, index []int64) {
			if addresses[c] == nil {
				addresses[c] = m.addressOf(c.Index, c.Address)
			}
			bus.mustReach(Issue{At: c.At, Command: c, Index: index}, addresses[c](index...))
		}
		listed := map[*syntax.Command]bool{}
		syntax.InspectStmts(model.MMIO.Body, func(s syntax.Stmt) {
			call, ok := s.(*syntax.HWCall)
			if !ok {
				return
			}
			c := model.Command(call.Command)
			switch shape := m.box(c.Index); {
			case listed[c]:
			case product(shape) <= maxListed:
				listed[c] = true
				for place := range product(shape) {
					check(c, Unflatten(shape, place))
				}
			case literals(call.Index) != nil:
				if index := literals(call.Index); inside(index, shape) {
					check(c, index)
				}
			case !slices.Contains(partly, c.Name):
				partly = append(partly, c.Name)
			}
		})
		if partly == nil {
			return
		}
		for _, i := range m.Host(model.MMIO.Body) {
			if i.Command != nil && !listed[i.Command] {
				check(i.Command, i.Index)
			}
		}
	})
	return partly, err
}

// literals gives the values of expressions that are all literals, or nil.
func literals(es []syntax.Expr) (values []int64) {
	for _, e := range es {
		lit, ok := e.(*syntax.IntLit)
		if !ok {
			return nil
		}
		values = append(values, lit.Value)
	}
	return values
}

func inside(index, shape []int64) bool {
	return slices.EqualFunc(index, shape, func(i, n int64) bool { return 0 <= i && i < n })
}
