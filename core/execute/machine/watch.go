package machine

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// watch readies a buffer for the duties that each access to it has.
func (m *Machine) watch(mem *Memory) {
	if m.dry || !isHardware(mem) {
		return
	}
	if m.units != nil {
		mem.marks = &marks{interlocked: slices.Contains(m.Model.Interlocked, mem.Name), pages: map[int64][]moment{}}
	}
	mem.allowed = [2]func(int64) bool{m.allowed(mem, false), m.allowed(mem, true)}
	mem.watched = mem.marks != nil || mem.allowed[0] != nil || mem.allowed[1] != nil
}

func isHardware(mem *Memory) bool {
	return mem.Keyword != varKeyword && mem.Keyword != syntax.HostState
}

// allowed compiles the allow clauses of a buffer, or gives nil if it has none.
func (m *Machine) allowed(mem *Memory, write bool) func(place int64) bool {
	var tests []func(...Value) Value
	for _, allow := range m.Model.Limits(mem.Name, write) {
		tests = append(tests, m.Function(allow.Where, allow.Vars, slices.Repeat([]hex.Type{hex.Int}, len(allow.Vars))))
	}
	if tests == nil {
		return nil
	}
	index := make([]int64, len(mem.Shape))
	return func(place int64) bool {
		for axis := len(index) - 1; axis >= 0; axis-- {
			index[axis], place = place%mem.Shape[axis], place/mem.Shape[axis]
		}
		return slices.ContainsFunc(tests, func(test func(...Value) Value) bool { return test(index...) == True })
	}
}

var verbs = map[bool]string{false: "reads", true: "writes"}

func (m *Machine) access(r Ref, write bool) {
	if m.observer {
		return
	}
	if allowed := r.allowed[truth(write)]; allowed != nil && m.inHardware && !allowed(r.Cell) {
		m.demand(False, func() *Fault { return m.Forbidden(r, write) })
	}
	if r.marks != nil {
		m.mark(r, write)
	}
}

// Forbidden is the fault of an access that no allow clause has.
func (m *Machine) Forbidden(r Ref, write bool) *Fault {
	return Faultf(Forbidden, m.Model.Limits(r.Name, write)[0].At, "the hardware %s %v, where the mapping does not allow it to", verbs[write], r)
}

// atRest reports whether the registers of a resting clause meet it.
func (m *Machine) atRest(resting *syntax.Resting, value func(Ref) Value) bool {
	values := hex.Sizes{}
	for _, name := range slices.Sorted(maps.Keys(syntax.FreeNames(resting.Cond))) {
		if values[name] = value(Ref{Memory: m.Memory(name)}); IsData(values[name]) {
			panic(Faultf(Undecided, resting.At, "%s ends with tensor data", name))
		}
	}
	holds, err := m.Model.Eval(resting.Cond, values)
	if err != nil {
		panic(Faultf(Undecided, resting.At, "this has no value where %v", values))
	}
	return holds != 0
}

// startResting ends a run whose first contents are not those of hardware at rest.
func (m *Machine) startResting() {
	m.rested = true
	for _, resting := range m.Model.Restings {
		if !m.atRest(resting, m.firstValue) {
			panic(Faultf(Excluded, resting.At, "the hardware does not start like this"))
		}
	}
}

// endResting demands the resting clauses whose registers have been stored to.
func (m *Machine) endResting() {
	for _, resting := range m.Model.Restings {
		written := false
		for name := range syntax.FreeNames(resting.Cond) {
			written = written || Ref{Memory: m.Memory(name)}.Origin().Written()
		}
		if written && !m.atRest(resting, m.Load) {
			panic(Faultf(Assertion, resting.At, "the hardware is not at rest in the end: %s is false", Quote(resting.Cond)))
		}
	}
}
