package hex

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// OutOfTurn finds a job that cannot run where Inline puts it, in the middle of a job around it: one
// that is on that job's unit, or that an interlock may hold back for it. It gives nil if there is none.
func (m *Model) OutOfTurn() (found *syntax.On) {
	eachJob := func(body []syntax.Stmt, visit func(*syntax.On)) {
		syntax.InspectStmts(body, func(s syntax.Stmt) {
			if job, ok := s.(*syntax.On); ok {
				visit(job)
			}
		})
	}
	for _, command := range m.Commands {
		eachJob(command.Body, func(outer *syntax.On) {
			eachJob(outer.Body, func(inner *syntax.On) {
				shares := func(buffer string) bool { return m.reaches(outer.Body, buffer) && m.reaches(inner.Body, buffer) }
				if found == nil && (inner.Unit == outer.Unit || slices.ContainsFunc(m.Interlocked, shares)) {
					found = inner
				}
			})
		})
	}
	return found
}

// reaches reports whether statements may access a buffer, apart from the jobs that they queue.
func (m *Model) reaches(body []syntax.Stmt, buffer string) bool {
	reads := func(e syntax.Expr) bool {
		return syntax.Mentions(m.Expand(e, func(*syntax.Def, Type) bool { return true }), buffer)
	}
	return slices.ContainsFunc(body, func(s syntax.Stmt) bool {
		var inside []syntax.Stmt
		switch s := s.(type) {
		case *syntax.Assign:
			if s.Target == buffer {
				return true
			}
		case *syntax.If:
			inside = slices.Concat(s.Then, s.Else)
		case *syntax.For:
			inside = s.Body
		case *syntax.Instruction:
			inside = s.Body
		case *syntax.ProcCall:
			inside = s.Proc.Body
		}
		return slices.ContainsFunc(syntax.Expressions(s), reads) || m.reaches(inside, buffer)
	})
}
