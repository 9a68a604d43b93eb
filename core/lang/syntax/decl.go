package syntax

// A Decl is a top-level declaration of a Hex file.
type Decl interface {
	Span() Span
	decl()
}

// A ParamKind is the keyword that declares a parameter.
type ParamKind string

// The kinds of parameter.
const (
	HardwareParam    ParamKind = "hw-params"
	ApplicationParam ParamKind = "app-params"
	DerivedParam     ParamKind = "deriving"
)

// A ClauseKind is the keyword of a Clause.
type ClauseKind string

// The kinds of Clause.
const (
	Given  ClauseKind = "given"
	Ensure ClauseKind = "ensure"
	Keep   ClauseKind = "keep"
	Stage  ClauseKind = "stage"
)

// A BlockKind is the keyword of a Block.
type BlockKind string

// The kinds of Block.
const (
	MMIO    BlockKind = "mmio"
	Staging BlockKind = "staging"
	Product BlockKind = "product"
)

// A Formal is a typed argument of a def, a fn or a rule.
type Formal struct {
	Node
	Name, Type string
}

// A Field is a range of bits of a command's data or of a word. With a binder it is an array of such
// ranges. With no High it stands for all the fields of the format Name.
type Field struct {
	Node
	Name      string
	Each      *Binder
	Operand   string // rs1 or rs2, if the bits are counted within that
	High, Low Expr
	Type      string // a numeric type, or empty for an integer
	Signed    bool
	Fixed     Expr // the value by which this layout is told from others, or nil
}

// The keywords of a State that is no memory of the hardware's. Each has an idle value, and need not get it back.
const (
	TokenState = "token" // counts the tokens in a queue
	HostState  = "var"
)

// MustEndIdle reports whether a mapping has to restore the idle value.
func (s *State) MustEndIdle() bool {
	return s.Idle != nil && s.Keyword != TokenState && s.Keyword != HostState
}

