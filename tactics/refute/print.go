package refute

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/term"
	"github.com/bolt-prover/bolt/core/lang/exact"
)

// shownParts is how many summands or arguments are printed at the top; fewer are, further in.
const shownParts = 3

// Print gives a form in the user's names, with long sums cut short.
func (n forms) Print(f term.Form) string { return n.print(f, shownParts) }

func (n forms) print(f term.Form, room int) string {
	if len(f) == 0 {
		return "0"
	}
	if forms := n.Spread(f); len(forms) > 1 {
		return "max(" + n.printAll(constantLast(forms), room) + ")"
	}
	if forms := n.Spread(f.Times(exact.One.Neg())); len(forms) > 1 {
		for i := range forms {
			forms[i] = forms[i].Times(exact.One.Neg())
		}
		return "min(" + n.printAll(constantLast(forms), room) + ")"
	}
	if inner, bits := n.unwrapped(f); inner != nil {
		return fmt.Sprintf("wrap%d(%s)", bits, n.print(inner, room))
	}
	var text strings.Builder
	for i, s := range f {
		if len(f) > room+1 && i >= room-1 && i < len(f)-1 {
			if i == room-1 {
				text.WriteString(" + ...")
			}
			continue
		}
		text.WriteString([]string{" - ", "", " + "}[s.Factor.Sign()+1] + n.printSummand(s, room))
	}
	if len(f) > room+1 {
		fmt.Fprintf(&text, " (%d terms)", len(f))
	}
	if rest, negative := strings.CutPrefix(text.String(), " - "); negative {
		return "-" + rest
	}
	return strings.TrimPrefix(text.String(), " + ")
}

// unwrapped reads f as x - 2^bits * floor(x / 2^bits + 1/2), which is x in two's complement, or gives nil.
func (n forms) unwrapped(f term.Form) (x term.Form, bits int) {
	for i, s := range f {
		odd, bits, isSmall := s.Factor.Parts()
		if atoms := n.Atoms(s); isSmall && odd == -1 && bits > 0 && len(atoms) == 1 && n.Kind(atoms[0]) == term.Floor {
			x = slices.Delete(slices.Clone(f), i, i+1)
			if gap, isConstant := n.Args(atoms[0])[0].Minus(x.Times(exact.Dyadic(1, -bits))).Constant(); isConstant && gap == exact.Dyadic(1, -1) {
				return x, bits
			}
		}
	}
	return nil, 0
}

// constantLast puts a limit where a clip has it.
func constantLast(forms []term.Form) []term.Form {
	if _, isConstant := forms[0].Constant(); isConstant {
		return append(forms[1:], forms[0])
	}
	return forms
}

func (n forms) printAll(forms []term.Form, room int) string {
	if room <= 1 {
		return "..."
	}
	var parts []string
	for _, f := range forms[:min(len(forms), room+1)] {
		if len(forms) == 2 && len(forms[1]) <= 1 && len(n.Variables(forms[1])) == 0 || len(forms) == 1 && len(f) <= 2 { // a clip or a shift costs no room
			parts = append(parts, n.print(f, room))
		} else {
			parts = append(parts, n.print(f, room-1))
		}
	}
	if len(forms) > room+1 {
		parts = append(parts, "...")
	}
	return strings.Join(parts, ", ")
}

func (n forms) printSummand(s term.Summand, room int) string {
	var factors []string
	if len(n.Atoms(s)) == 0 || s.Factor.Abs().Cmp(exact.One) != 0 {
		factors = append(factors, s.Factor.Abs().String())
	}
	for i, a := range n.Atoms(s) {
		if i > room {
			factors = append(factors, "...")
			break
		}
		factors = append(factors, n.printAtom(a, room))
	}
	return strings.Join(factors, "*")
}

func (n forms) printAtom(a term.Atom, room int) string {
	switch n.Kind(a) {
	case term.Plain:
		return n.Name(term.Term(a))
	case term.Maximum:
		return "max(" + n.printAll(n.Args(a), room) + ")"
	case term.IsPositive:
		return "(" + n.printAll(n.Args(a), room) + " > 0)"
	case term.IsZero:
		return "(" + n.printAll(n.Args(a), room) + " == 0)"
	case term.Inverse:
		return "1/(" + n.printAll(n.Args(a), room) + ")"
	case term.Garbage:
	default:
		return name(n.Function(a)) + "(" + n.printAll(n.Args(a), room) + ")"
	}
	var bytes []string
	for i, arg := range n.Args(a) {
		text := n.printAll([]term.Form{arg}, room)
		if _, _, k, isSplit := n.Unsplit(n.Bytes(a)[i]); isSplit {
			text = fmt.Sprintf("split(%s, %d)", text, k)
		}
		bytes = append(bytes, text)
	}
	if _, _, _, isSplit := n.Unsplit(n.Bytes(a)[0]); len(bytes) == 1 && isSplit {
		return bytes[0]
	}
	return "join(" + strings.Join(bytes, ", ") + ")"
}

func name(f term.Function) string {
	if f.Kind == term.Curve {
		return f.Op.Curve().Name
	}
	return cmp.Or(map[term.Kind]string{term.Choice: "ite", term.Floor: "floor", term.CodeOf: "code"}[f.Kind],
		map[machine.Op]string{machine.BitAnd: "bitand", machine.BitLen: "bitlen", machine.Pow2: "pow2"}[f.Op], f.Name)
}

// cores takes off both forms the roundings, clips and wraps that they share, to leave the sums that differ.
func (n forms) cores(f, g term.Form) (term.Form, term.Form) {
	if x, bits := n.unwrapped(f); x != nil {
		if y, same := n.unwrapped(g); y != nil && same == bits {
			return n.cores(x, y)
		}
	}
	mine, theirs := f.Without(g), g.Without(f)
	if len(mine) != 1 || len(theirs) != 1 || len(n.Atoms(mine[0])) != 1 || len(n.Atoms(theirs[0])) != 1 || mine[0].Factor != theirs[0].Factor {
		return f, g
	}
	a, b := n.Atoms(mine[0])[0], n.Atoms(theirs[0])[0]
	if n.Kind(a) == term.Plain || n.Kind(b) == term.Plain || n.Function(a) != n.Function(b) || len(n.Args(a)) != len(n.Args(b)) {
		return f, g
	}
	var differing [][2]term.Form
	for i, arg := range n.Args(a) {
		if !arg.Equal(n.Args(b)[i]) {
			differing = append(differing, [2]term.Form{arg, n.Args(b)[i]})
		}
	}
	if len(differing) != 1 {
		return f, g
	}
	return n.cores(differing[0][0], differing[0][1])
}
