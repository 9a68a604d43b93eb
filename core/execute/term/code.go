package term

import (
	"slices"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// only gives the atom that f is, if it is one.
func (f Form) only() (Atom, bool) {
	if len(f) != 1 || f[0].monomial == 0 || f[0].monomial>>32 != 0 || f[0].Factor != exact.One {
		return 0, false
	}
	return Atom(f[0].monomial), true
}

// valueOf is the value of a code, which lies in the range of its format's codes.
func (n *Normalizer) valueOf(f *hex.Format, code Form) Form {
	if f.Even() {
		return constant(f.Range.Lo).Plus(f.Step, n.remainder(code.Minus(constant(exact.Int(f.Lowest))), exact.Dyadic(1, f.Width)))
	} else if k, known := code.Constant(); known {
		bits, _ := k.Int64()
		return n.finite(machine.CodeValue(n.model, f.Name, bits&(1<<f.Width-1)))
	}
	if a, ok := code.only(); ok && n.Function(a) == (Function{Kind: CodeOf, Name: f.Name}) && n.isHeld(f, n.Args(a)[0]) {
		return n.Args(a)[0]
	}
	return n.intern(compound{Function{Kind: ValueOf, Name: f.Name}, []Form{code}, nil, f.Range, f.Grid})
}

func (n *Normalizer) finite(x exact.Num) Form {
	if x.IsInf() {
		panic(machine.Faultf(machine.Undecided, syntax.Span{}, "whether a value is %v depends on tensor data", x))
	}
	return constant(x)
}

// isHeld reports whether a value is what some cell of a format holds, and so has a code.
func (n *Normalizer) isHeld(f *hex.Format, value Form) bool {
	v, factor, offset, ok := value.Linear()
	return ok && slices.ContainsFunc(n.Variable(v).Domain.Holders, func(h precision.Holder) bool {
		return h.Format == f && h.Factor.Cmp(factor) == 0 && h.Offset.Cmp(offset) == 0
	})
}

// codeOf is the code of a value that has one.
func (n *Normalizer) codeOf(f *hex.Format, value Form) Form {
	if f.Even() {
		return n.remainder(constant(exact.Int(f.Lowest)).Plus(f.Step.Inv(), value.Minus(constant(f.Range.Lo))), exact.Dyadic(1, f.Width))
	}
	if x, known := value.Constant(); known {
		if code, has := f.Code(x); has {
			return constant(exact.Int(code))
		}
	}
	return n.intern(compound{Function{Kind: CodeOf, Name: f.Name}, []Form{value}, nil, exact.Interval{Hi: exact.Int(1<<f.Width - 1)}, exact.One})
}

// join is the value with some bytes, or with no numeric, the number that one byte is. Under the ideal
// meanings a value need have no code, so nothing is known of its bytes but that together they give it back.
func (n *Normalizer) join(j joint) Form {
	c := compound{Function: Function{Kind: Garbage, Name: j.numeric}, within: exact.Everything}
	whole, plain := j.numeric != "", true
	for k, b := range j.bytes[:j.count] {
		arg := constant(exact.Int(payload(b)))
		if kindOf(b) != literalByte {
			arg, plain = n.Form(payload(b)), false
		}
		c.args, c.tags = append(c.args, arg), append(c.tags, tag(b))
		whole = whole && tag(b) == n.splitTag(j.numeric, k) && arg.Equal(c.args[0])
	}
	if whole && (!n.InBits || n.model.Format(j.numeric).Even()) {
		return c.args[0]
	} else if !plain && !n.InBits {
		return n.intern(c)
	}
	var code Form
	for k, arg := range c.args {
		if numeric, of, place, isSplit := n.Unsplit(j.bytes[k]); isSplit {
			arg = n.remainder(n.floor(n.codeOfTerm(n.model.Format(numeric), of).Times(exact.Dyadic(1, -8*place))), exact.Int(256))
		}
		code = code.Plus(exact.Dyadic(1, 8*k), arg)
	}
	if j.numeric == "" {
		return code
	}
	return n.valueOf(n.model.Format(j.numeric), code)
}

// codeOfTerm is codeOf for a term, which may know which of two codes of its value it has.
func (n *Normalizer) codeOfTerm(f *hex.Format, t Term) Form {
	if f.Even() {
		return n.codeOf(f, n.Form(t))
	}
	return n.Form(n.Encode(f, t))
}
