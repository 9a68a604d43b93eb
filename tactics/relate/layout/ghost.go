package layout

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/ir"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/align/skeleton"
)

// A ghost is a value of the IR, written with the hardware's counters: the IR lowered into the product program.
type ghost struct {
	name  string
	value syntax.Expr
	// unpaired is an IR loop around it that runs in step with no hardware loop, if its value needs one.
	unpaired string
}

// A Relation is a goal and a skeleton seen together. It is never changed.
type Relation struct {
	*skeleton.Alignment
	model  *hex.Model
	scopes map[string]hex.Scope
	ghosts []ghost           // each after those that it mentions
	names  map[string]string // a ghost's name, by its name in the IR
	// renaming takes the IR's paired counters and its other names to those of the product program.
	renaming map[string]syntax.Expr
}

// Relate lowers an aligned goal.
func Relate(a *skeleton.Alignment) *Relation {
	m := a.Skeleton.Prover.Region().Model
	r := &Relation{Alignment: a, model: m, scopes: m.LoopScopes(m.Inline()), names: map[string]string{}, renaming: a.Counters()}
	hardware := map[string]bool{}
	for _, scope := range r.scopes {
		for name := range scope {
			hardware[name] = true
		}
	}
	taken := ir.Names(a.Goal)
	maps.Copy(taken, hardware)
	maps.Copy(taken, m.GlobalNames())
	declare := func(name string) string {
		if r.names[name] = name; hardware[name] {
			r.names[name] = syntax.Fresh(name, taken)
		}
		r.renaming[name] = syntax.Ref(r.names[name])
		return r.names[name]
	}
	var walk func(e syntax.Expr)
	walk = func(e syntax.Expr) {
		switch e := e.(type) {
		case *syntax.Let:
			r.add(declare(e.Name), e.Value)
		case *syntax.Loop:
			if e.Kind == syntax.Reduce {
				soFar := *syntax.Rebind(e, syntax.Fresh(e.Var+"'", taken), e.Acc).(*syntax.Loop)
				soFar.Bound = syntax.Ref(e.Var)
				r.add(declare(e.Acc), &soFar)
				r.add(declare(e.Acc+"'"), e.Body)
			}
		}
		for _, child := range syntax.Children(e) {
			walk(child)
		}
	}
	walk(a.Goal)
	return r
}

func (r *Relation) add(name string, value syntax.Expr) {
	g := ghost{name: name, value: syntax.Substitute(value, r.renaming)}
	globals := r.model.GlobalNames()
	for _, free := range slices.Sorted(maps.Keys(syntax.FreeNames(value))) {
		if r.renaming[free] == nil && !globals[free] {
			g.unpaired = free
		}
	}
	r.ghosts = append(r.ghosts, g)
}

// GhostNames lists the IR's names that sketches and invariants can use.
func (r *Relation) GhostNames() (names []string) {
	for _, g := range r.ghosts {
		if g.unpaired == "" {
			names = append(names, g.name)
		}
	}
	return names
}

// needs lists the ghosts that e mentions, directly or through one another.
func (r *Relation) needs(e syntax.Expr) (needed []ghost) {
	free := syntax.FreeNames(e)
	for _, g := range slices.Backward(r.ghosts) {
		if !free[g.name] {
			continue
		}
		if g.unpaired != "" {
			panic(syntax.Errorf(e.Span(), "%s depends on the IR's loop %s, which is paired with no hardware loop", g.name, g.unpaired).
				WithHelp("align that loop first"))
		}
		needed = append(needed, g)
		maps.Copy(free, syntax.FreeNames(g.value))
	}
	slices.Reverse(needed)
	return needed
}

func wrap(ghosts []ghost, body syntax.Expr) syntax.Expr {
	for _, g := range slices.Backward(ghosts) {
		body = &syntax.Let{Node: syntax.Node{At: body.Span()}, Name: g.name, Value: g.value, Body: body}
	}
	return body
}

// close binds the ghosts in a claim: outside its foralls where it can, and inside where they
// mention a counter of those.
func (r *Relation) close(claim syntax.Expr) syntax.Expr {
	binders, body := syntax.Unnest(syntax.Forall, claim)
	var varying []string
	for _, b := range binders {
		varying = append(varying, b.Var)
	}
	var outer, inner []ghost
	for _, g := range r.needs(claim) {
		if syntax.Mentions(g.value, varying...) {
			inner, varying = append(inner, g), append(varying, g.name)
		} else {
			outer = append(outer, g)
		}
	}
	return wrap(outer, syntax.Nest(syntax.Forall, binders, wrap(inner, body)))
}

// Invariant checks a claim about a loop's head that may use the IR's names, and binds those in it.
func (r *Relation) Invariant(l *skeleton.Loop, claim syntax.Expr) (invariant syntax.Claim, err error) {
	defer syntax.Catch(&err)
	return r.invariant(l, r.close(claim), claim.String()), nil
}

func (r *Relation) invariant(l *skeleton.Loop, closed syntax.Expr, wording string) syntax.Claim {
	checked, err := r.model.CheckAs(closed, r.scopes[l.Name], hex.Bool)
	if err != nil {
		panic(err)
	}
	return syntax.Claim{Cond: checked, Why: wording}
}
