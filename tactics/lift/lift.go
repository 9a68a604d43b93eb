// Package lift writes terms back as Hex, in the user's names. It is not trusted.
package lift

import (
	"cmp"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// Expr gives an unchecked expression for a term, over counters, parameters and inputs. It gives nil
// if the term depends on memory whose content is not known, or is too large to write.
func Expr(p *vc.Prover, t *solver.Term) syntax.Expr {
	l := &lifter{Prover: p}
	if e := l.lift(t); !l.failed {
		return e
	}
	return nil
}

// Exprs is Expr for a list, and reports whether each term could be lifted.
func Exprs(p *vc.Prover, terms []*solver.Term) ([]syntax.Expr, bool) {
	l := &lifter{Prover: p}
	lifted := l.all(terms)
	return lifted, !l.failed
}

// maxNodes bounds an expression, which cannot share its parts as a term does.
const maxNodes = 5000

type lifter struct {
	*vc.Prover
	failed bool
	nodes  int
	// names has the bound variables in scope. It is nil but for values under the ideal meanings.
	names map[string]string
}

func (l *lifter) all(terms []*solver.Term) (lifted []syntax.Expr) {
	for _, t := range terms {
		lifted = append(lifted, l.lift(t))
	}
	return lifted
}

func (l *lifter) lift(t *solver.Term) syntax.Expr {
	if l.nodes++; l.nodes > maxNodes {
		l.failed = true
		return syntax.Int(0)
	}
	switch t.Op {
	case solver.OpSum, solver.OpProduct:
		return l.polynomial(t)
	case solver.OpDiv:
		return syntax.Bin(l.lift(t.Args[0]), syntax.Div, l.lift(t.Args[1]))
	case solver.OpMod:
		return syntax.Bin(l.lift(t.Args[0]), syntax.Mod, l.lift(t.Args[1]))
	case solver.OpIte:
		cond, a, b := t.Args[0], t.Args[1], t.Args[2]
		if t.Sort == solver.Int && cond.Is(solver.Le(a, b)) {
			return &syntax.Call{Fn: "min", Args: l.all(t.Args[1:])}
		} else if t.Sort == solver.Int && cond.Is(solver.Le(b, a)) {
			return &syntax.Call{Fn: "max", Args: l.all([]*solver.Term{b, a})}
		}
		return &syntax.Ite{Cond: l.lift(cond), Then: l.lift(a), Else: l.lift(b)}
	case solver.OpAnd:
		return syntax.Join(syntax.And, sorted(l.all(t.Args)), &syntax.BoolLit{Value: true})
	case solver.OpNot:
		return &syntax.Unary{Op: syntax.Not, X: l.lift(t.Args[0])}
	case solver.OpEq:
		return syntax.Bin(l.lift(t.Args[0]), syntax.Eq, l.lift(t.Args[1]))
	case solver.OpZero, solver.OpNonNeg:
		return l.comparison(t)
	}
	return l.application(t)
}

func sorted(es []syntax.Expr) []syntax.Expr {
	slices.SortFunc(es, func(a, b syntax.Expr) int {
		return cmp.Or(cmp.Compare(len(b.String()), len(a.String())), strings.Compare(a.String(), b.String()))
	})
	return es
}

// sides splits a polynomial into what is added and what is taken away.
func sides(t *solver.Term) (added, taken *solver.Term) {
	constant, monomials := solver.Monomials(t)
	added = solver.Const(max(constant, 0))
	for _, m := range monomials {
		added = solver.Add(added, solver.Mul(solver.Const(max(m.Coef, 0)), m.Body))
	}
	return added, solver.Sub(added, t)
}

func (l *lifter) comparison(t *solver.Term) syntax.Expr {
	added, taken := sides(t.Args[0])
	switch constant, _ := solver.Monomials(taken); {
	case t.Op == solver.OpZero && added.IsConst():
		return syntax.Bin(l.lift(taken), syntax.Eq, l.lift(added))
	case t.Op == solver.OpZero:
		return syntax.Bin(l.lift(added), syntax.Eq, l.lift(taken))
	case constant == 1:
		return syntax.Bin(l.lift(solver.Sub(taken, solver.Const(1))), syntax.Lt, l.lift(added))
	}
	return syntax.Bin(l.lift(taken), syntax.Le, l.lift(added))
}

func (l *lifter) polynomial(t *solver.Term) syntax.Expr {
	for name, spelling := range l.Region().Spellings {
		if solver.Includes(t, spelling) && !spelling.IsVar() {
			t = solver.Add(solver.Sub(t, spelling), solver.Var(name))
		}
	}
	added, taken := sides(t)
	if taken.Is(solver.Const(0)) {
		return l.factored(added)
	}
	if constant, monomials := solver.Monomials(taken); len(monomials) > 1 || len(monomials) == 1 && constant != 0 {
		last := solver.Const(constant)
		if constant == 0 {
			last = solver.Mul(solver.Const(monomials[0].Coef), monomials[0].Body)
		}
		return syntax.Bin(l.polynomial(solver.Add(t, last)), syntax.Sub, l.factored(last))
	}
	return syntax.Bin(l.factored(added), syntax.Sub, l.factored(taken))
}

// factored prints a sum with positive coefficients as an address is usually written, by Horner's rule.
func (l *lifter) factored(t *solver.Term) syntax.Expr {
	constant, monomials := solver.Monomials(t)
	var terms []syntax.Expr
	if common := l.commonest(monomials); common != nil {
		quotient, rest := solver.LongDivide(t, common)
		_, parts := solver.Monomials(quotient)
		multiple, _ := solver.Monomials(quotient)
		for _, m := range parts {
			multiple = new(big.Int).GCD(nil, nil, big.NewInt(multiple), big.NewInt(m.Coef)).Int64()
		}
		factor := l.factored(solver.Mul(solver.Const(multiple), common))
		terms = append(terms, syntax.Bin(factor, syntax.Mul, l.factored(solver.Div(quotient, solver.Const(multiple)))))
		if !rest.Is(solver.Const(0)) {
			terms = append(terms, syntax.Operands(l.factored(rest), syntax.Add)...)
		}
		return syntax.Join(syntax.Add, terms, nil)
	}
	for _, m := range monomials {
		atoms := slices.Clone(solver.Factors(m.Body))
		slices.SortFunc(atoms, l.sizesFirst)
		factors := l.all(atoms)
		if m.Coef != 1 {
			factors = append([]syntax.Expr{syntax.Int(m.Coef)}, factors...)
		}
		terms = append(terms, syntax.Join(syntax.Mul, factors, nil))
	}
	if terms = sorted(terms); constant != 0 {
		terms = append(terms, syntax.Int(constant))
	}
	return syntax.Join(syntax.Add, terms, syntax.Int(0))
}

// sizesFirst puts parameters, in their order, before counters.
func (l *lifter) sizesFirst(a, b *solver.Term) int {
	rank := func(t *solver.Term) int {
		if at := slices.IndexFunc(l.Region().Model.Params, func(p *syntax.Param) bool { return p.Name == t.Name }); at >= 0 {
			return at
		}
		return len(l.Region().Model.Params)
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a.Name, b.Name), a.ID.Compare(b.ID))
}

