package vc

import (
	"github.com/bolt-prover/bolt/solver"
)

// An effort says how far a simplifier goes with a cell or a fold that it cannot settle outright.
type effort int

const (
	settled   effort = iota // leaves it as it is
	cases                   // splits it into the cases that layouts and finished loops allow
	history                 // and looks behind the heads of the loops that are running
	unrolling               // and unrolls loops whose bounds are fixed
)

// Limits on one simplification. Past them a term is left as it is, or the proof is given up.
const (
	maxUnrolled = 4096
	maxRereads  = 4
	maxSteps    = 200_000
)

// A simplifier rewrites a term to one that is equal wherever a path holds. Beyond the effort settled,
// the result may have fresh variables, and is equal for some value of them.
type simplifier struct {
	prover  *Prover
	running []*term // the counters of the loops that the program is in
	effort  effort
	done    map[[2]solver.ID]*term
	steps   int
	lookups map[*memory]int // those in progress, one inside another
	// Facts other than layouts speak of a cell as it stands, so for the memories that those are about,
	// the simplifier also records that the cell equals what it puts in its place.
	spokenOf  map[string]bool
	equations []clause
	unfolding bool
}

func (p *Prover) simplifier(running []*term, e effort) *simplifier {
	return &simplifier{prover: p, running: running, effort: e, done: map[[2]solver.ID]*term{}, lookups: map[*memory]int{}}
}

func (s *simplifier) simplify(t *term, at *path) *term {
	if len(t.Args) == 0 && s.prover.memories[t.Name] == nil {
		return t
	}
	key := [2]solver.ID{t.ID, at.key()}
	if s.done[key] == nil {
		if s.steps++; s.steps > maxSteps {
			panic(solver.LimitError("a condition grew too large"))
		}
		s.prover.working()
		s.done[key] = s.step(t, at)
	}
	return s.done[key]
}

func (s *simplifier) step(t *term, at *path) *term {
	if t.Op == solver.OpIte {
		return s.choose(s.simplify(t.Args[0], at), at,
			func(at *path) *term { return s.simplify(t.Args[1], at) },
			func(at *path) *term { return s.simplify(t.Args[2], at) })
	}
	t = t.Map(func(arg *term) *term { return s.simplify(arg, at) })
	switch t.Op {
	case solver.OpSum:
		return solver.Recombine(t)
	case solver.OpDiv, solver.OpMod:
		return s.division(t, at)
	case solver.OpApp:
		if m := s.prover.memories[t.Name]; m != nil && !m.isTraced() {
			return s.read(m, t, at)
		}
		if f := s.prover.folds.of(t); f != nil {
			return s.unfold(f, t, at)
		}
		if t.Name == integerPower {
			return powerOfTwo(t.Args[0], s.prover.region.values)
		}
		return cancelBytes(t)
	}
	return t
}

// choose is if cond then a else b, with each side worked out only if it can happen, and
// knowing that it does: if i < 8 then i % 8 else 0 is if i < 8 then i else 0, for i >= 0.
func (s *simplifier) choose(cond *term, at *path, a, b func(*path) *term) *term {
	switch {
	case at.has(solver.Not(cond)):
		return b(at)
	case s.prover.holds(at, cond):
		return a(at)
	case s.prover.holds(at, solver.Not(cond)):
		return b(at)
	}
	if comparesData(cond) { // it settles no address, and a running maximum would double the paths at each step
		return solver.Ite(cond, a(at), b(at))
	}
	return solver.Ite(cond, a(at.and(cond)), b(at.and(solver.Not(cond))))
}

// comparesData reports whether a condition is made of nothing but tests on reals and codes.
func comparesData(cond *term) bool {
	data := true
	solver.Replacer(func(t *term) *term {
		if t.Op == solver.OpAnd || t.Op == solver.OpNot {
			return nil
		}
		data = data && t.Op != solver.OpZero && t.Op != solver.OpNonNeg
		return t
	})(cond)
	return data
}

// division drops a modulus that cannot wrap, and reads (n * q + r) / n as q where 0 <= r < n.
// That is the uniqueness of division. Where r may be any number, it is q + r / n if n is positive.
func (s *simplifier) division(t *term, at *path) *term {
	a, b := t.Args[0], t.Args[1]
	if spelling := s.prover.region.quotients[t.ID]; spelling != nil {
		return spelling
	}
	q, r := solver.LongDivide(a, b)
	isRemainder := r.Op == solver.OpMod && r.Args[1].Is(b)
	switch {
	case isRemainder && s.prover.holds(at, solver.Lt(zero, b)) || s.prover.holds(at, solver.Within(r, b)):
	case r.N < 0 && !b.IsConst() && s.prover.holds(at, solver.Within(solver.Add(r, b), b)): // a digit that counts down borrows
		q, r = solver.Sub(q, one), solver.Add(r, b)
	case !q.IsConst() && s.prover.holds(at, solver.Lt(zero, b)):
		q, r = solver.Add(q, solver.Div(r, b)), solver.Mod(r, b)
	default:
		return t
	}
	if t.Op == solver.OpDiv {
		return q
	}
	return r
}

// unfold applies a fold's definition: at the start, after the running iteration, and when unrolling.
// With more effort it also records the definition at any other count, one step deep.
// The step applies only to a count that is shown to be positive: a sum of -1 terms is 0, not the sum
// of -2 terms and one more.
func (s *simplifier) unfold(f *fold, app *term, at *path) *term {
	count := f.count(app)
	init := func(at *path) *term { return s.simplify(f.instance(f.init, app), at) }
	step := func(at *path) *term { return s.simplify(f.instance(f.step(), app), at) }
	switch {
	case count.IsConst() && count.N <= 0:
		return init(at)
	case s.isRunning(solver.Sub(count, one)) && s.prover.holds(at, solver.Le(one, count)):
		return step(at)
	case s.unrolls(count, at):
		return s.choose(solver.Le(count, zero), at, init, step)
	case s.effort == history && !s.unfolding && !s.isRunning(count) && !s.prover.isSize(count):
		s.unfolding = true
		s.equate(app, s.choose(solver.Le(count, zero), at, init, step), at)
		s.unfolding = false
	}
	return app
}

func (s *simplifier) equate(a, b *term, at *path) {
	s.equations = append(s.equations, clause{guard: solver.And(at.facts()...), body: solver.Eq(a, b)})
}

// unrolls reports whether so many iterations are to be gone through one by one. A count that is
// not a constant at the fixed sizes, such as a short last tile's, qualifies if it is small.
func (s *simplifier) unrolls(count *term, at *path) bool {
	if s.effort < unrolling || s.isRunning(count) {
		return false
	}
	if n := s.prover.region.values.In(count); n.IsConst() {
		return n.N <= maxUnrolled
	}
	return s.prover.holds(at, solver.Le(count, solver.Const(64)))
}
