package syntax

import "slices"

// A Stmt is a statement of a command's body or of a mapping's mmio block.
type Stmt interface {
	Span() Span
	stmt()
}

type (
	// An Assign is Target[Index] := Value. An integer wraps to the target's width.
	Assign struct {
		Node
		Target string
		Index  []Expr
		Value  Expr
	}

	// A Local is let Name = Value, which names a value, or with a Type, var Name: Type = Value,
	// which is a register that lives to the end of its block.
	Local struct {
		Node
		Name  string
		Type  string
		Value Expr
	}

	// An If runs one of two blocks.
	If struct {
		Node
		Cond       Expr
		Then, Else []Stmt
	}

	// A For is a for or par-for loop. Its bound is evaluated once, before the first iteration.
	For struct {
		Node
		Parallel bool
		Var      string
		Bound    Expr
		// Counters are the where-by claims, each forall ...: register == value. They hold on entry
		// to every iteration.
		Counters []Expr
		// Invariants hold before every iteration and after the last, with Var at its bound.
		Invariants []Claim
		Body       []Stmt
	}

	// An Assert must hold; where it does not, the hardware hangs or the model does not apply.
	Assert struct {
		Node
		Claim Claim
	}

	// A HWCall issues a command. Fields that it does not name are written as 0.
	HWCall struct {
		Node
		Command string
		Index   []Expr
		Args    []Assign // each Target is a field's own name, without the command's
	}

	// A Wait is wait or fence. Without units commands run to their end, so it matters to traces alone.
	Wait struct {
		Node
		Fence bool
	}

	// A ProcCall runs a procedure. The checker sets Proc.
	ProcCall struct {
		Node
		Name string
		Args []Expr
		Proc *Proc
	}

	// An On puts a job in a unit's queue: to take a token, to give one, or else to run Body. The checker
	// sets Copied: the vars and fields that Body names, and sees as they were when it was queued.
	On struct {
		Node
		Unit, Pop, Push string
		Copied          []string
		Body            []Stmt
	}

	// An Instruction runs Body as the word at Cell, whose fields are the locals Name.field. The checker makes it.
	Instruction struct {
		Node
		Name   string
		Format *Format
		Cell   Expr
		Body   []Stmt
	}
)

// The checker spells these statements with the others.
type (
	// A While is while Cond at most Limit { Body }.
	While struct {
		Node
		Cond, Limit Expr
		Body        []Stmt
	}

	// An Unpack is let Name: Format = Value, which names the fields of an integer.
	Unpack struct {
		Node
		Name, Format string
		Value        Expr
	}

	// A Pack is Cell := Format(Args), which stores a word in as many cells as it needs.
	Pack struct {
		Node
		Cell   Expr
		Format string
		Args   []Assign
	}

	// A Fetch reads the word that starts at Cell, and runs the first case whose fixed fields it has.
	Fetch struct {
		Node
		Name  string
		Cell  Expr
		Cases []Case
	}

	// A Case is a part of a Fetch.
	Case struct {
		Node
		Format string
		Body   []Stmt
	}
)

func (*Assign) stmt()      {}
func (*Local) stmt()       {}
func (*If) stmt()          {}
func (*For) stmt()         {}
func (*Assert) stmt()      {}
func (*HWCall) stmt()      {}
func (*Wait) stmt()        {}
func (*ProcCall) stmt()    {}
func (*On) stmt()          {}
func (*Instruction) stmt() {}
func (*While) stmt()       {}
func (*Unpack) stmt()      {}
func (*Pack) stmt()        {}
func (*Fetch) stmt()       {}

// A Claim is a condition with an optional reason: Cond because "Why".
type Claim struct {
	Cond Expr
	Why  string
}

// InspectStmts calls visit on each checked statement of body in order, with nested ones and those of procedures.
func InspectStmts(body []Stmt, visit func(Stmt)) {
	for _, s := range body {
		visit(s)
		switch s := s.(type) {
		case *If:
			InspectStmts(s.Then, visit)
			InspectStmts(s.Else, visit)
		case *For:
			InspectStmts(s.Body, visit)
		case *On:
			InspectStmts(s.Body, visit)
		case *Instruction:
			InspectStmts(s.Body, visit)
		case *ProcCall:
			InspectStmts(s.Proc.Body, visit)
		}
	}
}

// Expressions lists the expressions in a statement, but not those of the statements in it.
func Expressions(s Stmt) (es []Expr) {
	switch s := s.(type) {
	case *Assign:
		return append(slices.Clone(s.Index), s.Value)
	case *Local:
		return []Expr{s.Value}
	case *If:
		return []Expr{s.Cond}
	case *Assert:
		return []Expr{s.Claim.Cond}
	case *For:
		es = append([]Expr{s.Bound}, s.Counters...)
		for _, invariant := range s.Invariants {
			es = append(es, invariant.Cond)
		}
	case *ProcCall:
		return slices.Clone(s.Args)
	case *HWCall:
		es = slices.Clone(s.Index)
		for _, arg := range s.Args {
			es = append(es, arg.Value)
		}
	}
	return es
}
