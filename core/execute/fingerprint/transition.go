package fingerprint

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// A transition is what an operation does to operands of certain classes. It is worked out once, on terms,
// with a variable for each of their leaves.
type transition struct {
	result bulk.Class
	// leaves has the result's, as polynomials in those of all operands. With none, value is the result's.
	leaves []polynomial
	value  uint64
	counts []int // of each operand's leaves
	// from is an operand whose value the result takes over, or -1. With joins, all operands must have that value.
	from  int
	joins bool
	// adds says that the result's one leaf is the sum of those of two operands.
	adds bool
}

type (
	polynomial []monomial
	monomial   struct {
		factor uint64
		leaves []int
	}
)

// maxWorkingSteps bounds the work on one transition.
const maxWorkingSteps = 1 << 22

// A working is a store of terms in which classes are instantiated.
type working struct {
	*table
	m         *machine.Machine
	forms     *term.Normalizer
	variables []term.Term
	leaves    []leaf // of the variables
}

func (t *table) newWorking() *working {
	w := &working{table: t, m: machine.New(t.ctx, t.model, t.sizes, machine.Config{Settings: true, Atoms: t.atoms, MaxSteps: maxWorkingSteps})}
	store := term.NewBareStore(t.model)
	w.forms, store.InBits, store.Typed = term.NewNormalizer(store, w.m.Step), t.inBits, t.atoms
	w.m.Reals, w.m.Holds, w.m.Span = store, w.forms.Holds, w.forms.Span
	return w
}

func (w *working) variable(l leaf) term.Term {
	w.variables, w.leaves = append(w.variables, w.forms.Any(l.domain())), append(w.leaves, l)
	if l.IsPoint() {
		return w.forms.Const(l.Lo)
	}
	return w.variables[len(w.variables)-1]
}

// instance gives a datum of a class, on leaves of its own.
func (w *working) instance(of bulk.Class) term.Term {
	var leaves []term.Term
	for _, l := range w.classes[of].leaves {
		leaves = append(leaves, w.variable(l))
	}
	return w.classes[of].shape.on(w.forms.Store, leaves)
}

// transition locks the table.
func (t *table) transition(op *bulk.Op, integers [bulk.MaxIntegers]int64, operands []bulk.Class) *transition {
	t.Lock()
	defer t.Unlock()
	key := fmt.Sprintln(op.Expr, op.Types, op.Result, integers, operands)
	if t.transitions[key] == nil {
		t.transitions[key] = t.workOut(op, integers, operands)
	}
	return t.transitions[key]
}

func (t *table) workOut(op *bulk.Op, integers [bulk.MaxIntegers]int64, operands []bulk.Class) *transition {
	call, _ := op.Expr.(*syntax.Call)
	if call != nil && call.Fn == "join" {
		return t.join(call.Type, operands)
	}
	w, tr := t.newWorking(), &transition{from: -1}
	var args []machine.Value
	for k, operand := range operands {
		tr.counts = append(tr.counts, len(t.classes[operand].leaves))
		if operand == poison || t.classes[operand].isByte {
			w.checkSettings(op, integers)
			return tr
		}
		args = append(args, w.instance(operand))
		w.demandCodes(op, k, args[k])
	}
	if call != nil && call.Fn == "split" {
		return t.split(call.Type, operands[0], call.Args[1].(*syntax.IntLit).Value)
	}
	value := w.apply(op, append(args, integers[:len(op.Names)-op.Operands]...))
	if op.Result == hex.Byte {
		code, _ := w.forms.ByteCode(value) // it has no operand, or else has faulted
		return &transition{result: t.coded(syntax.ByteType, code), from: -1}
	}
	w.conclude(tr, value)
	return tr
}

// checkSettings does an operation on any data, for the duties that need none.
func (w *working) checkSettings(op *bulk.Op, integers [bulk.MaxIntegers]int64) {
	if call, ok := op.Expr.(*syntax.Call); ok && w.model.Fns[call.Fn] != nil && !slices.Contains(op.Types, hex.Byte) {
		var args []machine.Value
		for range op.Operands {
			args = append(args, w.forms.Any(precision.Unbounded))
		}
		w.m.Function(op.Expr, op.Names, op.Types)(append(args, integers[:len(op.Names)-op.Operands]...)...)
	}
}

