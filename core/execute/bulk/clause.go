package bulk

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// nest puts statements under a clause's counters and its condition.
func nest(binders []syntax.Binder, where syntax.Expr, body ...syntax.Stmt) []syntax.Stmt {
	if where != nil {
		body = []syntax.Stmt{&syntax.If{Cond: where, Then: body}}
	}
	for _, b := range slices.Backward(binders) {
		body = []syntax.Stmt{&syntax.For{Node: b.Node, Var: b.Var, Bound: b.Bound, Body: body}}
	}
	return body
}

// alone runs statements that are no part of the hardware's work, with one more tensor in sight.
func (x *Executor) alone(body []syntax.Stmt, clause *syntax.Clause, how mode, extra *Buffer) {
	tensor, outerMode, outerClause := x.Tensor, x.mode, x.clause
	x.mode, x.clause, x.Tensor = how, clause, func(name string) *Buffer {
		if extra != nil && name == extra.Name {
			return extra
		}
		return tensor(name)
	}
	defer func() { x.mode, x.clause, x.Tensor = outerMode, outerClause, tensor }()
	u := x.newUnit(body, nil)
	u.isSpec = true
	compiler{unit: u}.block(body)(u.plan)
}

func counters(binders []syntax.Binder) (index []syntax.Expr) {
	for _, b := range binders {
		index = append(index, syntax.Ref(b.Var))
	}
	return index
}

// Box gives the bounds of counters that do not depend on one another.
func (x *Executor) Box(binders []syntax.Binder) (shape []int64, size int64) {
	var bounds []syntax.Expr
	for _, b := range binders {
		if bounds = append(bounds, b.Bound); syntax.Mentions(b.Bound, syntax.Vars(binders)...) {
			panic(unsupported(b.At, "a bound that depends on a counter"))
		}
	}
	return x.Shape(bounds)
}

// Evaluate computes a datum for all values of some counters that meet a condition, which may be nil.
func (x *Executor) Evaluate(name, elem string, binders []syntax.Binder, where, value syntax.Expr) *Buffer {
	shape, size := x.Box(binders)
	result := NewTensor("?result", elem, shape, x.NewBlock(size))
	x.alone(nest(binders, where, &syntax.Assign{Node: syntax.Node{At: value.Span()}, Target: result.Name, Index: counters(binders), Value: value}), &syntax.Clause{}, replacing, result)
	result.Name = name
	return result
}

// fill stores a value in each of a clause's cells.
func (x *Executor) fill(clause *syntax.Clause, value syntax.Expr, how mode, extra *Buffer) {
	body := []syntax.Stmt{&syntax.Local{Name: "?value", Value: value}}
	for k, cell := range hex.Cells(clause.Cell) {
		name, index := hex.Access(cell)
		part := syntax.Ref("?value")
		if join, ok := clause.Cell.(*syntax.Call); ok {
			part = &syntax.Call{Fn: "split", Type: join.Type, Args: []syntax.Expr{part, syntax.Int(int64(k))}}
		}
		if x.Buffer(name).integers != nil {
			panic(unsupported(clause.At, "a clause about integers"))
		}
		body = append(body, &syntax.Assign{Node: clause.Node, Target: name, Index: index, Value: part})
	}
	x.alone(nest(clause.Binders, clause.Where, body...), clause, how, extra)
}

// Give fills a given's cells, which must be distinct from all others.
func (x *Executor) Give(clause *syntax.Clause, value syntax.Expr) { x.fill(clause, value, giving, nil) }

// Replace fills a clause's cells from a tensor that has an axis for each of its counters.
func (x *Executor) Replace(clause *syntax.Clause, from *Buffer) {
	x.fill(clause, syntax.At(syntax.Ref(from.Name), counters(clause.Binders)...), replacing, from)
}

// Await has Waiting report true until each of a clause's cells has been written.
func (x *Executor) Await(clause *syntax.Clause) {
	x.fill(clause, &syntax.CodeLit{Type: x.Model.ClauseElem(clause)}, awaiting, nil)
}

// Waiting reports whether some cell that is awaited has not been written.
func (x *Executor) Waiting() bool { return x.awaited > 0 }

// Keep has any store to a clause's cells end the run, if they hold data.
func (x *Executor) Keep(clause *syntax.Clause) {
	if name, _ := hex.Access(hex.Cells(clause.Cell)[0]); x.Buffer(name).integers == nil {
		x.fill(clause, &syntax.CodeLit{Type: x.Model.ClauseElem(clause)}, keeping, nil)
	}
}

// A flag says which clauses name a cell.
type flag uint8

const (
	given flag = 1 << iota
	loaded
	awaited
	kept
)

// flag notes cells as given, awaited or kept, or that they are written.
func (x *Executor) flag(b *Buffer, p *page, at, stride, count int) {
	if p.flags == nil {
		p.flags = make([]flag, b.pageSize)
	}
	for ; count > 0; count, at = count-1, at+stride {
		cell, was := machine.Ref{Memory: b.memory, Cell: p.number<<b.pageBits + int64(at)}, p.flags[at]
		switch {
		case x.mode == running && was&kept != 0:
			panic(machine.Faultf(machine.Unsupported, b.memory.At, "%v is to be kept, but is stored to", cell))
		case x.mode == running && was&awaited != 0:
			p.flags[at], p.watched, x.awaited = was&^awaited, p.watched-1, x.awaited-1
		case x.mode == giving && was&given != 0:
			panic(machine.Faultf(machine.Vacuous, x.clause.At, "two givens share the cell %v", cell))
		case x.mode == giving:
			p.flags[at], x.Given = was|given, x.Given+1
		case x.mode == awaiting && was&awaited != 0:
			panic(machine.Faultf(machine.Unsupported, x.clause.At, "this stage names %v twice", cell))
		case x.mode == awaiting:
			p.flags[at], p.watched, x.awaited = was|awaited, p.watched+1, x.awaited+1
		case x.mode == keeping:
			p.flags[at], p.watched = was|kept, p.watched+1
		}
	}
}

// Loads reports whether a trace's write to a cell is what puts a given there.
func (x *Executor) Loads(r machine.Ref) bool {
	p, at, _ := x.Buffer(r.Name).within(r.Cell, 1, 1)
	if p.flags == nil || p.flags[at]&given == 0 {
		return false
	} else if p.flags[at]&loaded != 0 || x.HasHadCommand() {
		panic(machine.Faultf(machine.Unsupported, r.At, "the trace writes the given cell %v again, or after its first command", r))
	}
	p.flags[at], x.Loaded = p.flags[at]|loaded, x.Loaded+1
	return true
}
