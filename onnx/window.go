package onnx

import (
	"slices"

	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// A slide is how a kernel moves along one axis of an image.
type slide struct {
	input, kernel, stride, dilation int64
	before, after                   int64 // padding
	output                          int64
}

// reach is the distance from the kernel's first element to its last, both included.
func (s slide) reach() int64 { return num(s.kernel-1).scaled(s.dilation).constant + 1 }

// A window has a slide for each axis after the batch and the channels, with counters for the output and the kernel.
type window struct {
	slides      []slide
	places, tap []axis
}

// perAxis reads an attribute that has a number for each axis. If it is absent, they are all the least allowed.
func (n *node) perAxis(name string, count int, least int64) []int64 {
	list := n.integers(name)
	if list == nil {
		return slices.Repeat([]int64{least}, count)
	}
	n.need(len(list) == count, "its %s must have %d numbers", name, count)
	if slices.Min(list) < least || slices.Max(list) > graph.MaxSize {
		panic(n.refuse("its %s cannot be %s", name, array.Brackets(list)))
	}
	return list
}

// slides reads the attributes that convolutions and pools share. The weights are nil for a pool.
func (n *node) slides(x, weights *operand) (slides []slide, autoPad string) {
	n.need(x.rank() >= 3, "its input needs a batch, channels and at least one more axis")
	count, stated := x.rank()-2, n.integers("kernel_shape") != nil
	n.need(weights != nil || stated, "it needs the attribute kernel_shape")
	n.need(weights == nil || weights.rank() == x.rank(), "its weights must have as many axes as its input")
	kernel, strides, dilations := n.perAxis("kernel_shape", count, 1), n.perAxis("strides", count, 1), n.perAxis("dilations", count, 1)
	pads, autoPad := n.perAxis("pads", 2*count, 0), n.word("auto_pad", "NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER")
	if autoPad != "NOTSET" && slices.Max(pads) > 0 {
		panic(n.refuse("it has both pads and auto_pad"))
	}
	for i := range count {
		if weights != nil {
			size := n.fixed(weights.Shape[2+i])
			n.need(size > 0 && (!stated || size == kernel[i]), "its weights do not fit its kernel")
			kernel[i] = size
		}
		slides = append(slides, slide{input: n.fixed(x.Shape[2+i]), kernel: kernel[i], stride: strides[i], dilation: dilations[i], before: pads[i], after: pads[count+i]})
	}
	return slides, autoPad
}

// share divides padding between the two ends. SAME_UPPER puts the odd one at the far end.
func (s *slide) share(total int64, autoPad string) {
	if s.before = total - total/2; autoPad == "SAME_UPPER" {
		s.before = total / 2
	}
	s.after = total - s.before
}

func (n *node) slidingWindow(x, weights *operand, roundUp bool) window {
	slides, autoPad := n.slides(x, weights)
	for i := range slides {
		s := &slides[i]
		if autoPad == "SAME_UPPER" || autoPad == "SAME_LOWER" {
			s.share(max((s.input-1)/s.stride*s.stride+s.reach()-s.input, 0), autoPad)
		}
		room := s.before + s.input + s.after - s.reach()
		// Rounding up adds a window only if that starts before the padding at the far end.
		if roundUp && autoPad == "NOTSET" && room%s.stride != 0 {
			if next := (room + s.stride - 1) / s.stride * s.stride; next < s.before+s.input && room > -s.stride {
				room = next
			}
		}
		n.need(room >= 0 && s.input > 0, "its kernel is larger than its padded input")
		s.output = room/s.stride + 1
	}
	return n.window(slides)
}

func (n *node) window(slides []slide) window {
	var outputs, kernel []Poly
	for _, s := range slides {
		outputs, kernel = append(outputs, num(s.output)), append(kernel, num(s.kernel))
	}
	if count := len(slides); count <= 3 {
		return window{slides, n.named(outputs, []string{"dep", "row", "col"}[3-count:]...), n.named(kernel, []string{"kd", "kr", "kc"}[3-count:]...)}
	}
	return window{slides, n.numbered(outputs, "p"), n.numbered(kernel, "k")}
}

// position is where in the input the kernel's current element lies. It may be in the padding.
func (w window) position() (index []Poly) {
	for i, s := range w.slides {
		index = append(index, w.places[i].index().scaled(s.stride).plus(w.tap[i].index().scaled(s.dilation)).shifted(-s.before))
	}
	return index
}

// last is the greatest position.
func (s slide) last() int64 { return (s.output-1)*s.stride + s.reach() - 1 - s.before }

// inImage has the conditions for the position to be no padding.
func (w window) inImage() (conditions []string) {
	for i, at := range w.position() {
		s := w.slides[i]
		conditions = append(conditions, inside(at, num(s.input), s.before > 0, s.last() >= s.input)...)
	}
	return conditions
}

// inPadded has those for it to be in the image or its padding, which only rounding up can break.
func (w window) inPadded() (conditions []string) {
	for i, at := range w.position() {
		s := w.slides[i]
		conditions = append(conditions, inside(at, num(s.input+s.after), false, s.last() >= s.input+s.after)...)
	}
	return conditions
}
