package array_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/onnx/array"
)

// shown is an array as JSON, or the error.
func shown(a *array.Array, err error) string {
	var text strings.Builder
	if err == nil {
		err = array.WriteJSON(&text, []array.Named{{Name: "x", Array: a}})
	}
	if err != nil {
		return err.Error()
	}
	return strings.TrimSuffix(strings.TrimPrefix(text.String(), `{"x":`), "}\n")
}

var lists = map[string]string{
	" [ [1, 2.50] ,\n[-0, 1e21] ] ":      "[[1,2.5],[0,1e+21]]",
	"123456789012":                       "123456789012",
	"[true,false,-1e999]":                "[1,0,-1e999]",
	"[[],[]]":                            "[[],[]]",
	"[[1],[2,3]]":                        "the element [1] has the length 2, but those before it have 1",
	"[[],[2]]":                           "the element [1] has the length 1, but those before it have 0",
	"[1,[2]]":                            "the element [1] is a list, unlike those before it",
	"[[],2]":                             "the element [1] is not a list, unlike those before it",
	`[[1,"2"]]`:                          "the element [0, 1] is not a number",
	"null":                               "it is not a number",
	"[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]": "its lists are nested more than 16 deep",
}

func TestJSON(t *testing.T) {
	for text, want := range lists {
		if got := shown(array.FromJSON(text)); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func npy(kind, fortran, shape, body string) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", kind, fortran, shape)
	return fmt.Appendf(nil, "\x93NUMPY\x01\x00%c\x00%s%s", len(header), header, body)
}

var files = map[string][]byte{
	"[[1,2,3],[4,5,-1]]":              npy("|i1", "False", "2, 3", "\x01\x02\x03\x04\x05\xff"),
	"[[1,3,5],[2,4,255]]":             npy("|u1", "True", "2, 3", "\x01\x02\x03\x04\x05\xff"),
	"[1.5]":                           npy("<f4", "False", "1,", "\x00\x00\xc0\x3f"),
	"-2":                              npy(">f2", "False", "", "\xc0\x00"),
	`its elements have the type "c8"`: npy("<c8", "False", "", "12345678"),
	"its 1 bytes of data do not fit its shape [1000000]": npy("<f8", "False", "1000000,", "1"),
	"its header is damaged":                              npy("<f4", "False", "1,", "")[:40],
}

func TestNPY(t *testing.T) {
	for want, data := range files {
		if got := shown(array.FromNPY(data)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzRead holds that an array which is read has as many numbers as its shape.
func FuzzRead(f *testing.F) {
	for text := range lists {
		f.Add([]byte(text))
	}
	for _, data := range files {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := array.FromNPY(data)
		if json.Valid(data) {
			a, err = array.FromJSON(string(data))
		}
		if err != nil {
			return
		}
		if count, _ := array.Count(a.Shape, array.MaxElements); count != int64(len(a.Numbers)) {
			t.Fatalf("%d numbers have the shape %v", len(a.Numbers), a.Shape)
		}
	})
}
