package precision

import (
	"fmt"
	"slices"
	"sort"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Evidence says how a fn's bits were held against its ideal meaning, inside its within.
type Evidence struct {
	// Exact says that no tolerance is needed; Proved, that no codes were left untried.
	Exact, Proved bool
	// Thin says that too few samples met the within to call it tested.
	Thin bool
	// How ends the sentence "its bits agree with that ...".
	How string
}

// A Tester holds a fn's bits against its ideal meaning, for its Int and Bool arguments in some
// intervals. It ignores those of the other arguments. An error says that they contradict each other.
type Tester func(fn *syntax.Fn, args []exact.Interval) (Evidence, error)

// An Analysis works out ranges for one mapping, at fixed sizes or at all.
type Analysis struct {
	// Shows reports whether a claim about the parameters is proved from the assumes. It may be nil.
	Shows func(claim syntax.Expr) bool
	// Contradiction is the first error of the tester.
	Contradiction error
	// Atoms names the fns that stand for their bits on both sides of a proof. On the same codes they give the same.
	Atoms map[string]bool

	model   *hex.Model
	present hex.Sizes
	test    Tester
	params  map[string]Range
	sizes   map[string]*size
	shown   map[string]bool
	uses    []*Use
	tested  map[string]Evidence
	steps   int
	// probing says that the present run only guesses a sum's terms, and takes each within to hold.
	probing bool
	state   *scope // at the statement that is being followed
	inputs  map[*syntax.Input]*placed
}

// A Use is a fn that is called, and what is known of its bits there.
type Use struct {
	Fn *syntax.Fn
	// Args has the integers that it gets; Evidence is the weakest for any of them.
	Args []exact.Interval
	Evidence
}

// New starts an analysis. The parameters that fixed lacks range over what the assumes allow, and
// present has all at one legal point.
func New(m *hex.Model, present, fixed hex.Sizes, test Tester) *Analysis {
	a := &Analysis{model: m, present: present, test: test, params: map[string]Range{}, sizes: map[string]*size{}, shown: map[string]bool{}, tested: map[string]Evidence{}, inputs: map[*syntax.Input]*placed{}}
	var open []*syntax.Param
	for _, p := range m.Params {
		if v, isFixed := fixed[p.Name]; isFixed {
			a.params[p.Name] = integer(v)
		} else {
			a.params[p.Name], open = Between(exact.Everything, exact.One), append(open, p)
		}
	}
	// Each round carries the limits that the assumes state one step further.
	for range min(len(open), 3) {
		for _, p := range open {
			if p.Kind == syntax.DerivedParam {
				a.narrow(syntax.Ref(p.Name), syntax.Eq, p.Value)
			}
		}
		for _, assume := range m.Assumes {
			for _, fact := range syntax.Operands(assume.Claim.Cond, syntax.And) {
				if e, ok := fact.(*syntax.Binary); ok && e.Op.Compares() {
					a.narrow(e.X, e.Op, e.Y)
					a.narrow(e.Y, map[syntax.Op]syntax.Op{syntax.Eq: syntax.Eq, syntax.Le: syntax.Ge, syntax.Lt: syntax.Gt, syntax.Ge: syntax.Le, syntax.Gt: syntax.Lt}[e.Op], e.X)
				}
			}
		}
	}
	for _, p := range open {
		a.params[p.Name] = a.sized(a.params[p.Name], syntax.Ref(p.Name))
	}
	return a
}

// narrow uses the fact that e, if it is a parameter, compares so with a limit.
func (a *Analysis) narrow(e syntax.Expr, op syntax.Op, limit syntax.Expr) {
	name, ok := e.(*syntax.Name)
	if !ok || a.params[name.Name].size != nil {
		return
	}
	known, other := a.params[name.Name].Span(), a.eval(limit, nil).Span()
	if op == syntax.Lt || op == syntax.Gt {
		other = exact.Interval{Lo: other.Lo.Add(exact.One), Hi: other.Hi.Sub(exact.One)}
	}
	if op == syntax.Eq || op == syntax.Le || op == syntax.Lt {
		known.Hi = exact.Min(known.Hi, other.Hi)
	}
	if op == syntax.Eq || op == syntax.Ge || op == syntax.Gt {
		known.Lo = exact.Max(known.Lo, other.Lo)
	}
	a.params[name.Name] = Between(known, exact.One)
}

func integer(n int64) Range {
	r := Exactly(exact.Int(n))
	r.size = syntax.Int(n)
	return r
}

// sizeOf names an integer expression over the parameters, which lies in an interval.
// It gives nil for one that has no value at the present sizes.
func (a *Analysis) sizeOf(e syntax.Expr, within exact.Interval) *size {
	present, err := a.model.Eval(e, a.present)
	if err != nil {
		return nil
	}
	if a.sizes[e.String()] == nil {
		a.sizes[e.String()] = &size{e, e.String(), within, exact.Int(present)}
	}
	s := a.sizes[e.String()]
	s.within = s.within.Meet(within)
	return s
}

// sized is r for an integer that is the expression e over the parameters.
func (a *Analysis) sized(r Range, e syntax.Expr) Range {
	if n, fits := r.Span().Lo.Int64(); fits && r.Span().IsPoint() {
		return integer(n)
	} else if r.size = e; !r.Lo.isNumber() && r.Lo.plus(r.Hi.negated()).span() == exact.Point(exact.Num{}) {
		return r
	}
	if s := a.sizeOf(e, r.Span()); s != nil {
		r.Lo = Bound{terms: []monomial{newMonomial(exact.One, map[*size]int{s: 1})}}
		r.Hi = r.Lo
	}
	return r
}

// Call is the range of a fn's result.
func (a *Analysis) Call(fn *syntax.Fn, at syntax.Span, args []Range) Range {
	anything := either
	if fn.Result != syntax.BoolType {
		anything = Holding(a.model.Format(fn.Result))
	}
	if a.Atoms[fn.Name] {
		return anything.From(args...)
	}
	var actual, own *scope
	for i, arg := range args {
		arg.isReal = a.model.Numerics[fn.Args[i].Type] != nil
		own, anything = own.with(fn.Args[i].Name, arg), anything.Doubted(arg.Doubts...)
		arg.Error = exact.Num{}
		actual = actual.with(fn.Args[i].Name, arg)
	}
	evidence := a.evidence(fn, args)
	if fn.Opaque || fn.Bits == nil {
		return anything.Doubted(Doubt{At: fn.At, Text: fn.Name + map[bool]string{true: " is opaque", false: " has no bits"}[fn.Opaque]})
	}
	if evidence.Thin {
		return anything.Doubted(Doubt{At: fn.At, Text: "too few samples meet the within of " + fn.Name + " to test its bits"})
	}
	r := a.eval(fn.Ideal, own)
	if fn.Within != nil && !a.probing && !a.eval(fn.Within, actual.with("ideal", r.actual(fn))).is(true) {
		return anything.Doubted(Doubt{at, fn, a.leaving(fn, actual, r.actual(fn))})
	}
	if !evidence.Exact && fn.Tolerance != nil && fn.Result != syntax.BoolType {
		tolerance := a.eval(fn.Tolerance, actual.with("ideal", r.actual(fn))).Span().Hi
		r = a.Add(r, Range{Lo: number(tolerance.Neg()), Hi: number(tolerance), Error: tolerance})
	}
	if fn.Result != syntax.BoolType {
		r = r.inside(a.model.Format(fn.Result))
	}
	return r.Doubted(anything.Doubts...)
}

// actual is the range of the name ideal: the fn's meaning on the arguments that it really gets.
func (r Range) actual(fn *syntax.Fn) Range {
	r.Error, r.isReal = exact.Num{}, fn.Result != syntax.BoolType
	return r
}

// leaving words a call that is not shown to stay inside its within.
func (a *Analysis) leaving(fn *syntax.Fn, args *scope, ideal Range) string {
	text := fmt.Sprintf("%s may leave its within, %s", fn.Name, hex.Quoted(fn.Within))
	holdsUpTo := func(terms int) bool {
		reach := ideal.term.Mul(exact.Int(int64(terms)))
		return a.eval(fn.Within, args.with("ideal", Between(ideal.Span().Meet(exact.Interval{Lo: reach.Neg(), Hi: reach}), exact.Num{}).real())).is(true)
	}
	if !syntax.Mentions(fn.Within, "ideal") || fn.Result == syntax.BoolType {
		return text
	} else if safe := sort.Search(1<<40, func(n int) bool { return !holdsUpTo(n + 1) }); safe > 1 && safe < 1<<40 {
		return fmt.Sprintf("%s: a sum of up to %d of its terms is safe", text, safe)
	}
	return fmt.Sprintf("%s: ideal is only known to lie from %.10g to %.10g", text, ideal.Span().Lo.Float(), ideal.Span().Hi.Float())
}

// evidence has the fn tested at these integers, once.
func (a *Analysis) evidence(fn *syntax.Fn, args []Range) Evidence {
	integers := make([]exact.Interval, len(args))
	for i, formal := range fn.Args {
		if a.model.Numerics[formal.Type] == nil {
			integers[i] = args[i].Span().OnGrid(exact.One)
		}
	}
	key := fmt.Sprint(fn.Name, integers)
	evidence, known := a.tested[key]
	if known {
		return evidence
	}
	if fn.Bits != nil && !fn.Opaque && a.Contradiction == nil {
		evidence, a.Contradiction = a.test(fn, integers)
	}
	a.tested[key] = evidence
	at := slices.IndexFunc(a.uses, func(u *Use) bool { return u.Fn == fn })
	if at < 0 {
		a.uses = append(a.uses, &Use{fn, integers, evidence})
		return evidence
	}
	use := a.uses[at]
	for i := range integers {
		use.Args[i] = use.Args[i].Hull(integers[i])
	}
	if use.Exact = use.Exact && evidence.Exact; use.Proved && !evidence.Proved {
		use.Proved, use.How = false, evidence.How
	}
	return evidence
}

// Uses lists the fns that have been called, in the order of their first calls.
func (a *Analysis) Uses() []*Use { return a.uses }
