package syntax

import "math/big"

// A Node gives a piece of syntax its place. Syntax is never changed once built.
type Node struct{ At Span }

// Span is where the node was written.
func (n Node) Span() Span { return n.At }

// An Expr is an expression of Hex or of the tensor IR.
type Expr interface {
	Span() Span
	String() string
	expr()
}

// The built-in element types. Every other one is a declared numeric.
const (
	IntType  = "Int"
	BoolType = "Bool"
	RealType = "Real"
	ByteType = "byte"
)

// The built-ins that a file may hide with names of its own. The checker gives their calls these
// names, which no file can declare. Wrap, Code and Fit have a Type.
const (
	Floor, Round, Infinity    = "@floor", "@round", "@inf"
	Exp, Log, Sqrt, Tanh, Erf = "@exp", "@log", "@sqrt", "@tanh", "@erf"
	// RealMod and RealShr are % and >> on data. They are no Binary, so that no law of indices meets them.
	RealMod, RealShr = "@%", "@>>"
	// Wrap is the value whose code is the low bits of an integer, and Code the code of a value.
	Wrap, Code = "@wrap", "@code"
	// Fit is Wrap for a field, where the integer must be a code. It prints as that integer.
	Fit = "@fit"
)

// An Op is a unary or binary operator, spelt as in the source.
type Op string

// The operators. On integers Div rounds down, and Div and Mod need a positive divisor.
const (
	Add, Sub, Mul, Div, Mod Op = "+", "-", "*", "/", "%"
	Shl, Shr                Op = "<<", ">>"
	Eq, Ne, Lt, Le, Gt, Ge  Op = "==", "!=", "<", "<=", ">", ">="
	And, Or, Implies, Not   Op = "&&", "||", "==>", "!"
)

// Compares reports whether op is one of the six comparisons.
func (op Op) Compares() bool { return precedence[op] == comparePrecedence }

// Connects reports whether op joins two truth values. Its right side is evaluated only if needed.
func (op Op) Connects() bool { return op == And || op == Or || op == Implies }

// A LoopKind is the keyword of a Loop.
type LoopKind string

// The kinds of Loop.
const (
	Map    LoopKind = "map"
	Sum    LoopKind = "sum"
	Reduce LoopKind = "reduce"
	Forall LoopKind = "forall"
)

type (
	// An IntLit is an integer.
	IntLit struct {
		Node
		Value int64
	}

	// A RealLit is an exact real, written with a decimal point.
	RealLit struct {
		Node
		Value *big.Rat
	}

	// A BoolLit is true or false.
	BoolLit struct {
		Node
		Value bool
	}

	// A CodeLit is a bit pattern of a numeric type or a byte, as in Acc(0). The checker makes it.
	CodeLit struct {
		Node
		Type string
		Code int64
	}

	// A Name refers to a parameter, a tensor, a register, a field (red.mode) or a local.
	Name struct {
		Node
		Name string
	}

	// A Unary is -X (Op is Sub) or !X.
	Unary struct {
		Node
		Op Op
		X  Expr
	}

	// A Binary is X Op Y.
	Binary struct {
		Node
		Op   Op
		X, Y Expr
	}

	// A Call applies a def, a numeric function or a built-in. Type is the first argument of join
	// and widen; for split the checker sets it to the type of the value split.
	Call struct {
		Node
		Fn   string
		Type string
		Args []Expr
	}

	// An Index reads a buffer or a tensor. Fewer indices than a tensor has axes give a tensor.
	Index struct {
		Node
		X     Expr
		Index []Expr
	}

	// A Cast is X as To(Scale). It goes from Real to a numeric or, rounding down, to Int, or from
	// either to Real. The checker sets From. Scale holds the arguments of the numeric's scale clause, or nothing.
	Cast struct {
		Node
		X        Expr
		From, To string
		Scale    []Expr
	}

	// An Ite is if Cond then Then else Else. Only the branch taken is evaluated.
	Ite struct {
		Node
		Cond, Then, Else Expr
	}

	// A Let is let Name = Value in Body.
	Let struct {
		Node
		Name        string
		Value, Body Expr
	}

	// A Loop runs Var from 0 up to Bound; a bound below 1 makes it empty. Only a Reduce has Acc
	// and Init: reduce Var < Bound (Acc = Init): Body. Var and Acc are bound in Body alone.
	Loop struct {
		Node
		Kind  LoopKind
		Var   string
		Bound Expr
		Acc   string
		Init  Expr
		Body  Expr
	}

	// An Update is X with [Index] = Value: the tensor X with one element replaced.
	Update struct {
		Node
		X     Expr
		Index []Expr
		Value Expr
	}
)

