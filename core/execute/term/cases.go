package term

import (
	"cmp"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// maxCases bounds the cases that one form is split into, and maxCaseSteps the work on all of them.
const maxCases, maxCaseSteps = 1 << 13, 1 << 21

// gaveUp is the panic with which splitting into cases ends at a limit.
type gaveUp struct{}

// A Lead says that a form may not be 0 where a sum of data lies in an interval.
type Lead struct {
	Sum    Form
	Within exact.Interval
}

// An outcome is what splitting one shape into cases found.
type outcome struct {
	vanishes bool
	leads    []exact.Interval // for each unknown
}

// Vanishes reports whether a form is seen to be 0 for all data in range. If not, the leads may say where to look.
//
// It splits the range of a carrier in two, or into digits, and normalises again: on a narrow range a
// clip is one of its operands, and a shift is a number. The cases cover the range, so if each gives the
// form 0, the form is 0. For example, min(s, 32767) >> 8 is min(s >> 8, 127) below 32768 and above.
func (n *Normalizer) Vanishes(f Form) (vanishes bool, leads []Lead) {
	if f = n.cleared(f); !slices.ContainsFunc(f, func(s Summand) bool { return slices.Max(append(n.atoms(s.monomial), 0)) >= firstCompound }) {
		return len(f) == 0 || n.Bounds(f).Magnitude().Sign() == 0, nil
	}
	attempts := []map[Atom]bool{n.factorsOfData(f)}
	if len(attempts[0]) > 0 {
		attempts = append(attempts, nil)
	}
	for _, opaque := range attempts {
		steps := 0
		step := func() {
			n.step()
			if steps++; steps > maxCaseSteps {
				panic(gaveUp{})
			}
		}
		b := &abstraction{from: n, to: NewNormalizer(n.Store, step), opaque: opaque, copies: map[Atom]Form{}}
		b.to.inCases = true
		found := b.decide(f)
		if found.vanishes {
			return true, nil
		}
		// Fewer sums are the easier to steer.
		if leads == nil || found.leads != nil && len(found.leads) <= len(leads) {
			leads = nil
			for i, within := range found.leads {
				leads = append(leads, Lead{b.carriers[i], within})
			}
		}
	}
	return false, leads
}

func (b *abstraction) decide(f Form) (found outcome) {
	var shape string
	defer func() {
		r := recover()
		if _, isFault := r.(*machine.Fault); r != nil && !isFault && r != (gaveUp{}) {
			panic(r)
		} else if shape != "" {
			b.from.decided.Store(shape, found)
		}
	}()
	copied := b.copy(f)
	if known, ok := b.from.decided.Load(b.shape(copied)); ok {
		return known.(outcome)
	}
	shape = b.shape(copied)
	s := &splitter{Normalizer: b.to}
	return outcome{s.vanishes(copied, b.unknowns), s.leads}
}

type splitter struct {
	*Normalizer
	cases int
	leads []exact.Interval
}

// vanishes decides a form over unknowns. The carriers are what the first unknowns have become.
func (s *splitter) vanishes(f Form, carriers []Form) bool {
	if len(f) == 0 {
		return true
	} else if s.cases++; s.cases > maxCases {
		panic(gaveUp{})
	}
	u, cases := s.split(f)
	for _, value := range cases {
		done := map[Atom]Form{u: value}
		narrowed := make([]Form, len(carriers))
		for i, carrier := range carriers {
			narrowed[i] = s.substitute(carrier, done)
		}
		if !s.vanishes(s.substitute(f, done), narrowed) {
			return false
		}
	}
	if cases == nil {
		for _, carrier := range carriers {
			s.leads = append(s.leads, s.Bounds(carrier))
		}
	}
	return cases != nil
}

// substitute normalises f again, with the atoms in done replaced.
func (n *Normalizer) substitute(f Form, done map[Atom]Form) Form {
	var sum []Summand
	for _, s := range f {
		product := constant(s.Factor)
		for _, a := range n.atoms(s.monomial) {
			if _, known := done[a]; !known {
				args := make([]Form, len(n.Args(a)))
				for i, arg := range n.Args(a) {
					args[i] = n.substitute(arg, done)
				}
				if done[a] = single(a); !slices.EqualFunc(args, n.Args(a), Form.Equal) {
					done[a] = n.build(n.Function(a), args)
				}
			}
			product = n.multiply(product, done[a])
		}
		sum = append(sum, product...)
	}
	return collect(sum)
}

// split chooses an unknown, and gives forms in new unknowns that together take all its values. It gives
// none if f has no ending that a split could simplify. Any choice is sound.
func (s *splitter) split(f Form) (Atom, []Form) {
	var endings []Atom
	s.Walk(f, map[Atom]bool{}, func(a Atom) {
		if s.Kind(a) != unknown {
			endings = append(endings, a)
		}
	})
	slices.Sort(endings)
	for _, way := range []func(Atom) (Atom, []Form){s.atLimit, s.atShift, s.atSteps} {
		for _, a := range endings {
			if u, cases := way(a); cases != nil {
				return u, cases
			}
		}
	}
	var widest Atom
	var most exact.Num
	for _, a := range endings {
		for _, summand := range slices.Concat(s.Args(a)...) {
			for _, u := range s.atoms(summand.monomial) {
				within, grid := s.atomBounds(u)
				if width := within.Hi.Sub(within.Lo).Mul(summand.Factor.Abs()); s.Kind(u) == unknown && grid == exact.One && !width.IsInf() && width.Cmp(most) > 0 {
					widest, most = u, width
				}
			}
		}
	}
	if widest == 0 {
		return 0, nil
	}
	within, _ := s.atomBounds(widest)
	return widest, s.cutAfter(widest, within.Lo.Add(within.Hi).Div(exact.Int(2)).Floor())
}

// cutAfter cuts the range of an integer after each of some points, or gives nil if that leaves it whole.
func (s *splitter) cutAfter(u Atom, points ...exact.Num) (cases []Form) {
	rest, _ := s.atomBounds(u)
	for _, point := range points {
		if rest.Lo.Cmp(point) <= 0 && point.Cmp(rest.Hi) < 0 {
			cases, rest.Lo = append(cases, s.unknown(exact.Interval{Lo: rest.Lo, Hi: point}, exact.One)), point.Add(exact.One)
		}
	}
	if cases == nil {
		return nil
	}
	return append(cases, s.unknown(rest, exact.One))
}

// line reads a form as factor * u + offset, for an unknown u.
func (s *splitter) line(f Form) (u Atom, factor exact.Num, ok bool) {
	varying := f.Minus(constant(f.offset()))
	u, ok = varying.Times(cmp.Or(varying.lead(), exact.One).Inv()).only()
	return u, varying.lead(), ok && s.Kind(u) == unknown
}

// atLimit cuts an unknown where a test or a maximum turns.
func (s *splitter) atLimit(a Atom) (Atom, []Form) {
	if s.Kind(a) != Maximum && !s.isTest(a) {
		return 0, nil
	}
	args := s.Args(a)
	for _, f := range append(slices.Clip(args), args[len(args)-1].Minus(args[len(args)/2])) {
		u, factor, ok := s.line(f)
		if !ok {
			continue
		}
		root := f.offset().Neg().Div(factor)
		if within, grid := s.atomBounds(u); grid == exact.One {
			if cases := s.cutAfter(u, root.Ceil().Sub(exact.One), root.Floor()); cases != nil {
				return u, cases
			}
		} else if s.Kind(a) == Maximum && within.Lo.Cmp(root) < 0 && root.Cmp(within.Hi) < 0 {
			return u, []Form{s.unknown(exact.Interval{Lo: within.Lo, Hi: root}, grid), s.unknown(exact.Interval{Lo: root, Hi: within.Hi}, grid)}
		}
	}
	return 0, nil
}

// atShift halves an unknown amount of a shift.
func (s *splitter) atShift(a Atom) (Atom, []Form) {
	if s.Function(a).Op != machine.Pow2 {
		return 0, nil
	}
	if u, _, ok := s.line(s.Args(a)[0]); ok {
		if within, grid := s.atomBounds(u); grid == exact.One && !within.Magnitude().IsInf() {
			return u, s.cutAfter(u, within.Lo.Add(within.Hi).Div(exact.Int(2)).Floor())
		}
	}
	return 0, nil
}

// atSteps cuts an integer where a floor steps or, if it does so often and regularly, into two digits.
func (s *splitter) atSteps(a Atom) (Atom, []Form) {
	if s.Kind(a) != Floor {
		return 0, nil
	}
	arg := s.Args(a)[0]
	u, factor, ok := s.line(arg)
	if !ok {
		return 0, nil
	}
	within, grid := s.atomBounds(u)
	steps, _ := s.atomBounds(a)
	if grid != exact.One || within.Magnitude().IsInf() {
		return 0, nil
	}
	period := exact.Gcd(factor, exact.One).Inv()
	periods := exact.Interval{Lo: within.Lo.Div(period).Ceil(), Hi: within.Hi.Add(exact.One).Div(period).Floor().Sub(exact.One)}
	if periods.Hi.Sub(periods.Lo).Cmp(exact.Int(3)) < 0 {
		middle := steps.Lo.Add(steps.Hi).Div(exact.Int(2)).Ceil()
		return u, s.cutAfter(u, middle.Sub(arg.offset()).Div(factor).Ceil().Sub(exact.One))
	}
	if cases := s.cutAfter(u, periods.Lo.Mul(period).Sub(exact.One), periods.Hi.Add(exact.One).Mul(period).Sub(exact.One)); cases != nil {
		return u, cases
	}
	return u, []Form{s.unknown(exact.Interval{Hi: period.Sub(exact.One)}, exact.One).Plus(period, s.unknown(periods, exact.One))}
}
