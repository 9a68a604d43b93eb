package term

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/exact"
)

// shownParts is how many summands or arguments are printed at the top; fewer are, further in.
const shownParts = 3

// Print gives a form in the user's names, with long sums cut short.
func (n *Normalizer) Print(f Form) string { return n.print(f, shownParts) }

func (n *Normalizer) print(f Form, room int) string {
	if len(f) == 0 {
		return "0"
	}
	if forms := n.spread(f); len(forms) > 1 {
		return "max(" + n.printAll(forms, room) + ")"
	}
	if forms := n.spread(f.Times(exact.One.Neg())); len(forms) > 1 {
		for i := range forms {
			forms[i] = forms[i].Times(exact.One.Neg())
		}
		return "min(" + n.printAll(forms, room) + ")"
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

func (n *Normalizer) printAll(forms []Form, room int) string {
	if room <= 1 {
		return "..."
	}
	var parts []string
	for _, f := range forms[:min(len(forms), room+1)] {
		parts = append(parts, n.print(f, room-1))
	}
	if len(forms) > room+1 {
		parts = append(parts, "...")
	}
	return strings.Join(parts, ", ")
}

func (n *Normalizer) printSummand(s Summand, room int) string {
	var factors []string
	if s.monomial == 0 || s.Factor.Abs().Cmp(exact.One) != 0 {
		factors = append(factors, s.Factor.Abs().String())
	}
	for i, a := range n.atoms(s.monomial) {
		if i > room {
			factors = append(factors, "...")
			break
		}
		factors = append(factors, n.printAtom(a, room))
	}
	return strings.Join(factors, "*")
}

func (n *Normalizer) printAtom(a atom, room int) string {
	switch n.kind(a) {
	case variable:
		return n.Name(Term(a))
	case maximum:
		return "max(" + n.printAll(n.args(a), room) + ")"
	case isPositive:
		return "(" + n.printAll(n.args(a), room) + " > 0)"
	case isZero:
		return "(" + n.printAll(n.args(a), room) + " == 0)"
	}
	c := n.compounds[a-firstCompound]
	var bytes []string
	for i, arg := range c.args {
		text := n.printAll([]Form{arg}, room)
		if _, _, k, isSplit := n.Unsplit(c.tags[i]); isSplit {
			text = fmt.Sprintf("split(%s, %d)", text, k)
		}
		bytes = append(bytes, text)
	}
	if len(bytes) == 1 && kindOf(c.tags[0]) == splitByte {
		return bytes[0]
	}
	return "join(" + strings.Join(bytes, ", ") + ")"
}

// Variables lists the variables of a form, those inside its atoms included, in order.
func (n *Normalizer) Variables(f Form) (variables []Term) {
	n.walk(f, map[atom]bool{}, func(a atom) {
		if n.kind(a) == variable {
			variables = append(variables, Term(a))
		}
	})
	slices.Sort(variables)
	return variables
}

func (n *Normalizer) walk(f Form, seen map[atom]bool, visit func(atom)) {
	for _, s := range f {
		for _, a := range n.atoms(s.monomial) {
			if seen[a] {
				continue
			}
			seen[a] = true
			if visit(a); n.kind(a) != variable {
				for _, arg := range n.args(a) {
					n.walk(arg, seen, visit)
				}
			}
		}
	}
}
