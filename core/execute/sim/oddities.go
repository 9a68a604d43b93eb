package sim

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxWarnings bounds the oddities of one kind that are reported one by one.
const maxWarnings = 5

// Oddities gathers what a trace does that the model takes no notice of.
type Oddities struct {
	kinds [3]struct {
		first []*syntax.Error
		more  int
	}
}

func (o *Oddities) note(kind int, at syntax.Span, format string, args ...any) {
	if k := &o.kinds[kind]; len(k.first) < maxWarnings {
		k.first = append(k.first, syntax.Errorf(at, format, args...))
	} else {
		k.more++
	}
}

// Unknown notes a write that no command or window answered.
func (o *Oddities) Unknown(c trace.Command) {
	o.note(0, c.At, "the model knows no address %#x, so this write does nothing", c.Address)
}

func (o *Oddities) unreadable(c trace.Command) {
	o.note(1, c.At, "nothing can be read at %#x, so this read repeats the last", c.Address)
}

// Dropped notes a bit of a command that no field has.
func (o *Oddities) Dropped(i machine.Issue, bit int) {
	of := ""
	if i.Command.Rocc {
		of, bit = fmt.Sprintf(" of rs%d", 1+bit/hex.RoccBits), bit%hex.RoccBits
	}
	o.note(2, i.At, "this sets bit %d%s, which no field of %s covers, so the model ignores it", bit, of, i.Command.Name)
}

// Warnings words the first few of each kind.
func (o *Oddities) Warnings() (warnings []*syntax.Error) {
	for _, k := range o.kinds {
		if warnings = append(warnings, k.first...); k.more > 0 {
			last := *k.first[maxWarnings-1]
			last.Msg += fmt.Sprintf(" (and %d more like it)", k.more)
			warnings[len(warnings)-1] = &last
		}
	}
	return warnings
}

// LeftOver warns of tokens that nothing has taken.
func LeftOver(m *machine.Machine) []*syntax.Error {
	left := m.TokensLeft()
	if left == nil {
		return nil
	}
	return []*syntax.Error{syntax.Errorf(syntax.Span{}, "tokens are left in the end: %v", left).WithHelp("a later launch will take them in place of its own")}
}
