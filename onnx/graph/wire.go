package graph

import (
	"fmt"
	"iter"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A message is a stretch of a file that holds protobuf fields.
type message struct {
	path   string
	offset int // in the file
	bytes  []byte
}

// A field has bits if it is a number, and else a body.
type field struct {
	number protowire.Number
	kind   protowire.Type
	bits   uint64
	body   message
}

func (m message) damaged(format string, args ...any) *syntax.Error {
	return syntax.Errorf(syntax.Span{}, "%s is damaged, or is not ONNX: at byte %d, %s", m.path, m.offset, fmt.Sprintf(format, args...)).
		WithHelp("copy or export it again, in ONNX's binary form")
}

func (m message) after(n int) message { return message{m.path, m.offset + n, m.bytes[n:]} }

// fields panics with a *syntax.Error at the first that is malformed.
func (m message) fields() iter.Seq[field] {
	return func(yield func(field) bool) {
		for rest := m; len(rest.bytes) > 0; {
			number, kind, n := protowire.ConsumeTag(rest.bytes)
			if n < 0 {
				panic(rest.damaged("no field starts"))
			}
			var f field
			if f, rest = rest.after(n).value(number, kind); !yield(f) {
				return
			}
		}
	}
}

// value reads what follows a field's tag.
func (m message) value(number protowire.Number, kind protowire.Type) (field, message) {
	f, n := field{number: number, kind: kind, body: message{m.path, m.offset, nil}}, 0
	switch kind {
	case protowire.VarintType:
		f.bits, n = protowire.ConsumeVarint(m.bytes)
	case protowire.Fixed64Type:
		f.bits, n = protowire.ConsumeFixed64(m.bytes)
	case protowire.Fixed32Type:
		var bits uint32
		bits, n = protowire.ConsumeFixed32(m.bytes)
		f.bits = uint64(bits)
	case protowire.BytesType:
		f.body.bytes, n = protowire.ConsumeBytes(m.bytes)
		f.body.offset += n - len(f.body.bytes)
	default: // groups, which could nest without end, are no part of ONNX
		panic(m.damaged("a field is of no kind that ONNX has"))
	}
	if n < 0 {
		panic(m.damaged("a field is cut short"))
	}
	return f, m.after(n)
}

func (f field) need(kind protowire.Type) field {
	if f.kind != kind {
		panic(f.body.damaged("field %d is of the wrong kind", f.number))
	}
	return f
}

func (f field) integer() int64   { return int64(f.need(protowire.VarintType).bits) }
func (f field) message() message { return f.need(protowire.BytesType).body }

// maxText bounds a name.
const maxText = 1 << 16

func (f field) text() string {
	if len(f.message().bytes) > maxText {
		panic(f.body.damaged("a name has over %d bytes", maxText))
	}
	return string(f.body.bytes)
}

// repeated gives the numbers of a field that holds one, or many that are packed.
func (f field) repeated(kind protowire.Type) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		if f.kind == kind {
			yield(f.bits)
			return
		}
		for rest := f.message(); len(rest.bytes) > 0; {
			var element field
			if element, rest = rest.value(f.number, kind); !yield(element.bits) {
				return
			}
		}
	}
}
