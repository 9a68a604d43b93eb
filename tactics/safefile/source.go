package safefile

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// A Kind is what a file is to Bolt. A source is replaced only by one of its own kind.
type Kind string

// The kinds. An Output is anything that Bolt does not read as a source.
const (
	Output Kind = ""
	Hex    Kind = "Hex file"
	Script Kind = "script"
	Graph  Kind = "graph"
)

// kindOf goes by a path's ending, in any case, since some file systems ignore that.
func kindOf(path string) Kind {
	return map[string]Kind{".hex": Hex, ".bolt": Script, ".onnx": Graph}[strings.ToLower(filepath.Ext(path))]
}

// Sources lists the files that a model was read from. The model may be nil.
func Sources(m *hex.Model) (paths []string) {
	if m != nil {
		for _, src := range m.Sources {
			paths = append(paths, src.Name)
		}
	}
	return paths
}

// Check refuses a path at which a file of this kind would pass for a source of another, or replace
// one, or replace one of the inputs that it is made from. Write checks too, but only after the work.
func Check(path string, kind Kind, inputs ...string) error {
	refuse := func(format string, args ...any) error {
		why := fmt.Sprintf(format, args...)
		help := "give the output a name of its own"
		if kind == Script {
			help = "give the script a name of its own, that ends in .bolt"
		}
		return syntax.Errorf(syntax.Span{}, "will not write %s: %s", path, why).WithHelp("%s", help)
	}
	foreign := func(found Kind) bool { return found != Output && found != kind }
	if found := kindOf(path); foreign(found) {
		return refuse("that is the name of a %s", found)
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	for _, input := range inputs {
		if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
			return refuse("this run reads that file, as %s", input)
		}
	}
	if target, err := filepath.EvalSymlinks(path); err == nil && foreign(kindOf(target)) {
		return refuse("it is a link to the %s %s", kindOf(target), target)
	}
	if found := kindInside(path); foreign(found) {
		return refuse("it holds a %s", found)
	}
	return nil
}

var (
	firstWord = regexp.MustCompile(`\A(?:\s|//.*\n)*([a-z][a-z-]*)(?:\s|\z)`)
	loadLine  = regexp.MustCompile(`(?m)^[ \t]*load[ \t]+\S`)
)

// kindInside goes by a file's first word, so that it also knows a source with a mistake in it.
func kindInside(path string) Kind {
	if graph.IsFile(path) {
		return Graph
	}
	file, err := os.Open(path)
	if err != nil {
		return Output // nor could Bolt read it as a source
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, syntax.MaxSourceBytes))
	text := syntax.Decode(path, data).Text
	switch word := firstWord.FindStringSubmatch(text); {
	case word == nil:
	case slices.Contains(syntax.DeclKeywords, word[1]):
		return Hex
	case loadLine.MatchString(text):
		return Script
	}
	return Output
}
