package eval

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// given has the tensors that were read from the values of --inputs.
type given struct {
	owner  string   // the graph or the Hex, for errors
	inputs []string // in the order that input_N.pb counts
	known  map[string]bool
	arrays map[string]*array.Array
	unused []string // keys that are no input's
}

// readSources reads values for inputs and weights. A source is one of
//
//	FILE.json           an object with nested lists for some of them; other keys are ignored
//	NAME.npy, FILE.pb   one array
//	FOLDER              the NAME.npy and input_N.pb files in it
//	NAME=FILE           one, from a .npy or .pb file or from a JSON list
//	NAME=FILE.json#KEY  one, from a key with another name
func readSources(owner string, inputs, weights, sources []string) (g *given, err error) {
	defer syntax.Catch(&err)
	g = &given{owner: owner, inputs: inputs, known: map[string]bool{}, arrays: map[string]*array.Array{}}
	for _, name := range slices.Concat(inputs, weights) {
		g.known[name] = true
	}
	for _, source := range sources {
		g.read(source)
	}
	return g, nil
}

func refuse(format string, args ...any) *syntax.Error {
	return syntax.Errorf(syntax.Span{}, format, args...)
}

func (g *given) missing(input *syntax.Input) error {
	err := syntax.Errorf(input.At, "the input %s has no value", input.Name)
	if len(g.unused) > 0 {
		return err.WithHelp("take it from another key (%s), as in --inputs %s=FILE.json#KEY", strings.Join(g.unused[:min(len(g.unused), 8)], ", "), input.Name)
	}
	return err.WithHelp("give it with --inputs FILE.json, or --inputs %s=FILE.npy", input.Name)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// A source is a value of --inputs, taken apart.
type source struct {
	name, path, key string
	isNamed         bool // the user gave the name, and it is not the file's
}

func parseSource(text string) source {
	name, path, isNamed := strings.Cut(text, "=")
	if !isNamed || exists(text) {
		return source{name: strings.TrimSuffix(filepath.Base(text), filepath.Ext(text)), path: text}
	} else if at := strings.LastIndexByte(path, '#'); at >= 0 && !exists(path) {
		return source{name, path[:at], path[at+1:], true}
	}
	return source{name, path, name, true}
}

// Files lists all that the values of --inputs may make Bolt read.
func Files(sources []string) (paths []string) {
	for _, text := range sources {
		path := parseSource(text).path
		entries, _ := os.ReadDir(path) // none, if it is no folder
		for _, entry := range entries {
			if kind := filepath.Ext(entry.Name()); kind == ".npy" || kind == ".pb" {
				paths = append(paths, filepath.Join(path, entry.Name()))
			}
		}
		paths = append(paths, path)
	}
	return paths
}

var numberedInput = regexp.MustCompile(`^input_([0-9]{1,9})\.pb$`)

func (g *given) read(text string) {
	if info, err := os.Stat(text); err != nil || !info.IsDir() {
		g.readFile(parseSource(text))
		return
	}
	before := len(g.arrays)
	for _, path := range Files([]string{text}) {
		if s := parseSource(path); path != text && (numberedInput.MatchString(filepath.Base(path)) || filepath.Ext(path) == ".npy" && g.known[s.name]) {
			g.readFile(s)
		}
	}
	if len(g.arrays) == before && len(g.inputs) > 0 {
		panic(refuse("the folder %s has no input of %s", text, g.owner).WithHelp("it should hold input_0.pb, or a NAME.npy for each input"))
	}
}

func (g *given) readFile(s source) {
	data, err := trace.Slurp(s.path)
	switch {
	case err != nil:
		panic(err)
	case array.IsNPY(data):
		g.add(s.name, s.path, func() (*array.Array, error) { return array.FromNPY(data) })
	case filepath.Ext(s.path) == ".pb":
		g.readProto(s, data)
	default:
		g.readJSON(s, syntax.Decode(s.path, data))
	}
}

// readProto goes by the name in the file if that is an input's, and else by the number in the file's name.
func (g *given) readProto(s source, data []byte) {
	t, err := graph.ParseTensor(s.path, data)
	if err != nil {
		panic(err)
	}
	switch numbered := numberedInput.FindStringSubmatch(filepath.Base(s.path)); {
	case s.isNamed:
	case t.Name != "" && g.known[t.Name]:
		s.name = t.Name
	case numbered != nil:
		position, _ := strconv.Atoi(numbered[1])
		if position >= len(g.inputs) {
			panic(refuse("%s has no input number %d, for %s", g.owner, position, s.path).WithHelp("name the files one by one, as in NAME=%s", s.path))
		}
		s.name = g.inputs[position]
	}
	g.add(s.name, s.path, t.Array)
}

func (g *given) readJSON(s source, src *syntax.Source) {
	add := func(name, text string) {
		g.add(name, s.path, func() (*array.Array, error) { return array.FromJSON(text) })
	}
	var object map[string]json.RawMessage
	err := json.Unmarshal([]byte(src.Text), &object)
	if wrong, ok := errors.AsType[*json.SyntaxError](err); ok {
		at := min(max(int(wrong.Offset)-1, 0), len(src.Text))
		panic(syntax.Errorf(syntax.Span{Source: src, Start: at, End: at}, "this is not JSON, nor a .npy or .pb file: %v", err).
			WithHelp(`write the values as in {"x": [[1, 2], [3, 4.5]]}`))
	}
	switch {
	case object == nil:
		add(s.name, src.Text)
	case s.isNamed && object[s.key] == nil:
		panic(refuse("%s has nothing under the key %q", s.path, s.key).Suggest(s.key, slices.Collect(maps.Keys(object))))
	case s.isNamed:
		add(s.name, string(object[s.key]))
	default:
		for _, key := range slices.Sorted(maps.Keys(object)) {
			if g.known[key] {
				add(key, string(object[key]))
			} else if object[key][0] == '[' {
				g.unused = append(g.unused, key)
			}
		}
	}
}

func (g *given) add(name, path string, read func() (*array.Array, error)) {
	if !g.known[name] {
		panic(refuse("%s has no input named %s", g.owner, graph.Quote(name)).
			WithHelp("say which it is, as in NAME=%s; the inputs are %s", path, strings.Join(g.inputs[:min(len(g.inputs), 16)], ", ")))
	} else if g.arrays[name] != nil {
		panic(refuse("%s gives the input %s a second time", path, graph.Quote(name)).WithHelp("give it once"))
	}
	a, err := read()
	if err != nil {
		panic(refuse("%s: cannot read the input %s: %v", path, graph.Quote(name), err).WithHelp("an input is a number, or a dense array of numbers"))
	}
	g.arrays[name] = a
}
