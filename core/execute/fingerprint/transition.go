package fingerprint

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/execute/bulk"
	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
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
	defer func() {
		// Only a setting fails for all data. Any other fault may need values that the leaves never have together.
		switch r := recover().(type) {
		case nil:
		case *machine.Fault:
			if r.Kind != machine.Setting {
				r.Kind, r.Counters, r.When = machine.Unsupported, nil, machine.True
			}
			panic(r)
		default:
			panic(r)
		}
	}()
	key := fmt.Sprintln(op.Expr, op.Types, op.Result, integers, operands, op.Expr.Span())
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
		w.demandCodes(op, k, t.classes[operand], args[k])
	}
	if call != nil && call.Fn == "split" {
		return t.split(call.Type, operands[0], call.Args[1].(*syntax.IntLit).Value)
	}
	value := w.apply(op, append(args, integers[:len(op.Names)-op.Operands]...))
	if op.Result == hex.Byte {
		code, _ := w.forms.ByteCode(value) // it has no operand, or else has faulted
		return &transition{result: t.coded(syntax.ByteType, code), from: -1}
	}
	var result class
	if !t.inBits {
		result.held = w.held(op, integers, operands, w.forms.Form(value))
	} else if op.Fns(t.model) != nil && op.Result.IsCode() && t.model.Format(op.Result.Elem).Even() {
		result.typed = op.Result.Elem
	}
	w.conclude(tr, value, result)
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
func (w *working) demandCodes(op *bulk.Op, operand int, c class, value term.Term) {
	if t := op.Types[operand]; w.inBits && t.IsCode() && c.typed != t.Elem {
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
	}
	ideal := w.m.Function(op.Expr, op.Names, op.Types)(args...)
	if !byBits || w.isExact(op, args[op.Operands:]) {
		return ideal
	}
	w.m.InBits = func(*syntax.Fn) bool { return true }
	if bits := w.m.Function(op.Expr, op.Names, op.Types)(args...); !w.forms.Same(bits, ideal) {
		return bits
	}
	return ideal
}

// isExact reports whether a call's bits are shown to be its ideal meaning for all codes.
func (t *table) isExact(op *bulk.Op, integers []machine.Value) bool {
	key := fmt.Sprintln(op.Expr, op.Types, integers)
	if _, known := t.exact[key]; !known && !slices.ContainsFunc(op.Types[:op.Operands], func(operand hex.Type) bool { return !operand.IsCode() }) {
		w, args := t.newWorking(), []machine.Value{}
		for _, operand := range op.Types[:op.Operands] {
			args = append(args, w.forms.Any(precision.Of(t.model.Format(operand.Elem))))
		}
		t.exact[key], args = false, append(args, integers...)
		_ = w.m.Try(func() { // a fault leaves it not shown
			ideal := w.m.Function(op.Expr, op.Names, op.Types)(args...)
			w.m.InBits = func(*syntax.Fn) bool { return true }
			t.exact[key] = w.forms.Same(w.m.Function(op.Expr, op.Names, op.Types)(args...), ideal)
		})
	}
	return t.exact[key]
}

func (t *table) split(numeric string, whole bulk.Class, place int64) *transition {
	t.valuesOnly = t.valuesOnly || !t.model.Format(numeric).Even()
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
