package onnx

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// An operand is a tensor as one node uses it.
type operand struct {
	*Tensor
	node *node
	role string // ends its name, if this node is the first to use it
	// literal, if not empty, is its one value, which the spec has in place of an input.
	literal string
}

// optional gives nil for an input that is left out.
func (n *node) optional(i int, role string) *operand {
	if n.operandsRead = max(n.operandsRead, i+1); i >= len(n.source.Inputs) || n.source.Inputs[i] == "" {
		return nil
	}
	t := n.im.tensor(n.source.Inputs[i])
	if !t.Type.Known() {
		panic(n.im.unknownType(t))
	}
	return &operand{Tensor: t, node: n, role: role}
}

func (n *node) operand(i int, role string) *operand {
	x := n.optional(i, role)
	if x == nil {
		panic(n.refuse("it lacks its input %d, counting from 0", i))
	}
	return x
}

// maxOperands keeps a sum or a chain of ifs inside Hex's limit on nesting.
const maxOperands = 256

func (n *node) allOperands() []*operand {
	if len(n.source.Inputs) > maxOperands {
		panic(n.unsupported("it has over %d inputs", maxOperands))
	}
	all := []*operand{n.operand(0, "x")}
	for i := 1; i < len(n.source.Inputs); i++ {
		all = append(all, n.operand(i, fmt.Sprint("x", i)))
	}
	return all
}

// A class is the types that an operator takes.
type class struct {
	name string
	has  func(graph.Type) bool
}

var (
	anyType  = class{"any type", graph.Type.Known}
	floats   = class{"floats", graph.Type.IsFloat}
	numbers  = class{"numbers", func(t graph.Type) bool { return t != graph.Bool }}
	integers = class{"integers", func(t graph.Type) bool { return t != graph.Bool && !t.IsFloat() }}
	bytes    = class{"int8 or uint8", func(t graph.Type) bool { return t == graph.Int8 || t == graph.Uint8 }}
)

// typeOf gives the one type of some operands, of which all but the first may be absent.
func (n *node) typeOf(c class, operands ...*operand) graph.Type {
	for _, x := range operands {
		if x != nil && !c.has(x.Type) {
			panic(n.unsupported("%s is %v, where Bolt takes %s", graph.Quote(x.ONNX), x.Type, c.name))
		} else if first := operands[0]; x != nil && x.Type != first.Type {
			panic(n.refuse("%s is %v, but %s is %v", graph.Quote(first.ONNX), first.Type, graph.Quote(x.ONNX), x.Type))
		}
	}
	return operands[0].Type
}

func (x *operand) rank() int { return len(x.Shape) }

func (x *operand) isSingle() bool {
	return !slices.ContainsFunc(x.Shape, func(size Poly) bool { return !size.is(1) })
}

// at reads an element. A weight is declared when it is first read.
func (x *operand) at(index ...Poly) string {
	if x.literal != "" {
		return x.literal
	}
	n := x.node
	if x.Name == "" {
		n.declarations += n.im.declare(x.Tensor, n.im.names.forTensor(x.ONNX, n.name(x.role)))
	}
	if !slices.Contains(n.definition.Reads, x.Tensor) {
		n.definition.Reads = append(n.definition.Reads, x.Tensor)
	}
	if len(index) == 0 {
		return x.Name
	}
	return x.Name + brackets(index)
}

// broadcast reads the element that stands for one of a larger shape, whose last axes are its own.
func (x *operand) broadcast(to []axis) string {
	x.node.need(x.rank() <= len(to), "%s has too many axes", graph.Quote(x.ONNX))
	return x.at(x.node.broadcastIndex(x.Shape, to)...)
}

func (n *node) broadcastIndex(shape []Poly, to []axis) []Poly {
	index := make([]Poly, len(shape))
	for i, a := range to[len(to)-len(shape):] {
		if shape[i].equals(a.size) {
			index[i] = a.index()
		} else {
			n.need(shape[i].is(1), "the size %v does not broadcast to %v", shape[i], a.size)
		}
	}
	return index
}

// along reads an operand that has one value, or one for each index of an axis.
func (x *operand) along(a axis) string {
	if x.isSingle() {
		return x.only()
	}
	x.node.need(x.rank() == 1 && x.Shape[0].equals(a.size), "%s must have 1 or %v elements", graph.Quote(x.ONNX), a.size)
	return x.at(a.index())
}

