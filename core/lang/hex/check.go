package hex

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An effect is a set of things that an expression draws on. Each place allows only some: that is
// what keeps tensors out of the hardware, and the hardware out of a spec.
type effect uint

const (
	usesState effect = 1 << iota
	usesInputs
	usesSpecs
	usesReals
	usesLoops
	usesFunctions
	comparesCodes
	// usesBits is allowed everywhere. It marks integer arithmetic on data, and the hardware's own.
	usesBits

	usesTensors = usesInputs | usesSpecs | usesReals | usesLoops | usesFunctions
	usesAll     = usesTensors | usesState
)

var effectNames = map[effect]string{
	usesState: "the hardware's state", usesInputs: "an input tensor", usesSpecs: "a spec",
	usesReals: "real numbers", usesLoops: "map, sum or reduce", usesFunctions: "hardware functions",
	comparesCodes: "a def that compares codes",
}

// A setting is a kind of place in a file, and what an expression there may use.
type setting struct {
	name    string
	allowed effect
}

var (
	inSize      = setting{"a size or an address", 0}
	inBits      = setting{"a bits clause", 0}
	inHost      = setting{"the host's commands", usesState | usesFunctions}
	inIdeal     = setting{"an ideal meaning", usesReals}
	inConstant  = setting{"a constant or a range", usesReals}
	inRule      = setting{"a rule", usesReals | usesFunctions}
	inHardware  = setting{"the hardware", usesState | usesFunctions}
	inSpec      = setting{"a spec or a clause's value", usesTensors}
	inGiven     = setting{"the value of a given", usesTensors &^ usesSpecs}
	inInvariant = setting{"an invariant in a Hex file", usesAll &^ usesSpecs}
	anywhere    = setting{"", usesAll}
)

// MaxExpansion bounds the nodes of an expression with all its defs expanded.
const MaxExpansion = 200_000

// A Scope gives the types of the local names around an expression.
type Scope map[string]Type

// With is a copy of s with one more name.
func (s Scope) With(name string, t Type) Scope {
	wider := make(Scope, len(s)+1)
	maps.Copy(wider, s)
	wider[name] = t
	return wider
}

type local struct {
	name     string
	typ      Type
	quotient bool   // it names an integer that was rounded down
	cell     string // the declared type of a var; empty for a name that cannot be assigned
}

type checker struct {
	*Model
	inMapping bool
	declaring string // the def, fn or rule being checked
	loading   bool   // a file is being checked, so integers that are data have a type of their own
	values    Values
	wholes    int                  // counts the expressions that had that type
	quotients map[syntax.Expr]bool // the floors that were written as a / b
	inValue   bool                 // in a numeric's value clause
	setting   setting
	locals    []local
	used      effect
	size      int
	inlined   int             // the statements of the present declaration, with its procedures spelt out
	ownFields []*syntax.State // of the command being checked, those with no axes
	tokenEnds map[[2]string]string
}

func newChecker() *checker {
	return &checker{loading: true, quotients: map[syntax.Expr]bool{}, tokenEnds: map[[2]string]string{}, Model: &Model{
		Numerics: map[string]*syntax.Numeric{}, Fns: map[string]*syntax.Fn{}, Defs: map[string]*syntax.Def{},
		Bus: map[string]syntax.Expr{}, globals: map[string]*global{}, words: map[string]*syntax.Format{}, procs: map[string]*procedure{},
	}}
}

func (m *Model) checkerIn(scope Scope) *checker {
	c := &checker{Model: m, setting: anywhere}
	for name, t := range scope {
		c.bind(name, t)
	}
	return c
}

// Check types and elaborates an expression that may use anything. Checking twice changes nothing.
func (m *Model) Check(e syntax.Expr, scope Scope) (checked syntax.Expr, t Type, err error) {
	defer syntax.Catch(&err)
	checked, t = m.checkerIn(scope).infer(e, Type{})
	return checked, t, nil
}

// CheckAs is Check for an expression that must have, or convert to, a type. A Bool may be a claim:
// it may have forall at its top, under let, && and the right side of ==>.
func (m *Model) CheckAs(e syntax.Expr, scope Scope, want Type) (checked syntax.Expr, err error) {
	defer syntax.Catch(&err)
	if want == Bool {
		return m.checkerIn(scope).claim(e), nil
	}
	return m.checkerIn(scope).check(e, want), nil
}

