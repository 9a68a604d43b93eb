package machine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxSurveySteps bounds the walk over all cells that the clauses name.
const maxSurveySteps = 4 * MaxCells

// Survey keeps the duties that need neither data nor the hardware, cheapest first: the host's
// fields fit, clauses stay in bounds, and givens are distinct. With
// quick it looks only at the host and at the corners of each clause, which takes no time at any size.
func Survey(ctx context.Context, model *hex.Model, sizes hex.Sizes, host []syntax.Stmt, quick bool) error {
	m := New(ctx, model, sizes, Config{MaxSteps: maxSurveySteps})
	return m.Try(func() {
		m.hostAlone(host)
		clauses := slices.Concat(model.Givens, model.Ensures, model.Keeps)
		for _, decl := range clauses {
			m.each(m.clause(decl), true, func() {})
		}
		if quick {
			return
		}
		m.distinctGivens()
		for _, decl := range clauses[len(model.Givens):] {
			m.each(m.clause(decl), false, func() {})
		}
	})
}

// hostAlone is Host, but gives nothing for a host that cannot be run without the hardware.
func (m *Machine) hostAlone(body []syntax.Stmt) (issues []Issue) {
	err := m.Try(func() { issues = m.Host(body) })
	if fault := AsFault(err); fault != nil && fault.Kind != Undecided {
		panic(fault)
	} else if fault == nil && err != nil {
		panic(stopped{err})
	}
	return issues
}

// ComparesACell gives a Vacuous fault unless some ensure has an instance. It stops at the first.
func ComparesACell(ctx context.Context, model *hex.Model, sizes hex.Sizes) error {
	m, found := New(ctx, model, sizes, Config{MaxSteps: maxSurveySteps}), errors.New("found")
	err := m.Try(func() {
		for _, decl := range model.Ensures {
			m.each(m.clause(decl), false, func() { panic(stopped{found}) })
		}
		panic(Faultf(Vacuous, model.Ensures[0].At, "at these sizes no ensure compares any cell"))
	})
	if errors.Is(err, found) {
		return nil
	}
	return err
}

func (m *Machine) distinctGivens() {
	taken := map[*Memory]map[int64]*[pageSize]bool{}
	for _, decl := range m.Model.Givens {
		cl := m.clause(decl)
		var last Ref
		var page *[pageSize]bool
		m.each(cl, false, func() {
			for _, r := range cl.cells {
				if at := (Ref{r.Memory, r.Cell >> pageBits}); at != last {
					if taken[r.Memory] == nil {
						taken[r.Memory] = map[int64]*[pageSize]bool{}
					}
					if page, last = taken[r.Memory][at.Cell], at; page == nil {
						page = new([pageSize]bool)
						taken[r.Memory][at.Cell] = page
						m.allocate(r.Memory, pageSize/8)
					}
				}
				if page[r.Cell%pageSize] {
					panic(m.collision(cl, r))
				}
				page[r.Cell%pageSize] = true
			}
		})
	}
}

func (m *Machine) collision(cl *clause, r Ref) *Fault {
	fault := cl.fault(cl.frame, Vacuous, "")
	for _, decl := range m.Model.Givens {
		earlier := m.clause(decl)
		m.each(earlier, false, func() {
			if slices.Contains(earlier.cells, r) {
				line, _ := decl.At.Position()
				fault.Msg = fmt.Sprintf("two givens share the cell %v: it is to hold both %s (line %d) and %s",
					r, Quote(m.Instance(decl, earlier.counters())), line, Quote(m.instance(cl.Value, fault.Counters)))
				panic(fault)
			}
		})
	}
	return fault
}

// Instance is a clause's right side at given counters, with its indices worked out and
// without the cast around it.
func (m *Machine) Instance(decl *syntax.Clause, counters []int64) syntax.Expr {
	return m.instance(decl.Value, Bind(decl, counters))
}

func (m *Machine) instance(e syntax.Expr, counters Bindings) syntax.Expr {
	if cast, ok := e.(*syntax.Cast); ok {
		e = cast.X
	}
	values := map[string]syntax.Expr{}
	for name, v := range m.Sizes {
		values[name] = syntax.Int(v)
	}
	for _, b := range counters {
		values[b.Name] = syntax.Int(b.Value)
	}
	var fold func(e syntax.Expr) syntax.Expr
	fold = func(e syntax.Expr) syntax.Expr {
		if len(syntax.FreeNames(e)) == 0 {
			if n, ok := Constant(m.Model, e, hex.Int, m.Sizes); ok {
				return syntax.Int(n)
			} else if n, ok := Constant(m.Model, e, hex.Bool, m.Sizes); ok {
				return &syntax.BoolLit{Value: n != 0}
			}
		}
		e = syntax.MapChildren(e, fold)
		if ite, ok := e.(*syntax.Ite); ok {
			if cond, ok := ite.Cond.(*syntax.BoolLit); ok {
				return map[bool]syntax.Expr{true: ite.Then, false: ite.Else}[cond.Value]
			}
		}
		return e
	}
	return fold(syntax.Substitute(e, values))
}

// Constant gives the value of e, if it is an Int or a Bool, as asked, that needs only the integers in env.
func Constant(model *hex.Model, e syntax.Expr, t hex.Type, env hex.Sizes) (int64, bool) {
	scope := hex.Scope{}
	for name := range env {
		scope[name] = hex.Int
	}
	if _, err := model.CheckSize(e, scope, t); err != nil {
		return 0, false
	}
	n, err := model.Eval(e, env)
	return n, err == nil
}

// AsFault gives the Fault in an error, or nil.
func AsFault(err error) *Fault {
	fault, _ := errors.AsType[*Fault](err)
	return fault
}
