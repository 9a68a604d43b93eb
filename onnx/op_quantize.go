package onnx

import (
	"fmt"
	"math"
	"strings"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// A quantization says that codes stand for (code - zero) * scale.
type quantization struct{ codes, scale, zero *operand }

// quantization reads a scale and the zero point after it.
func (n *node) quantization(first int, role string) quantization {
	q := quantization{scale: n.operand(first, role+"_scale"), zero: n.operand(first+1, role+"_zero")}
	n.typeOf(floats, q.scale)
	n.typeOf(bytes, q.zero)
	return q
}

// quantized reads codes, and then their quantization.
func (n *node) quantized(first int, role string) quantization {
	q := n.quantization(first+1, role)
	q.codes = n.operand(first, role)
	n.typeOf(bytes, q.codes, q.zero)
	return q
}

// centred takes a zero point from a code, giving a factor.
func centred(code, zero string) string {
	if zero == "0" {
		return code
	} else if size, isNegative := strings.CutPrefix(zero, "-"); isNegative {
		return "(" + code + " + " + size + ")"
	}
	return "(" + code + " - " + zero + ")"
}

// encoded is the code nearest to a value in steps, or else the end of the type.
func encoded(elem graph.Type, steps, zero string) string {
	code := "round(" + steps + ")"
	if size, isNegative := strings.CutPrefix(zero, "-"); isNegative {
		code += " - " + size
	} else if zero != "0" {
		code += " + " + zero
	}
	least, greatest, _ := elem.Range()
	return fmt.Sprintf("clamp(%s, %d, %d)", code, least, greatest)
}

// accumulated wraps a sum of products of bytes to 32 bits, unless it has too few terms to need that.
func accumulated(total string, over []axis) string {
	if terms, isFixed := product(sizesOf(over)).Fixed(); isFixed && terms <= math.MaxInt32/(255*255) {
		return total
	}
	return wrapped(graph.Int32, total)
}

// requantize defines the codes for a sum of products, given the scales of the two factors.
func (n *node) requantize(y quantization, over []axis, total, leftScale, rightScale string) {
	name := n.im.names.local("total")
	steps := fmt.Sprintf("%s * %s * %s / %s", name, leftScale, rightScale, y.scale.only())
	n.result(y.zero.Type, over, fmt.Sprintf("let %s = %s in\n%s", name, total, encoded(y.zero.Type, steps, y.zero.only())))
}

// scaleAndZero reads those of QuantizeLinear and DequantizeLinear, which may differ along one axis.
func (n *node) scaleAndZero(over []axis, zeroPoint *operand) (scale, zero string) {
	scales, number := n.operand(1, "scale"), n.integer("axis", 1)
	n.typeOf(floats, scales)
	var along axis
	if !scales.isSingle() || zeroPoint != nil && !zeroPoint.isSingle() {
		along = over[n.axis(number, len(over))]
	}
	if scale, zero = scales.along(along), "0"; zeroPoint != nil {
		zero = zeroPoint.along(along)
	}
	return scale, zero
}

func quantizeLinear(n *node) {
	x, zeroPoint, elem := n.operand(0, "x"), n.optional(2, "zero"), graph.Uint8
	if n.typeOf(numbers, x); zeroPoint != nil {
		elem = n.typeOf(bytes, zeroPoint)
	}
	n.flag("saturate", 1) // it is about float8 alone
	over := n.counters(x.Shape)
	scale, zero := n.scaleAndZero(over, zeroPoint)
	n.result(elem, over, encoded(elem, x.broadcast(over)+" / "+scale, zero))
}

func dequantizeLinear(n *node) {
	x, zeroPoint := n.operand(0, "x"), n.optional(2, "zero")
	n.typeOf(integers, x, zeroPoint)
	over := n.counters(x.Shape)
	scale, zero := n.scaleAndZero(over, zeroPoint)
	n.result(n.operand(1, "").Type, over, centred(x.broadcast(over), zero)+" * "+scale)
}
