package registers

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// A closedForm is the change that the iterations before the counter make. In its terms the cell stands
// for what it held before the loop.
type closedForm struct {
	change
	// inRange says that the register starts in its ring, if it goes round one.
	inRange *term
	// isLane says that each iteration has a cell of its own, and the change is that of the one at the counter.
	isLane bool
}

// A recurrence is a loop's body, as it bears on one register.
type recurrence struct {
	counter  *term
	changing map[string]bool
	change   *change
}

func closedForms(m *hex.Model, loop *syntax.For, elems map[string]string) map[string]*closedForm {
	body := &effect{m, elems, map[string]*term{}, map[string]*change{}}
	body.run(loop.Body)
	forms, changing := map[string]*closedForm{}, assigned(loop)
	for name, c := range body.changes {
		r := recurrence{solver.Var(loop.Var), changing, c}
		if f := r.lane(); f != nil {
			forms[name] = f
		} else if f := r.stepped(hex.UnsignedWidth(elems[name])); f != nil && !loop.Parallel {
			forms[name] = f
		}
	}
	return forms
}

// isSteady reports whether terms are the same in each iteration.
func (r recurrence) isSteady(terms ...*term) bool {
	return len(solver.Find(func(t *term) bool { return t.Is(unknown) || t.Is(r.counter) || r.changing[t.Name] }, terms...)) == 0
}

func (r recurrence) lane() *closedForm {
	c := r.change
	own := solver.Binding{c.cell.ID: solver.Var("own cell"), r.counter.ID: solver.Var("own lane")}
	if c.each != nil || len(c.cell.Args) != 1 || !c.cell.Args[0].Is(r.counter) || !r.isSteady(own.In(c.value), own.In(c.guard)) {
		return nil
	}
	return &closedForm{*c, solver.True, true}
}

// stepped solves next = (cell + step) % modulus.
func (r recurrence) stepped(width int) *closedForm {
	c := r.change
	var modulus *term
	step := solver.InBranches(c.value, func(branch *term) *term {
		if branch.Op == solver.OpMod && modulus == nil {
			modulus = branch.Args[1]
		}
		if !branch.Is(c.cell) && (branch.Op != solver.OpMod || !branch.Args[1].Is(modulus)) {
			return unknown
		}
		return stepIn(branch, c.cell, modulus)
	})
	total, guard := r.sum(step)
	if modulus == nil || !r.isSteady(slices.Concat(c.cell.Args, []*term{modulus, c.guard})...) || total == nil || c.cell.Is(unknown) {
		return nil
	}
	f := &closedForm{change{c.each, c.cell, solver.Mod(solver.Add(c.cell, total), modulus), solver.And(c.guard, guard)}, solver.True, false}
	if limit := solver.Const(1 << width); !modulus.Is(limit) {
		f.inRange = solver.And(solver.Lt(c.cell, modulus), solver.Le(modulus, limit))
	}
	return f
}

// stepIn is what t adds to a cell, up to multiples of the modulus.
func stepIn(t, cell, modulus *term) *term {
	if t.Op == solver.OpMod && modulus != nil && t.Args[1].Is(modulus) {
		return stepIn(t.Args[0], cell, modulus)
	}
	if t.Op == solver.OpIte {
		return solver.Ite(t.Args[0], stepIn(t.Args[1], cell, modulus), stepIn(t.Args[2], cell, modulus))
	}
	_, parts := solver.Monomials(t)
	for _, part := range parts {
		if t.Op == solver.OpSum && part.Coef == 1 && part.Body.Mentions(cell) {
			return solver.Add(solver.Sub(t, part.Body), stepIn(part.Body, cell, modulus))
		}
	}
	return solver.Sub(t, cell)
}

// sum adds up a step over the iterations before the counter, where a guard holds. The step is steady, or
// a multiple of a ragged tile's size: min(tile, size - tile * k) adds up to min(tile * k, size).
func (r recurrence) sum(step *term) (total, guard *term) {
	if r.isSteady(step) {
		return solver.Mul(r.counter, step), solver.True
	}
	for _, least := range solver.Find(func(t *term) bool { return t.Op == solver.OpIte }, step) {
		a, b := least.Args[1], least.Args[2]
		if !least.Args[0].Is(solver.Le(a, b)) {
			continue
		}
		for _, sides := range [][2]*term{{a, b}, {b, a}} {
			tile, covered := sides[0], solver.Mul(sides[0], r.counter)
			size, extent := solver.Add(sides[1], covered), solver.Var("extent")
			inExtents := solver.Binding{least.ID: extent, solver.Ite(solver.Le(zero, least), least, zero).ID: extent}.In(step)
			if each, fixed := solver.LongDivide(inExtents, extent); r.isSteady(tile, size, inExtents) && !solver.Add(each, fixed).Mentions(extent) {
				total = solver.Add(solver.Mul(each, solver.Ite(solver.Le(covered, size), covered, size)), solver.Mul(fixed, r.counter))
				return total, solver.And(solver.Le(zero, tile), solver.Le(zero, size), solver.Le(solver.Sub(covered, tile), size))
			}
		}
	}
	return nil, nil
}
