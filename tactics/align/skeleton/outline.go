package skeleton

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An Outline is the IR in the skeleton's terms: a loop that computes, or the whole goal.
type Outline struct {
	Loop *syntax.Loop // nil for the whole goal
	// Conds are those of the ifs between the loop around this one and this one.
	Conds []syntax.Expr
	// Ops are what the body computes outside the loops in it: hardware functions, and real arithmetic.
	Ops   []string
	Inner []*Outline
}

// OutlineOf leaves out the loops that only fill, move or reshape.
func OutlineOf(m *hex.Model, goal syntax.Expr) *Outline {
	o := &Outline{}
	o.add(m, goal, nil)
	return o
}

// add takes in an expression that stands where data does, or the goal.
func (o *Outline) add(m *hex.Model, e syntax.Expr, conds []syntax.Expr) {
	data, op := syntax.Children(e), ""
	switch e := e.(type) {
	case *syntax.Index:
		data = data[:1]
	case *syntax.Cast:
		if data = data[:1]; e.From == syntax.IntType {
			return
		}
	case *syntax.Update:
		data = []syntax.Expr{e.X, e.Value}
	case *syntax.Ite:
		o.add(m, e.Then, append(slices.Clip(conds), e.Cond))
		o.add(m, e.Else, append(slices.Clip(conds), &syntax.Unary{Op: syntax.Not, X: e.Cond}))
		return
	case *syntax.Let:
		if ir.IsIndex(m, e.Value) {
			data = []syntax.Expr{syntax.Substitute(e.Body, map[string]syntax.Expr{e.Name: e.Value})}
		}
	case *syntax.Loop:
		if e.Init != nil {
			o.add(m, e.Init, conds)
		}
		if data = []syntax.Expr{e.Body}; e.Kind == syntax.Sum || e.Kind != syntax.Forall && ir.Computes(m, e.Body) {
			inner := &Outline{Loop: e, Conds: conds}
			if inner.add(m, e.Body, nil); e.Kind == syntax.Sum {
				inner.Ops = union(inner.Ops, []string{"+"})
			}
			o.Inner = append(o.Inner, inner)
			return
		}
	case *syntax.Call:
		if fn := m.Fns[e.Fn]; fn != nil {
			op, data = e.Fn, nil
			for i, formal := range fn.Args {
				if hex.ElemType(formal.Type).IsCode() {
					data = append(data, e.Args[i])
				}
			}
		} else if slices.Contains([]string{"min", "max", "abs"}, e.Fn) {
			op = e.Fn
		} else if e.Fn == "pow2" {
			return
		}
	case *syntax.Unary:
		op = string(e.Op)
	case *syntax.Binary:
		if e.Op == syntax.Implies || e.Op == syntax.Eq {
			data = data[1:]
		} else if e.Op != syntax.And {
			op = string(e.Op)
		}
	}
	for _, child := range data {
		o.add(m, child, conds)
	}
	if op != "" {
		o.Ops = union(o.Ops, []string{op})
	}
}

func (o *Outline) String() string {
	return fmt.Sprintf("%s %s < %v", o.Loop.Kind, o.Loop.Var, o.Loop.Bound)
}

// Lines prints the IR's outline, with each paired loop numbered as in the skeleton.
func (a *Alignment) Lines() (lines []Line) {
	var print func(o *Outline, depth int)
	print = func(o *Outline, depth int) {
		for _, inner := range o.Inner {
			line := Line{Depth: depth, Text: inner.String(), Mismatch: a.Mismatch != nil && a.Mismatch.IR == inner}
			if pair := a.OfIR(inner.Loop.Var); pair != nil {
				line.Number = pair.Hardware.Number
			}
			lines = append(lines, line)
			print(inner, depth+1)
		}
		if o.Ops != nil {
			lines = append(lines, Line{Depth: depth, Text: "<" + strings.Join(o.Ops, ", ") + ">"})
		}
	}
	print(a.Outline, 0)
	return lines
}