// A Binder is Var < Bound, as in a forall or a command's index.
type Binder struct {
	Node
	Var   string
	Bound Expr
}

// Int makes an integer literal.
func Int(v int64) Expr { return &IntLit{Value: v} }

// Ref makes a reference to a name.
func Ref(name string) Expr { return &Name{Name: name} }

// Bin makes x op y.
func Bin(x Expr, op Op, y Expr) Expr { return &Binary{Op: op, X: x, Y: y} }

// At makes x[index], or x itself when there are no indices.
func At(x Expr, index ...Expr) Expr {
	if len(index) == 0 {
		return x
	}
	return &Index{Node: Node{x.Span()}, X: x, Index: index}
}

// Join folds terms with a binary operator, from the left. With no terms it gives empty.
func Join(op Op, terms []Expr, empty Expr) Expr {
	if len(terms) == 0 {
		return empty
	}
	e := terms[0]
	for _, t := range terms[1:] {
		e = Bin(e, op, t)
	}
	return e
}

// Nest wraps body in a loop for each binder, the first outermost.
func Nest(kind LoopKind, binders []Binder, body Expr) Expr {
	for i := len(binders) - 1; i >= 0; i-- {
		b := binders[i]
		body = &Loop{Node: Node{b.At.To(body.Span())}, Kind: kind, Var: b.Var, Bound: b.Bound, Body: body}
	}
	return body
}

// Unnest peels the outer loops of one kind off e. It undoes Nest.
func Unnest(kind LoopKind, e Expr) (binders []Binder, body Expr) {
	for {
		loop, ok := e.(*Loop)
		if !ok || loop.Kind != kind {
			return binders, e
		}
		binders = append(binders, Binder{loop.Node, loop.Var, loop.Bound})
		e = loop.Body
	}
}

func (*IntLit) expr()  {}
func (*RealLit) expr() {}
func (*BoolLit) expr() {}
func (*CodeLit) expr() {}
func (*Name) expr()    {}
func (*Unary) expr()   {}
func (*Binary) expr()  {}
func (*Call) expr()    {}
func (*Index) expr()   {}
func (*Cast) expr()    {}
func (*Ite) expr()     {}
func (*Let) expr()     {}
func (*Loop) expr()    {}
func (*Update) expr()  {}

// BinaryOf gives e if it is an application of op, and otherwise nil.
func BinaryOf(e Expr, op Op) *Binary {
	if b, ok := e.(*Binary); ok && b.Op == op {
		return b
	}
	return nil
}

// Infix gives a call of RealMod or RealShr as it was written, and any other expression as it is.
func Infix(e Expr) Expr {
	if call, ok := e.(*Call); ok && (call.Fn == RealMod || call.Fn == RealShr) {
		return &Binary{call.Node, Op(call.Fn[1:]), call.Args[0], call.Args[1]}
	}
	return e
}

// Operands lists the terms of a chain of one operator, however it is bracketed.
func Operands(e Expr, op Op) []Expr {
	if b := BinaryOf(e, op); b != nil {
		return append(Operands(b.X, op), Operands(b.Y, op)...)
	}
	return []Expr{e}
}

// Vars lists the binders' counters.
func Vars(binders []Binder) (names []string) {
	for _, b := range binders {
		names = append(names, b.Var)
	}
	return names
}
