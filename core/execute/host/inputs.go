package host

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Inputs has the hardware codes of each input tensor, row-major. A code may be signed.
type Inputs map[string][]int64

// ReadInputs reads all of a mapping's inputs. Each source is one of
//
//	FILE.json           an object with a nested list for some of the inputs; other keys are ignored
//	NAME.npy            an array of integers for the input of that name
//	FOLDER              the NAME.npy files in it
//	NAME=FILE           one input, from a .npy file or from a JSON list
//	NAME=FILE.json#KEY  one input, from a key with another name
func ReadInputs(m *hex.Model, sizes hex.Sizes, sources ...string) (inputs Inputs, err error) {
	defer syntax.Catch(&err)
	r := &reader{model: m, sizes: sizes, inputs: Inputs{}}
	for _, source := range sources {
		r.read(source)
	}
	for _, input := range m.Inputs {
		if _, found := r.inputs[input.Name]; !found {
			missing := syntax.Errorf(input.At, "the input %s is missing from %s", input.Name, strings.Join(sources, " and "))
			if len(r.unused) > 0 {
				return nil, missing.WithHelp("take it from another key (%s), as in %s=FILE.json#KEY", strings.Join(r.unused, ", "), input.Name)
			}
			return nil, missing.WithHelp("add it, or name its file, as in %s=FILE.npy", input.Name)
		}
	}
	return r.inputs, nil
}

type reader struct {
	model  *hex.Model
	sizes  hex.Sizes
	inputs Inputs
	unused []string // keys with lists that are no input's
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func (r *reader) read(source string) {
	name, path, named := strings.Cut(source, "=")
	key := name
	if info, err := os.Stat(source); err == nil && info.IsDir() {
		for _, input := range r.model.Inputs {
			if file := filepath.Join(source, input.Name+".npy"); exists(file) {
				r.read(file)
			}
		}
		return
	} else if err == nil || !named {
		name, path, named = strings.TrimSuffix(filepath.Base(source), filepath.Ext(source)), source, false
	} else if at := strings.LastIndexByte(path, '#'); at >= 0 && !exists(path) {
		path, key = path[:at], path[at+1:]
	}
	data := must(trace.Slurp(path))
	if bytes.HasPrefix(data, []byte("\x93NUMPY")) {
		r.add(name, path, func(shape []int64) ([]int64, error) { return readNPY(data, shape) })
		return
	}
	value := parseJSON(syntax.Decode(path, data))
	object, isObject := value.(map[string]any)
	switch {
	case !isObject:
		r.addJSON(name, path, value)
	case named && object[key] == nil:
		panic(syntax.Errorf(syntax.Span{}, "%s has nothing under the key %q", path, key).Suggest(key, slices.Collect(maps.Keys(object))))
	case named:
		r.addJSON(name, path, object[key])
	default:
		for _, key := range slices.Sorted(maps.Keys(object)) {
			if _, isList := object[key].([]any); r.model.Input(key) != nil {
				r.addJSON(key, path, object[key])
			} else if isList {
				r.unused = append(r.unused, key)
			}
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func parseJSON(src *syntax.Source) (value any) {
	decoder := json.NewDecoder(strings.NewReader(src.Text))
	decoder.UseNumber()
	err, at := decoder.Decode(&value), len(src.Text)
	if err == nil {
		at = int(decoder.InputOffset())
		if _, end := decoder.Token(); errors.Is(end, io.EOF) {
			return value
		}
		err = errors.New("there is more text after the first value")
	} else if wrong, ok := errors.AsType[*json.SyntaxError](err); ok {
		at = max(int(wrong.Offset)-1, 0)
	}
	panic(syntax.Errorf(syntax.Span{Source: src, Start: at, End: at}, "this is neither JSON nor a .npy file: %v", err).
		WithHelp(`write the codes as in {"x": [[1, 2], [3, 4]]}`))
}

func (r *reader) add(name, path string, read func(shape []int64) ([]int64, error)) {
	input := r.model.Input(name)
	if input == nil {
		var names []string
		for _, known := range r.model.Inputs {
			names = append(names, known.Name)
		}
		panic(syntax.Errorf(syntax.Span{}, "%s has no input named %q", r.model.Name, name).
			WithHelp("say which it is, as in NAME=%s; the inputs are %s", path, strings.Join(names, ", ")))
	}
	if _, repeated := r.inputs[name]; repeated {
		panic(syntax.Errorf(syntax.Span{}, "%s gives the input %s a second time", path, name).WithHelp("give it once"))
	}
	var shape []int64
	for _, dim := range input.Dims {
		shape = append(shape, must(r.model.Eval(dim, r.sizes)))
	}
	codes, err := read(shape)
	if err != nil {
		panic(syntax.Errorf(syntax.Span{}, "%s: cannot read the input %s: %v", path, name, err).
			WithHelp("at these sizes it has the shape %s, and its elements are the hardware's codes, as integers", machine.Subscript("", shape)))
	}
	r.inputs[name] = codes
}

func (r *reader) addJSON(name, path string, value any) {
	r.add(name, path, func(shape []int64) ([]int64, error) { return flatten(nil, value, shape, name, nil) })
}

func flatten(codes []int64, value any, shape []int64, name string, index []int64) (_ []int64, err error) {
	list, isList := value.([]any)
	switch number, _ := value.(json.Number); {
	case len(shape) == 0:
		code, err := number.Int64()
		if err != nil {
			return nil, fmt.Errorf("%s is not an integer", machine.Subscript(name, index))
		}
		return append(codes, code), nil
	case !isList:
		return nil, fmt.Errorf("%s is not a list", machine.Subscript(name, index))
	case int64(len(list)) != shape[0]:
		return nil, fmt.Errorf("%s has the length %d, not %d", machine.Subscript(name, index), len(list), shape[0])
	}
	index = append(index, 0)
	for i, element := range list {
		index[len(index)-1] = int64(i)
		if codes, err = flatten(codes, element, shape[1:], name, index); err != nil {
			return nil, err
		}
	}
	return codes, nil
}
