package graph_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/bolt-prover/bolt/e2e/golden"
	file "github.com/bolt-prover/bolt/e2e/onnxfile"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

var small = file.Model(13, file.Input("x", graph.Float32, "N", 2), file.Weight("w", graph.Float32, []int64{2}, 1, 2),
	file.Node("Add", "x,w", "y", file.With("pads", []int{1, 2})), file.Output("y"))

func TestEncodings(t *testing.T) {
	pair := func(elem graph.Type, fields ...[]byte) []byte {
		return slices.Concat(append(fields, file.Nested(1, []byte{2}), file.Number(2, int64(elem)))...)
	}
	minusOne := protowire.AppendVarint(nil, math.MaxUint64)
	for _, c := range []struct {
		tensor []byte
		want   []float64
	}{
		{pair(graph.Float32, file.Float(4, 1.5), file.Float(4, -2)), []float64{1.5, -2}},
		{pair(graph.Float32, file.Text(4, "\x00\x00\xc0\x3f"), file.Float(4, -2)), []float64{1.5, -2}},
		{pair(graph.Float64, file.Text(10, "\x00\x00\x00\x00\x00\x00\xf8\x3f\x00\x00\x00\x00\x00\x00\x00\xc0")), []float64{1.5, -2}},
		{pair(graph.Float16, file.Number(5, 0x3e00), file.Number(5, 0x8001)), []float64{1.5, -0x1p-24}},
		{pair(graph.Float16, file.Text(9, "\x00\x7c\x00\xc0")), []float64{math.Inf(1), -2}},
		{pair(graph.BFloat16, file.Text(9, "\xc0\x3f\x00\xc0")), []float64{1.5, -2}},
		{pair(graph.Int8, file.Nested(5, minusOne, []byte{7})), []float64{-1, 7}},
		{pair(graph.Int16, file.Text(9, "\xff\xff\x00\x01")), []float64{-1, 256}},
		{pair(graph.Uint16, file.Text(9, "\xff\xff\x00\x01")), []float64{65535, 256}},
		{pair(graph.Uint32, file.Number(11, 1<<32-1), file.Number(11, 0)), []float64{1<<32 - 1, 0}},
	} {
		stored, err := graph.ParseTensor("t.pb", c.tensor)
		golden.Must(t, err)
		if a, err := stored.Array(); err != nil || !slices.Equal(a.Numbers, c.want) {
			t.Errorf("%x gives %v, %v", c.tensor, a, err)
		}
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	_, err := graph.Parse("m.onnx", small)
	golden.Must(t, err)
	for length := range small {
		if _, err := graph.Parse("m.onnx", small[:length]); err == nil {
			t.Errorf("the first %d bytes pass", length)
		}
	}
}

func TestBadFilesAreRefusedQuickly(t *testing.T) {
	for want, data := range map[string][]byte{
		"no kind that ONNX has":          bytes.Repeat([]byte{0x0b}, 1<<20),
		"at byte 3, a field is cut":      append([]byte{8, 8, 0x3a}, protowire.AppendVarint(nil, 1<<62)...),
		"field 7 is of the wrong kind":   file.Number(7, 1),
		"has 1 numbers, but its shape":   file.Model(13, file.Weight("w", graph.Float32, []int64{1 << 30}, 1)),
		"has the shape [-1]":             file.Model(13, file.Weight("w", graph.Float32, []int64{-1})),
		"the shape [4294967296, 4294967": file.Model(13, file.Weight("w", graph.Float32, []int64{1 << 32, 1 << 32})),
		"over 16 axes":                   file.Model(13, file.Weight("w", graph.Float32, make([]int64, 17))),
		"a second weight":                file.Model(13, file.List("w"), file.List("w")),
		"over 100000 nodes":              file.Model(13, bytes.Repeat(file.Nested(1), graph.MaxNodes+1)),
		"fields besides its weights":     bytes.Repeat(file.Number(1, 1), 5<<20),
		"a name has over":                file.Model(13, file.Output(strings.Repeat("x", 1<<17))),
	} {
		started := time.Now()
		if _, err := graph.Parse("m.onnx", data); err == nil || !strings.Contains(err.Error(), want) || time.Since(started) > 2*time.Second {
			t.Errorf("got %v after %v, want %q", err, time.Since(started), want)
		}
	}
}

func TestSubgraphsAreNotEntered(t *testing.T) {
	// A graph's node has an attribute, which has a graph. The heads are made from the inside out.
	var heads [][]byte
	length := 0
	for i := range 3 * 200_000 {
		head := protowire.AppendVarint(protowire.AppendTag(nil, []protowire.Number{6, 5, 1}[i%3], protowire.BytesType), uint64(length))
		heads, length = append(heads, head), length+len(head)
	}
	slices.Reverse(heads)
	if g, err := graph.Parse("m.onnx", file.Model(13, heads...)); err != nil || len(g.Nodes) != 1 {
		t.Errorf("got %v", err)
	}
}

func TestRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.onnx")
	for _, c := range []struct {
		start  string
		length int64
		want   string
	}{
		{string(small), 3 << 30, "over 2 GiB"},
		{"", 1 << 30, "no model starts"},
		{"", 0, "holds no graph"},
		{"version https://git-lfs.github.com/spec/v1", 130, "Git LFS pointer"},
	} {
		golden.Must(t, os.WriteFile(path, []byte(c.start), 0o600))
		golden.Must(t, os.Truncate(path, c.length))
		if _, err := graph.Read(path); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestATensorIsNoGraph(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	for data, want := range map[string]bool{string(small): true, "\x08\x03\x10\x01": false, "\x08\x03\x08\x04\x10\x01": false, "mapping a on b": false} {
		if golden.Must(t, os.WriteFile(path, []byte(data), 0o600)); graph.IsFile(path) != want {
			t.Errorf("IsFile of %q is %v", data, !want)
		}
	}
}

func TestExternalWeights(t *testing.T) {
	top := t.TempDir()
	folder := filepath.Join(top, "model")
	golden.Must(t, os.Mkdir(folder, 0o700))
	for _, path := range []string{filepath.Join(folder, "weights"), filepath.Join(top, "outside")} {
		golden.Must(t, os.WriteFile(path, []byte("\x00\x00\x00\x00\x00\x00\xc0\x3f"), 0o600))
	}
	read := func(location string, offset int) (*array.Array, error) {
		g, err := graph.Parse(filepath.Join(folder, "m.onnx"), file.Model(13, file.External("w", location, offset, 1)))
		golden.Must(t, err)
		return g.Weights["w"].Array()
	}
	if a, err := read("weights", 4); err != nil || a.Numbers[0] != 1.5 {
		t.Errorf("got %v, %v", a, err)
	}
	_ = os.Symlink("../outside", filepath.Join(folder, "link")) // where links cannot be made, it is one more absent file
	for location, offset := range map[string]int{"weights": 5, "absent": 0, "../outside": 0, filepath.Join(top, "outside"): 0, "link": 0, ".": 0} {
		if a, err := read(location, offset); err == nil {
			t.Errorf("%s at %d gives %v", location, offset, a)
		}
	}
}

// FuzzTensor holds that a tensor which is read has as many numbers as its shape.
func FuzzTensor(f *testing.F) {
	f.Add(file.Tensor("x", graph.Float32, []int64{2, 1}, 1, 2))
	f.Add(append(file.Tensor("x", graph.Int8, []int64{2}), file.Text(9, "ab")...))
	f.Add(append(file.Tensor("x", graph.Int64, []int64{2}), file.Text(7, "\x81\x01\x02")...))
	f.Fuzz(func(t *testing.T, data []byte) {
		stored, err := graph.ParseTensor(filepath.Join(os.DevNull, "t.pb"), data)
		if err != nil {
			return
		}
		if a, err := stored.Array(); err == nil {
			if count, _ := array.Count(a.Shape, array.MaxElements); count != int64(len(a.Numbers)) {
				t.Fatalf("%d numbers have the shape %v", len(a.Numbers), a.Shape)
			}
		}
	})
}