// demandCodes makes sure, in a proof in bits, that an operand's value stands for a code.
func (w *working) demandCodes(op *bulk.Op, operand int, value term.Term) {
	if t := op.Types[operand]; w.inBits && t.IsCode() {
		if f := w.forms.Form(value); !hasCodes(w.model.Format(t.Elem), w.forms.Bounds(f), w.forms.Grid(f)) {
			panic(cannotAt(op.Expr.Span(), "a value here is not seen to have a code in %s", t.Elem))
		}
	}
}

// apply gives an operation's result. In bits that is what the bits give, though spelt as the ideal meaning if the two are equal.
func (w *working) apply(op *bulk.Op, args []machine.Value) term.Term {
	call, _ := op.Expr.(*syntax.Call)
	byBits := w.inBits && call != nil && w.model.Fns[call.Fn] != nil && !w.atoms[call.Fn]
	if w.inBits && !byBits {
		w.m.InBits = func(fn *syntax.Fn) bool { return !w.atoms[fn.Name] }
	} else if !w.inBits {
		w.m.Call = w.hear
	}
	ideal := w.m.Function(op.Expr, op.Names, op.Types)(args...)
	if !byBits {
		return ideal
	}
	w.m.InBits = func(*syntax.Fn) bool { return true }
	if bits := w.m.Function(op.Expr, op.Names, op.Types)(args...); !w.forms.Same(bits, ideal) {
		return bits
	}
	return ideal
}

// hear has a fn's bits tested against its ideal meaning, at the integers that it gets.
func (w *working) hear(site *machine.Call, args []machine.Value, result machine.Value) machine.Value {
	ranges := make([]precision.Range, len(args))
	for i, formal := range site.Fn.Args {
		if ranges[i] = precision.Between(exact.Everything, exact.Num{}); formal.Type == syntax.BoolType {
			ranges[i] = precision.Between(exact.Interval{Hi: exact.One}, exact.One)
		} else if formal.Type == syntax.IntType && !machine.IsData(args[i]) {
			ranges[i] = precision.Exactly(exact.Int(args[i]))
		}
	}
	w.analysis.Call(site.Fn, site.At, ranges)
	return result
}

func (t *table) split(numeric string, whole bulk.Class, place int64) *transition {
	if code, known := t.codeOf(numeric, whole); known {
		return &transition{result: t.coded(syntax.ByteType, code>>(8*place)&0xFF), from: -1}
	}
	return &transition{result: t.intern(class{isByte: true, whole: whole, numeric: numeric, place: place, leaves: t.classes[whole].leaves})}
}

// join undoes a split, or puts known bytes together. Anything else is poison.
func (t *table) join(numeric string, bytes []bulk.Class) *transition {
	whole, codes := t.classes[bytes[0]].whole, []int64{}
	for k, b := range bytes {
		if c := t.classes[b]; c.whole != whole || c.numeric != numeric || c.place != int64(k) {
			whole = poison
		}
		if code, known := t.codeOf(syntax.ByteType, b); known {
			codes = append(codes, code)
		}
	}
	if len(codes) == len(bytes) {
		result := t.coded(numeric, machine.LittleEndian(codes))
		return &transition{result: result, value: t.valueOf(result), from: -1}
	} else if leaves := t.classes[whole].leaves; len(leaves) == 1 && len(bytes) > 1 {
		t.joinRisk = max(t.joinRisk, risk(leaves[0], leaves[0]))
	}
	return &transition{result: whole, joins: whole != poison && len(bytes) > 1}
}

// conclude finds the class of a term. Where several leaves count only through one polynomial, that takes their place.
func (w *working) conclude(tr *transition, value term.Term) {
	f := w.forms.Form(value)
	variables := w.forms.Variables(f)
	c := class{shape: shapeOf(w.forms, f, variables)}
	var leaves []term.Form
	for _, v := range variables {
		leaves = append(leaves, w.forms.Form(v))
	}
	if carrier := w.carrier(f); carrier != nil {
		if over, ok := w.over(carrier, f, c.shape, variables); ok && w.forms.Same(over.on(w.forms.Store, []term.Term{w.termOf(carrier)}), value) {
			c.shape, leaves = over, []term.Form{carrier}
		}
	}
	if len(leaves) > maxLeaves {
		panic(cannot("a value depends on over %d sums of data, through more than sums and products", maxLeaves))
	}
	for _, p := range leaves {
		c.leaves, tr.leaves = append(c.leaves, w.leafOf(p)), append(tr.leaves, w.polynomialOf(p))
	}
	tr.result = w.intern(c)
	tr.value = w.valueOf(tr.result)
	tr.findShortCut(w.field.number(exact.One))
}