type (
	// A Header opens a file: accelerator Name, or mapping Name on On.
	Header struct {
		Node
		Name, On string
	}

	// An Import includes another file's declarations, once.
	Import struct {
		Node
		Path string
	}

	// A Param is a size or a setting, with its default or, if derived, its definition.
	Param struct {
		Node
		Kind  ParamKind
		Name  string
		Value Expr
	}

	// An Assume limits the parameters.
	Assume struct {
		Node
		Claim Claim
	}

	// A Caveat says in words where the model may differ from the hardware.
	Caveat struct {
		Node
		Text string
	}

	// A Numeric is a hardware number format. Value, over the name code, is the number that a code
	// stands for. Scale, over ScaleArgs, is the real that a value of 1 stands for in a scaled
	// cast, and Zero the value that stands for 0 there. Either may be nil.
	Numeric struct {
		Node
		Name        string
		Width       int
		Value       Expr
		ScaleArgs   []Formal
		Scale, Zero Expr
	}

	// An Fn is a hardware function. In Ideal its numeric arguments are reals; in Bits, which may be
	// missing, they are unsigned codes, and the result wraps to its type. Tolerance and Within, over
	// the reals and the name ideal, say how far the two may differ, and where that is promised.
	Fn struct {
		Node
		Name              string
		Args              []Formal
		Result            string
		Ideal, Bits       Expr
		Tolerance, Within Expr
		// Opaque says that nothing is known of its ideal meaning, so Ideal is nil.
		Opaque bool
	}

	// A Def abbreviates an expression.
	Def struct {
		Node
		Name string
		Args []Formal
		Body Expr
	}

	// A Rule is a numeric rewrite rule; Args are its pattern variables.
	Rule struct {
		Node
		Name     string
		Args     []Formal
		From, To Expr
	}

	// A State is a buffer or a register. Elem is uN, byte or a numeric.
	State struct {
		Node
		Keyword string // buffer, register, TokenState or HostState
		Name    string
		Dims    []Expr
		Elem    string
		Idle    Expr // optional: the value of every cell before and after a mapping
	}

	// A Command is a write to Address. It stores each field in the register Name.field, indexed by
	// Index and then by the field's own binder, and runs Body. With Rocc it is an instruction of the
	// host's processor instead, Address is its funct, and its data are rs1 and then rs2.
	Command struct {
		Node
		Rocc    bool
		Name    string
		Index   []Binder
		Address Expr
		Fields  []Field
		Body    []Stmt
	}

	// A Format names the fields of a word in memory.
	Format struct {
		Node
		Name   string
		Width  int
		Fields []Field
	}

	// A Proc names a block of statements. An argument whose type is a format stands for all its fields.
	Proc struct {
		Node
		Name string
		Args []Formal
		Body []Stmt
	}

	// A Unit runs the jobs in its queue in order, beside the host and the other units.
	Unit struct {
		Node
		Name string
	}

	// An Interlock makes the units reach a buffer in the order in which their jobs were queued.
	Interlock struct {
		Node
		Buffer string
	}

	// A WaitFor makes the host's wait take a token, where it would wait for all units.
	WaitFor struct {
		Node
		Token string
	}

	// A Resting relates registers before and after a mapping.
	Resting struct {
		Node
		Cond Expr
	}

	// An Allow lets the hardware read or write the cells Buffer[Vars] that meet Where. Once a buffer
	// has one, the hardware may reach no others in that way.
	Allow struct {
		Node
		Write  bool
		Buffer string
		Vars   []string
		Where  Expr
	}

	// A Window shows Buffer[Index] on the bus from Address on: row-major, cells little-endian.
	Window struct {
		Node
		Buffer      string
		Index       []Binder
		Address     Expr
		Read, Write bool
	}

	// A Bus sets a property of the bus: word (the bytes that one window access moves), or, over
	// the name address, decode (the address that it stands for) or shift (the bits by which a
	// command's data lies to the left).
	Bus struct {
		Node
		Property string
		Value    Expr
	}

	// A Require makes a precision a duty.
	Require struct {
		Node
		Precision string
	}

	// An Input is a tensor that the mapping is proved for all values of. Elem is Real, Int or a
	// numeric. From and To, unless they are nil, are its least and greatest value.
	Input struct {
		Node
		Name, Elem string
		Dims       []Expr
		From, To   Expr
	}

	// A Spec defines a tensor from the inputs.
	Spec struct {
		Node
		Name  string
		Value Expr
	}

	// A Clause is Kind forall Binders where Where: Cell == Value. Cell is a cell of the hardware,
	// or a join of several. Where may be nil, and a Keep has no Value.
	Clause struct {
		Node
		Kind    ClauseKind
		Binders []Binder
		Where   Expr
		Cell    Expr
		Value   Expr
	}

	// A Block holds the host's commands. A Staging block says how a driver gets inputs into a
	// buffer that has no window, by way of the cells in Given; proofs ignore it. A Product block
	// is a printed product program.
	Block struct {
		Node
		Kind  BlockKind
		Given []*Clause
		Body  []Stmt
	}
)

// Formula is a given or ensure clause as one truth value.
func (c *Clause) Formula() Expr {
	var body Expr = &Binary{Node: Node{c.Cell.Span().To(c.Value.Span())}, Op: Eq, X: c.Cell, Y: c.Value}
	if c.Where != nil {
		body = &Binary{Node: c.Node, Op: Implies, X: c.Where, Y: body}
	}
	return Nest(Forall, c.Binders, body)
}

func (*Header) decl()    {}
func (*Import) decl()    {}
func (*Param) decl()     {}
func (*Assume) decl()    {}
func (*Caveat) decl()    {}
func (*Numeric) decl()   {}
func (*Fn) decl()        {}
func (*Def) decl()       {}
func (*Rule) decl()      {}
func (*State) decl()     {}
func (*Command) decl()   {}
func (*Window) decl()    {}
func (*Bus) decl()       {}
func (*Require) decl()   {}
func (*Input) decl()     {}
func (*Spec) decl()      {}
func (*Clause) decl()    {}
func (*Block) decl()     {}
func (*Format) decl()    {}
func (*Proc) decl()      {}
func (*Unit) decl()      {}
func (*Interlock) decl() {}
func (*WaitFor) decl()   {}
func (*Resting) decl()   {}
func (*Allow) decl()     {}