// only reads a bound, a scale or the like. If the file has its value, that stays a constant.
func (x *operand) only() string {
	x.node.need(x.isSingle(), "%s must have one element", graph.Quote(x.ONNX))
	x.inline()
	return x.at(make([]Poly, x.rank())...)
}

// inline makes a literal of a weight that is one number, if that is at hand.
func (x *operand) inline() {
	if x.Stored == nil || !x.isSingle() {
		return
	}
	if a, err := x.value(); err == nil {
		x.literal = x.node.literal(x.Type, a.Numbers[0], x.role)
	}
}

func (x *operand) value() (*array.Array, error) {
	if given := x.node.im.options.Given[x.ONNX]; given != nil && x.Maker == nil {
		return given, nil
	} else if x.Stored != nil {
		return x.Stored.Array()
	} else if x.Maker != nil {
		return nil, fmt.Errorf("it is computed, by %v", x.Maker.Node)
	}
	return nil, errors.New("it is an input of the graph")
}

// settings reads an operand that is a shape, some axes or the like, and gives nil if it is left out.
func (n *node) settings(i int) []int64 {
	x := n.optional(i, "")
	if x == nil {
		return nil
	}
	count := n.fixed(product(x.Shape))
	n.need(x.rank() <= 1 && count <= 2*array.MaxRank && !x.Type.IsFloat(), "%s must be a short list of integers", graph.Quote(x.ONNX))
	a, err := x.value()
	if err != nil {
		help := "give its value with --inputs"
		if x.Maker != nil {
			help = "fold the graph's constants, or give it a value with --from and --inputs"
		}
		panic(n.refuse("it needs the value of %s, but %v", graph.Quote(x.ONNX), err).WithHelp("%s", help))
	}
	list := []int64{}
	for _, number := range a.Numbers {
		if number != math.Floor(number) {
			panic(n.refuse("%s is given %v, which is no integer", graph.Quote(x.ONNX), number).WithHelp("give it integers"))
		}
		list = append(list, int64(max(-array.ExactBelow, min(number, array.ExactBelow)))) // past any size, as a Slice's ends often are
	}
	return list
}

// listOf reads what was an attribute until some opset, and has been an operand since.
func (n *node) listOf(attribute string, until int64, operand int) []int64 {
	if n.opset < until {
		return n.integers(attribute)
	}
	return n.settings(operand)
}

// maxDecimals is how many places a literal may have.
const maxDecimals = 12

// literal spells a number exactly. A float such as 0.1 takes many digits, so it gets a name.
func (n *node) literal(elem graph.Type, x float64, role string) string {
	switch {
	case math.IsNaN(x):
		panic(n.unsupported("its %s is not a number", role))
	case !elem.IsFloat() && (x != math.Floor(x) || math.Abs(x) >= array.ExactBelow):
		panic(n.unsupported("its %s is %v, which is no integer below 2^53", role, x))
	case !elem.IsFloat():
		return fmt.Sprint(int64(x))
	case math.IsInf(x, 0):
		return strings.TrimPrefix(strings.ToLower(fmt.Sprint(x)), "+")
	}
	exact := new(big.Rat).SetFloat64(x)
	if places, _ := exact.FloatPrec(); places <= maxDecimals && math.Abs(x) < 1e12 {
		return exact.FloatString(max(places, 1))
	}
	if n.im.constants[x] == "" {
		fraction, exponent := math.Frexp(x)
		whole, width := int64(math.Ldexp(fraction, 53)), 64
		zeros := bits.TrailingZeros64(uint64(whole))
		if float64(float32(x)) == x {
			width = 32
		}
		n.im.constants[x] = n.im.names.claim(n.name(role))
		n.declarations += fmt.Sprintf("deriving %s = %d * pow2(%d)  // the float%d %s\n",
			n.im.constants[x], whole>>zeros, exponent-53+zeros, width, strconv.FormatFloat(x, 'g', -1, width))
	}
	return n.im.constants[x]
}

// real spells a float attribute.
func (n *node) real(name string, otherwise float32) string {
	return n.literal(graph.Float32, n.float(name, otherwise), name)
}