// CheckSize is CheckAs for an Int or a Bool that uses only parameters and the names in scope.
func (m *Model) CheckSize(e syntax.Expr, scope Scope, want Type) (checked syntax.Expr, err error) {
	defer syntax.Catch(&err)
	return m.checkerIn(scope).in(inSize, e, want), nil
}

// in checks e in another setting. A nil e stays nil.
func (c *checker) in(s setting, e syntax.Expr, want Type) syntax.Expr {
	if e == nil {
		return nil
	}
	defer c.enter(s)()
	return c.check(e, want)
}

// enter opens a scope in a setting, and returns the function that closes it.
func (c *checker) enter(s setting) func() {
	outer, locals := c.setting, len(c.locals)
	c.setting = s
	return func() { c.setting, c.locals = outer, c.locals[:locals] }
}

func (c *checker) scope() func() { return c.enter(c.setting) }

func (c *checker) bind(name string, t Type) { c.locals = append(c.locals, local{name: name, typ: t}) }

// name binds a name to a checked value.
func (c *checker) name(name string, value syntax.Expr, t Type) {
	c.locals = append(c.locals, local{name: name, typ: t, quotient: (t == Int || t == whole) && c.isQuotient(value)})
}

func (c *checker) local(name string) *local {
	for i := len(c.locals) - 1; i >= 0; i-- {
		if c.locals[i].name == name {
			return &c.locals[i]
		}
	}
	return nil
}

func (c *checker) binders(binders []syntax.Binder) []syntax.Binder {
	binders = slices.Clone(binders)
	for i, b := range binders {
		binders[i].Bound = c.in(inSize, b.Bound, Int)
		c.bind(b.Var, Int)
	}
	return binders
}

func (c *checker) use(e effect, at syntax.Span) {
	c.used |= e
	allowed := c.setting.allowed | usesBits
	if allowed&usesReals != 0 {
		allowed |= comparesCodes
	}
	if banned := e &^ allowed; banned == comparesCodes {
		panic(syntax.Errorf(at, "%s cannot use %s", c.setting.name, effectNames[banned]).WithHelp("declare a fn that gives a Bool, with an ideal meaning"))
	} else if banned != 0 {
		panic(syntax.Errorf(at, "%s cannot use %s", c.setting.name, effectNames[banned&-banned]).
			WithHelp("the hardware computes on its state with fn; a spec computes on inputs over the reals; sizes use parameters only"))
	}
}

func (c *checker) grow(nodes int, at syntax.Span) {
	if c.size += nodes; c.size > MaxExpansion {
		panic(syntax.Errorf(at, "with its defs expanded, this has over %d nodes", MaxExpansion).
			WithHelp("use let for a value that is needed twice"))
	}
}

func (c *checker) unknown(what, name string, at syntax.Span) *syntax.Error {
	known := slices.Collect(maps.Keys(c.globals))
	for _, l := range c.locals {
		known = append(known, l.name)
	}
	return syntax.Errorf(at, "unknown %s %q", what, name).
		WithHelp("declare it before it is used").Suggest(name, slices.Concat(known, Builtins, DataBuiltins))
}

// typeNamed resolves a type's name, which must be a numeric or one of the others listed.
func (c *checker) typeNamed(name string, at syntax.Span, others ...string) Type {
	if c.Numerics[name] == nil && !slices.Contains(others, name) {
		choices := append(slices.Collect(maps.Keys(c.Numerics)), others...)
		panic(syntax.Errorf(at, "%s is not a type that can stand here", name).
			WithHelp("declare it first, as in numeric %s: bv8", name).Suggest(name, choices))
	}
	return Type{Elem: name}
}

// cellType resolves the type of a buffer's or a register's cells.
func (c *checker) cellType(elem string, at syntax.Span) Type {
	if UnsignedWidth(elem) > 0 {
		return Int
	}
	if elem != syntax.ByteType && c.Numerics[elem] == nil {
		panic(syntax.Errorf(at, "a cell cannot have the type %s", elem).
			WithHelp("use u1 to u%d, byte, or a numeric declared above", MaxWidth))
	}
	return Type{Elem: elem}
}