func (w *working) termOf(p term.Form) term.Term {
	return shapeOf(w.forms, p, w.variables).on(w.forms.Store, w.variables)
}

// carrier gives the first polynomial in a form that has several variables, with no constant and no common factor; or nil.
func (w *working) carrier(f term.Form) term.Form {
	isPolynomial := true
	for _, s := range f {
		for _, a := range w.forms.Atoms(s) {
			if w.forms.Kind(a) == term.Plain {
				continue
			}
			isPolynomial = false
			for _, arg := range w.forms.Args(a) {
				if inner := w.carrier(arg); inner != nil {
					return inner
				}
			}
		}
	}
	varying := slices.DeleteFunc(slices.Clone(f), func(s term.Summand) bool { return len(w.forms.Atoms(s)) == 0 })
	if _, _, _, isLinear := varying.Linear(); !isPolynomial || isLinear || len(varying) == 0 {
		return nil
	}
	var content exact.Num
	for _, s := range varying {
		content = exact.Gcd(content, s.Factor)
	}
	return varying.Times(content.Inv())
}

// over guesses how a form comes of a carrier alone: as it does where one variable makes up all of the carrier.
func (w *working) over(carrier, f term.Form, s shape, variables []term.Term) (shape, bool) {
	if at := slices.IndexFunc(f, func(s term.Summand) bool { return len(w.forms.Atoms(s)) > 0 }); len(f[at:]) == len(carrier) {
		if factor, ok := f[at:].Ratio(carrier); ok {
			return shape{[]atom{{}}, append(shapeOf(w.forms, f[:at], nil).value, scaledLeaf(factor).value...)}, true
		}
	}
	at := slices.IndexFunc(carrier, func(s term.Summand) bool { return len(w.forms.Atoms(s)) == 1 })
	if at < 0 {
		return shape{}, false
	}
	own, leaves := w.forms.Any(w.leafOf(carrier).domain()), make([]term.Term, len(variables))
	leaves[slices.Index(variables, term.Term(w.forms.Atoms(carrier[at])[0]))] = w.forms.Apply(machine.Mul, own, w.forms.Const(carrier[at].Factor.Inv()))
	over := shapeOf(w.forms, w.forms.Form(s.on(w.forms.Store, leaves)), []term.Term{own})
	return over, len(over.atoms) > 0
}

func (w *working) leafOf(p term.Form) leaf {
	total := numberLeaf(exact.Num{})
	for _, s := range p {
		product := numberLeaf(s.Factor)
		for _, a := range w.forms.Atoms(s) {
			product = product.times(w.leaves[slices.Index(w.variables, term.Term(a))])
		}
		total = total.plus(product)
	}
	total.Interval, total.grid = w.forms.Bounds(p), w.forms.Grid(p)
	return total
}

func (w *working) polynomialOf(p term.Form) (all polynomial) {
	for _, s := range p {
		m := monomial{factor: w.field.number(s.Factor)}
		for _, a := range w.forms.Atoms(s) {
			m.leaves = append(m.leaves, slices.Index(w.variables, term.Term(a)))
		}
		all = append(all, m)
	}
	return all
}

// findShortCut sees whether the result's leaves are just those of one operand, or the sum of two.
func (tr *transition) findShortCut(one uint64) {
	is := func(m monomial, leaf int) bool { return m.factor == one && slices.Equal(m.leaves, []int{leaf}) }
	tr.adds = slices.Equal(tr.counts, []int{1, 1}) && len(tr.leaves) == 1 && len(tr.leaves[0]) == 2 && is(tr.leaves[0][0], 0) && is(tr.leaves[0][1], 1)
	first := 0
	for k, count := range tr.counts {
		same := count == len(tr.leaves) && count > 0
		for i, p := range tr.leaves {
			same = same && len(p) == 1 && is(p[0], first+i)
		}
		if first += count; same {
			tr.from = k
		}
	}
}
