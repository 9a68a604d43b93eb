package onnx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// lineWidth is where a spec is broken, if it can be.
const lineWidth = 100

// An axis is a counter and its bound.
type axis struct {
	name string
	size Poly
}

func (a axis) index() Poly { return variable(a.name) }

func (n *node) counter(name string, size Poly) axis { return axis{n.im.names.local(name), size} }

// counters names the axes of a shape: those of an image if it has four, and else i, j, k.
func (n *node) counters(shape []Poly) []axis {
	switch len(shape) {
	case 1, 2, 3:
		return n.named(shape, "i", "j", "k")
	case 4:
		return n.named(shape, "n", "c", "row", "col")
	}
	return n.numbered(shape, "i")
}

func (n *node) named(shape []Poly, names ...string) (axes []axis) {
	for i, size := range shape {
		axes = append(axes, n.counter(names[i], size))
	}
	return axes
}

func (n *node) numbered(shape []Poly, stem string) (axes []axis) {
	for i, size := range shape {
		axes = append(axes, n.counter(fmt.Sprint(stem, i), size))
	}
	return axes
}

// again gives new counters for some of the axes, to loop over them inside a map. It also gives
// all the axes with those in place.
func (n *node) again(axes []axis, which []int) (inner, all []axis) {
	all = slices.Clone(axes)
	for _, i := range which {
		all[i] = n.counter(axes[i].name+"'", axes[i].size)
		inner = append(inner, all[i])
	}
	return inner, all
}

// span lists the numbers from first up to end.
func span(first, end int) (list []int) {
	for i := first; i < end; i++ {
		list = append(list, i)
	}
	return list
}

func indexOf(axes []axis) (index []Poly) {
	for _, a := range axes {
		index = append(index, a.index())
	}
	return index
}

func sizesOf(axes []axis) (shape []Poly) {
	for _, a := range axes {
		shape = append(shape, a.size)
	}
	return shape
}

func binders(axes []axis) string {
	var texts []string
	for _, a := range axes {
		texts = append(texts, fmt.Sprintf("%s < %v", a.name, a.size))
	}
	return strings.Join(texts, ", ")
}

// below puts a text on new lines, one step in.
func below(text string) string { return strings.ReplaceAll("\n"+text, "\n", "\n  ") }

// follow puts a body after its head, on the same line if both are short.
func follow(head, body string) string {
	if len(head)+len(body) > lineWidth-20 || strings.Contains(body, "\n") {
		return head + below(body)
	}
	return head + " " + body
}

// sumOver reaches as far right as it can, so it needs brackets before an operator.
func sumOver(axes []axis, body string) string {
	if len(axes) == 0 {
		return body
	}
	return follow("sum "+binders(axes)+":", body)
}

func meanOver(axes []axis, body string) string {
	return fmt.Sprintf("(%s) / %s", sumOver(axes, body), product(sizesOf(axes)).divisor())
}

// reduceOver passes one accumulator through a nest of loops, of which there must be one.
func reduceOver(axes []axis, accumulator, first, body string) string {
	var heads []string
	for _, a := range axes {
		heads, first = append(heads, fmt.Sprintf("reduce %s (%s = %s):", binders([]axis{a}), accumulator, first)), accumulator
	}
	return follow(strings.Join(heads, " "), body)
}

// maxIntegerNest bounds a nest of reduces over integers, since checking each takes twice as long as the one inside it.
const maxIntegerNest = 6

// maxOver is the greatest element among those that meet the conditions.
func (n *node) maxOver(axes []axis, elem graph.Type, conditions []string, element string) string {
	if len(axes) == 0 {
		return element
	}
	if !elem.IsFloat() && len(axes) > maxIntegerNest {
		panic(n.unsupported("it takes the maximum of integers over more than %d axes", maxIntegerNest))
	}
	// An integer starts at its type's least value, since -inf would make the maximum a real.
	least, m := "-inf", n.im.names.local("m")
	if bound, _, ok := elem.Range(); ok || elem == graph.Uint64 {
		least = fmt.Sprint(bound)
	} else if elem == graph.Int64 {
		least = "floor(-pow2(63))"
	}
	return reduceOver(axes, m, least, guarded(conditions, fmt.Sprintf("max(%s, %s)", m, element), m))
}

func guarded(conditions []string, then, otherwise string) string {
	if len(conditions) == 0 {
		return then
	}
	test, gap := strings.Join(conditions, " && "), " "
	if len(test)+len(then)+len(otherwise) > lineWidth-35 {
		gap = "\n"
	}
	return "if " + test + gap + "then " + then + gap + "else " + otherwise
}

// inside says that an index is from 0 up to a size, leaving out a side that it cannot cross.
func inside(index, size Poly, mayBeLow, mayBeHigh bool) []string {
	switch {
	case mayBeLow && mayBeHigh:
		return []string{fmt.Sprintf("0 <= %v < %v", index, size)}
	case mayBeLow:
		return []string{fmt.Sprintf("0 <= %v", index)}
	case mayBeHigh:
		return []string{fmt.Sprintf("%v < %v", index, size)}
	}
	return nil
}

// wrapped brings an integer back into its type. One of 64 bits is left alone: Hex has no literal for its modulus.
func wrapped(elem graph.Type, value string) string {
	least, greatest, ok := elem.Range()
	switch {
	case !ok:
		return value
	case least == 0:
		return fmt.Sprintf("(%s) %% %d", value, greatest+1)
	}
	return fmt.Sprintf("(%d + %s) %% %d - %[1]d", -least, value, greatest-least+1)
}

// quotient divides two terms. ONNX rounds integers toward 0, and Hex rounds down.
func quotient(elem graph.Type, x, y string) string {
	if elem.IsFloat() || !elem.Signed() {
		return x + " / " + y
	}
	return fmt.Sprintf("(if (%s < 0) == (%s < 0) then 1 else -1) * (abs(%[1]s) / abs(%[2]s))", x, y)
}
