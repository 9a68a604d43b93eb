// Package hex loads and type-checks Hex files. A Model that it returns is well typed, and its
// syntax is elaborated: every conversion from Int to Real is a Cast or a RealLit, every literal of
// a numeric type is a CodeLit, and every Cast and split knows the type that it starts from.
package hex

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Type is a scalar type or, with a Rank, a tensor of such. Registers uN are read as Int.
type Type struct {
	Elem string
	Rank int
}

// The built-in scalar types.
var (
	Int  = Type{Elem: syntax.IntType}
	Bool = Type{Elem: syntax.BoolType}
	Real = Type{Elem: syntax.RealType}
	Byte = Type{Elem: syntax.ByteType}
)

// whole is the type of integers that are data. It lives only while a file is checked: such an integer
// is elaborated to a real, its quotient to a floor, and its use as an index to a cast.
var whole = Type{Elem: "Int data"}

func (t Type) String() string {
	if t.Rank == 0 {
		return t.Elem
	}
	return fmt.Sprintf("%s[%s_]", t.Elem, strings.Repeat("_, ", t.Rank-1))
}

// IsCode reports whether t's elements are bit patterns: bytes, or values of a numeric type.
func (t Type) IsCode() bool {
	return t.Elem != whole.Elem && t.Elem != syntax.IntType && t.Elem != syntax.BoolType && t.Elem != syntax.RealType
}

// MaxWidth bounds the bits of a register, a field or a numeric, so that each fits an int64.
const MaxWidth = 62

// UnsignedWidth gives N for the type uN, and 0 for any other.
func UnsignedWidth(elem string) int {
	digits, ok := strings.CutPrefix(elem, "u")
	if !ok {
		return 0
	} else if width, err := strconv.Atoi(digits); err == nil && 1 <= width && width <= MaxWidth {
		return width
	}
	return 0
}

// ElemType is the type of a value read from a cell declared with elem.
func ElemType(elem string) Type {
	if UnsignedWidth(elem) > 0 {
		return Int
	}
	return Type{Elem: elem}
}

// A Model is an accelerator, or a mapping together with its accelerator. It is never changed.
type Model struct {
	// Name is flexasr for an accelerator, flexasr/maxpool for a mapping.
	Name string
	// Decls holds all declarations in order, imports in place; the fields below index them.
	Decls []syntax.Decl
	// Sources lists the files read, the one asked for first.
	Sources []*syntax.Source

	// Params are the integer parameters. The real ones are in Constants; their uses are elaborated to literals.
	Params    []*syntax.Param
	Constants []Constant
	Assumes   []*syntax.Assume
	Caveats   []string
	Numerics  map[string]*syntax.Numeric
	Fns       map[string]*syntax.Fn
	Defs      map[string]*syntax.Def
	Rules     []*syntax.Rule
	// States has the buffers and registers, and a register command.field for each field.
	States   []*syntax.State
	Commands []*syntax.Command
	Windows  []*syntax.Window
	// Bus holds word, decode and shift, where they are declared.
	Bus map[string]syntax.Expr
	// Units run side by side. Interrupt is the token that the host's wait takes, or empty.
	Units, Interlocked []string
	Interrupt          string
	Restings           []*syntax.Resting

	Inputs                 []*syntax.Input
	Specs                  []*syntax.Spec
	Givens, Ensures, Keeps []*syntax.Clause
	Stages                 []*syntax.Clause
	MMIO, Staging          *syntax.Block
	Allowed                []*syntax.Allow

	globals       map[string]*global
	words         map[string]*syntax.Format
	procs         map[string]*procedure
	memos         sync.Map
	partial       []string  // the defs and fns with an operation that may have no value, and "" for the mapping itself
	formats       sync.Map  // by numeric
	widenings     sync.Map  // the pairs of numerics that checkWidening has passed
	declared      Precision // by a require clause
	aboutBits     bool      // an ensure is integer arithmetic, or calls a fn
	reload        func(Values) (*Model, error)
	placement     bool // the mapping has no mmio block
	hardwareDecls int  // how many of Decls are the accelerator's, in a mapping
}

// A global is a top-level name. Values and callables share one namespace; commands, rules, procedures,
// formats and units each have their own.
type global struct {
	decl    syntax.Decl
	typ     Type        // of the value, or of the call's result
	uses    effect      // what naming it brings into an expression
	written *syntax.Def // a def before it was checked, to check again for arguments that are data
	size    int         // for a def, its nodes once the defs in it are expanded
}

// IsMapping reports whether m has commands to prove something of.
func (m *Model) IsMapping() bool { return m.MMIO != nil }

// NeedCommands gives an error for a mapping that is only a spec and a placement, to check traces by.
func (m *Model) NeedCommands() error {
	if m.placement {
		return syntax.Errorf(m.MMIO.At, "this mapping issues no commands").WithHelp("add mmio { hw_call ... }, or check a driver's with bolt verify --trace FILE")
	}
	return nil
}