// commonest is the atom that most monomials have, if two do.
func (l *lifter) commonest(monomials []solver.Monomial) (best *solver.Term) {
	counts := map[solver.ID]int{}
	for _, m := range monomials {
		for _, atom := range slices.CompactFunc(slices.Clone(solver.Factors(m.Body)), (*solver.Term).Is) {
			counts[atom.ID]++
			if counts[atom.ID] > 1 && (best == nil || cmp.Or(counts[best.ID]-counts[atom.ID], l.sizesFirst(atom, best)) < 0) {
				best = atom
			}
		}
	}
	return best
}

// How package vc names what is not a function or a tensor of the user's.
var (
	castName    = regexp.MustCompile(`^\S+ as (\S+) \d+$`)
	codeName    = regexp.MustCompile(`^(\S+)\((\d+)\)$`)
	movedName   = regexp.MustCompile(`^(join|widen) code (?:\S+ to )?(\S+)$`)
	numeralName = regexp.MustCompile(`^real (-?\d+(?:/\d+)?)$`)
)

func (l *lifter) application(t *solver.Term) syntax.Expr {
	if l.names != nil {
		if e := l.ideal(t); e != nil {
			return e
		}
	}
	name, _, _ := strings.Cut(t.Name, "#")
	args := l.all(t.Args)
	if k, _, ok := vc.SplitOf(t); ok {
		return &syntax.Call{Fn: "split", Args: append(args, syntax.Int(int64(k)))}
	} else if match := castName.FindStringSubmatch(name); match != nil {
		return &syntax.Cast{X: args[0], To: match[1], Scale: args[1:]}
	} else if match := codeName.FindStringSubmatch(name); match != nil {
		code, _ := strconv.ParseInt(match[2], 10, 64)
		return &syntax.CodeLit{Type: match[1], Code: code}
	} else if match := movedName.FindStringSubmatch(name); match != nil {
		return &syntax.Call{Fn: match[1], Type: match[2], Args: args}
	} else if match := numeralName.FindStringSubmatch(name); match != nil {
		value, _ := new(big.Rat).SetString(match[1])
		return &syntax.RealLit{Value: value}
	}
	switch {
	case l.IsMemory(t) || strings.Contains(name, " "):
		l.failed = true
	case l.Region().Model.Fns[name] != nil || len(args) > 0 && l.Region().Model.Input(name) == nil:
		return &syntax.Call{Fn: name, Args: args}
	}
	return syntax.At(syntax.Ref(name), args...)
}
