package graph

import (
	"encoding/binary"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

// MaxSize bounds the elements of any tensor, even one whose numbers are never held.
const MaxSize = 1 << 40

// A Tensor is one whose numbers a file holds, or says where to find.
type Tensor struct {
	Name  string
	Type  Type
	Shape []int64

	source   message
	raw      []byte
	external map[string]string // nil if the numbers are in the file
	sparse   bool
	listed   []float64 // of a tensor that was not read: all its numbers, or the one that fills it
}

// Listed makes a tensor of the numbers given. A single one fills the shape.
func Listed(t Type, shape []int64, numbers ...float64) *Tensor {
	return &Tensor{Type: t, Shape: shape, listed: append([]float64{}, numbers...)}
}

// ParseTensor reads a file that is one tensor, such as input_0.pb.
func ParseTensor(path string, data []byte) (_ *Tensor, err error) {
	defer syntax.Catch(&err)
	return (&reader{path: path}).tensor(message{path: path, bytes: data}), nil
}

// numberFields are the fields that list a tensor's elements, and the kind of each.
var numberFields = [...]protowire.Type{
	4: protowire.Fixed32Type, 5: protowire.VarintType, 7: protowire.VarintType, 10: protowire.Fixed64Type, 11: protowire.VarintType,
}

// numberField is the one of them that a type uses.
func (t Type) numberField() protowire.Number {
	switch t {
	case Float32:
		return 4
	case Int64:
		return 7
	case Float64:
		return 10
	case Uint32, Uint64:
		return 11
	}
	return 5
}

func (r *reader) tensor(m message) *Tensor {
	t, place, isExternal := &Tensor{source: m}, map[string]string{}, false
	var listed [len(numberFields)]int64
	for f := range m.fields() {
		switch f.number {
		case 4, 5, 7, 10, 11:
			listed[f.number] += f.length(numberFields[f.number])
			continue
		case 1:
			for size := range f.repeated(protowire.VarintType) {
				r.checkRank(len(t.Shape), t.Name)
				t.Shape = append(t.Shape, int64(size))
			}
		case 2:
			t.Type = Type(f.integer())
		case 8:
			t.Name = f.text()
		case 9:
			t.raw = f.message().bytes
		case 13:
			key, value := r.entry(f.message())
			place[key] = value
		case 14:
			isExternal = f.integer() == 1
		}
		r.count()
	}
	count, ok := array.Count(t.Shape, MaxSize)
	has, unit := listed[t.Type.numberField()], "numbers"
	if len(t.raw) > 0 {
		has, unit, count = int64(len(t.raw)), "bytes", count*int64(layouts[t.Type].bytes)
	}
	switch {
	case !ok:
		panic(m.damaged("the tensor %s has the shape %s", Quote(t.Name), array.Brackets(t.Shape)))
	case isExternal:
		t.external = place
	case t.Type.Known() && has != count:
		panic(m.damaged("the tensor %s has %d %s, but its shape %s takes %d", Quote(t.Name), has, unit, array.Brackets(t.Shape), count))
	}
	return t
}

// length counts the numbers of a repeated field without decoding them.
func (f field) length(kind protowire.Type) (count int64) {
	switch {
	case f.kind == kind:
		return 1
	case kind == protowire.Fixed32Type:
		return int64(len(f.message().bytes)+3) / 4
	case kind == protowire.Fixed64Type:
		return int64(len(f.message().bytes)+7) / 8
	}
	for _, b := range f.message().bytes {
		count += int64(^b >> 7)
	}
	return count
}

func (r *reader) entry(m message) (key, value string) {
	for f := range r.each(m) {
		switch f.number {
		case 1:
			key = f.text()
		case 2:
			value = f.text()
		}
	}
	return key, value
}

// sparse reads the name, the type and the shape of a sparse weight, which is all that a spec needs.
func (r *reader) sparse(m message) *Tensor {
	t := &Tensor{source: m, sparse: true}
	for f := range r.each(m) {
		switch f.number {
		case 1:
			values := r.tensor(f.message())
			t.Name, t.Type = values.Name, values.Type
		case 3:
			for size := range f.repeated(protowire.VarintType) {
				r.checkRank(len(t.Shape), t.Name)
				t.Shape = append(t.Shape, int64(size))
			}
		}
	}
	if _, ok := array.Count(t.Shape, MaxSize); !ok {
		panic(m.damaged("the tensor %s has the shape %s", Quote(t.Name), array.Brackets(t.Shape)))
	}
	return t
}

// Array decodes the numbers. An error is a clause about "it", for the caller to say which tensor that is.
func (t *Tensor) Array() (_ *array.Array, err error) {
	defer syntax.Catch(&err)
	count, fits := array.Count(t.Shape, array.MaxElements)
	raw := t.raw
	switch {
	case !t.Type.Known():
		return nil, syntax.Errorf(syntax.Span{}, "its elements have the type %v", t.Type)
	case t.sparse:
		return nil, syntax.Errorf(syntax.Span{}, "it is stored as a sparse tensor")
	case !fits:
		return nil, syntax.Errorf(syntax.Span{}, "it has over %d elements", array.MaxElements)
	case len(t.listed) == 1:
		return &array.Array{Shape: t.Shape, Numbers: slices.Repeat(t.listed, int(count))}, nil
	case t.listed != nil:
		return &array.Array{Shape: t.Shape, Numbers: t.listed}, nil
	case t.external != nil:
		if raw, err = t.readExternal(count * int64(layouts[t.Type].bytes)); err != nil {
			return nil, err
		}
	}
	a := &array.Array{Shape: t.Shape, Numbers: make([]float64, 0, count)}
	for bytes := range slices.Chunk(raw, layouts[t.Type].bytes) {
		var element [8]byte
		copy(element[:], bytes)
		a.Numbers = append(a.Numbers, t.Type.number(binary.LittleEndian.Uint64(element[:])))
	}
	if len(raw) > 0 || t.external != nil {
		return a, nil
	}
	for f := range t.source.fields() {
		if f.number == t.Type.numberField() {
			for bits := range f.repeated(numberFields[f.number]) {
				a.Numbers = append(a.Numbers, t.Type.number(bits))
			}
		}
	}
	return a, nil
}
