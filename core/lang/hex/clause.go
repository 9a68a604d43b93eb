package hex

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// HoldsData reports whether a state is a buffer or a register of the hardware for tensor data, and no field of a command.
func (m *Model) HoldsData(state *syntax.State) bool {
	command, _, _ := strings.Cut(state.Name, ".")
	return ElemType(state.Elem) != Int && (m.Command(command) == nil || !slices.ContainsFunc(m.Slots(m.Command(command)), func(s Slot) bool { return s.Register == state.Name }))
}

// ClauseElem is the type of what a clause's left side names.
func (m *Model) ClauseElem(clause *syntax.Clause) string {
	if join, ok := clause.Cell.(*syntax.Call); ok {
		return join.Type
	}
	name, _ := Access(clause.Cell)
	return m.State(name).Elem
}

// TensorElem is the type of the elements of an input or a spec.
func (m *Model) TensorElem(name string) string { return m.globals[name].typ.Elem }

// element gives the tensor of which a clause's right side is one element, converted with no scale.
func element(clause *syntax.Clause) (name string, index []syntax.Expr) {
	value := clause.Value
	if cast, ok := value.(*syntax.Cast); ok && len(cast.Scale) == 0 && cast.To != syntax.IntType && cast.From != syntax.IntType {
		value = cast.X
	}
	if name, index = Access(value); slices.Contains(syntax.Vars(clause.Binders), name) {
		return "", nil
	}
	return name, index
}

// HeldAsItIs gives the input whose elements a given puts into numeric cells unchanged, and their format; or nil.
func (m *Model) HeldAsItIs(given *syntax.Clause) (input string, f *Format) {
	if name, _ := element(given); m.Input(name) != nil && m.Numerics[m.ClauseElem(given)] != nil {
		return name, m.Format(m.ClauseElem(given))
	}
	return "", nil
}

// Staged is the spec that a stage is about.
func Staged(stage *syntax.Clause) string {
	name, _ := element(stage)
	return name
}

// Stage finds the stage of a spec, or gives nil.
func (m *Model) Stage(spec string) *syntax.Clause {
	if at := slices.IndexFunc(m.Stages, func(stage *syntax.Clause) bool { return Staged(stage) == spec }); at >= 0 {
		return m.Stages[at]
	}
	return nil
}

// stage makes sure that each element of a spec has one instance, so that it can be a variable from then on.
func (c *checker) stage(d *syntax.Clause) {
	name, index := element(d)
	isCounter := func(i syntax.Expr, b syntax.Binder) bool { return syntax.Equal(i, syntax.Ref(b.Var)) }
	if c.Spec(name) == nil || d.Where != nil || !slices.EqualFunc(index, d.Binders, isCounter) || c.Numerics[c.ClauseElem(d)] == nil {
		panic(syntax.Errorf(d.At, "a stage puts a whole spec into numeric cells, with no scale and no condition").
			WithHelp("write stage forall i < ..., j < ...: CELL == SPEC[i, j] as TYPE, with the counters in order"))
	} else if earlier := c.Stage(name); earlier != nil {
		panic(syntax.Errorf(d.At, "%s has a stage already, at %s", name, earlier.At.Where()).WithHelp("remove one of the two"))
	}
}