// Accelerator is the accelerator's name.
func (m *Model) Accelerator() string {
	name, _, _ := strings.Cut(m.Name, "/")
	return name
}

// MappingDecls are the declarations of a mapping that are not its accelerator's.
func (m *Model) MappingDecls() []syntax.Decl { return m.Decls[m.hardwareDecls:] }

// State finds a buffer, a register or a field, or gives nil.
func (m *Model) State(name string) *syntax.State { return lookup[*syntax.State](m, name) }

// Param finds a parameter, or gives nil.
func (m *Model) Param(name string) *syntax.Param { return lookup[*syntax.Param](m, name) }

// Input finds an input tensor, or gives nil.
func (m *Model) Input(name string) *syntax.Input { return lookup[*syntax.Input](m, name) }

// Spec finds a spec, or gives nil.
func (m *Model) Spec(name string) *syntax.Spec { return lookup[*syntax.Spec](m, name) }

func lookup[D syntax.Decl](m *Model, name string) (decl D) {
	if g := m.globals[name]; g != nil {
		decl, _ = g.decl.(D)
	}
	return decl
}

// Command finds a command, or gives nil.
func (m *Model) Command(name string) *syntax.Command {
	for _, c := range m.Commands {
		if c.Name == name {
			return c
		}
	}
	return nil
}

// Remember gives what compute gave for an equal key before, or else calls it. Compute says whether to keep its result.
func Remember[T any](m *Model, key any, compute func() (T, bool)) T {
	if known, ok := m.memos.Load(key); ok {
		return known.(T)
	}
	result, keep := compute()
	if keep {
		m.memos.Store(key, result)
	}
	return result
}

// GlobalNames is a new set of all top-level names, for choosing fresh ones.
func (m *Model) GlobalNames() map[string]bool {
	names := make(map[string]bool, len(m.globals))
	for name := range m.globals {
		names[name] = true
	}
	return names
}

// Width is the number of bits in a cell of type elem.
func (m *Model) Width(elem string) int {
	if numeric := m.Numerics[elem]; numeric != nil {
		return numeric.Width
	}
	if elem == syntax.ByteType {
		return 8
	}
	return UnsignedWidth(elem)
}

// Expand replaces each call of a def for which which answers true by the def's body.
func (m *Model) Expand(e syntax.Expr, which func(def *syntax.Def, result Type) bool) syntax.Expr {
	e = syntax.MapChildren(m.unshadow(e), func(c syntax.Expr) syntax.Expr { return m.Expand(c, which) })
	call, ok := e.(*syntax.Call)
	if !ok || m.Defs[call.Fn] == nil || !which(m.Defs[call.Fn], m.globals[call.Fn].typ) {
		return e
	}
	def, args := m.Defs[call.Fn], map[string]syntax.Expr{}
	for i, formal := range def.Args {
		args[formal.Name] = call.Args[i]
	}
	// The formals get names that no global has, since inner defs may bring any global in.
	taken, renamed, values := m.GlobalNames(), map[string]syntax.Expr{}, map[string]syntax.Expr{}
	for _, formal := range def.Args {
		taken[formal.Name] = true
	}
	for _, formal := range def.Args {
		name := syntax.Fresh(formal.Name, taken)
		renamed[formal.Name], values[name] = syntax.Ref(name), args[formal.Name]
	}
	return syntax.Substitute(m.Expand(syntax.Substitute(def.Body, renamed), which), values)
}

// unshadow renames what e binds away from the globals, which an expanded def may mention.
func (m *Model) unshadow(e syntax.Expr) syntax.Expr {
	names := syntax.Binds(e)
	var taken map[string]bool
	for i, name := range names {
		if m.globals[name] == nil {
			continue
		}
		if taken == nil {
			taken = m.GlobalNames()
			syntax.Inspect(e, func(part syntax.Expr) bool {
				if ref, ok := part.(*syntax.Name); ok {
					taken[ref.Name] = true
				}
				for _, bound := range syntax.Binds(part) {
					taken[bound] = true
				}
				return true
			})
		}
		names[i] = syntax.Fresh(name, taken)
	}
	return syntax.Rebind(e, names...)
}

// Cells lists the cells that a clause's left side names: one, or the bytes of a join. Each is a
// Name or an Index of one.
func Cells(cell syntax.Expr) []syntax.Expr {
	if call, ok := cell.(*syntax.Call); ok {
		return call.Args
	}
	return []syntax.Expr{cell}
}

// Access splits name or name[index] into its parts. For anything else the name is empty.
func Access(e syntax.Expr) (name string, index []syntax.Expr) {
	if indexed, ok := e.(*syntax.Index); ok {
		e, index = indexed.X, indexed.Index
	}
	if ref, ok := e.(*syntax.Name); ok {
		return ref.Name, index
	}
	return "", nil
}
