package onnx

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing/fstest"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Hex checks inputs and specs only as part of a mapping. So a file of them alone is loaded through
// a mapping that imports it, onto an accelerator that does nothing.
const (
	idleAccelerator = "idle-accelerator.hex"
	idleMapping     = "idle-mapping.hex"
)

// An idleFolder has those two in every folder, and beyond them whatever its sources have.
type idleFolder struct {
	imported string
	sources  []func(name string) (fs.File, error)
}

func (f idleFolder) Open(name string) (file fs.File, err error) {
	switch path.Base(name) {
	case idleAccelerator:
		return textFile("accelerator idle-accelerator register idle'cell: u1")
	case idleMapping:
		return textFile(`mapping specs on idle-accelerator import "` + f.imported + `" ensure idle'cell == 0`)
	}
	for _, open := range f.sources {
		if file, err = open(name); !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	return file, err
}

func textFile(text string) (fs.File, error) {
	return fstest.MapFS{"text": {Data: []byte(text)}}.Open("text")
}

func (f idleFolder) load(folder, name string, values hex.Values) (*hex.Model, error) {
	// The loader would look on disk first, and nothing can lie under the null device.
	m, err := hex.Loader{Shipped: f, Dir: os.DevNull, Values: values}.Load(path.Join(folder, idleMapping))
	if err != nil {
		return nil, err
	}
	m.Name, m.Ensures = name, nil
	return m, nil
}

// LoadText checks inputs and specs that import nothing. Errors call the text by the name given.
func LoadText(name, text string) (*hex.Model, error) {
	const file = "specs.hex"
	m, err := idleFolder{file, []func(string) (fs.File, error){func(string) (fs.File, error) { return textFile(text) }}}.load(".", name, nil)
	if mistake, ok := errors.AsType[*syntax.Error](err); ok && mistake.Span.Source != nil {
		mistake.Span.Source.Name = name
	} else if err == nil {
		m.Sources[len(m.Sources)-1].Name = name
	}
	return m, err
}

// LoadFile checks a file of inputs and specs with no header, such as Import writes. The loader gives
// the shipped files that it may import, and values for its real parameters.
func LoadFile(file string, l hex.Loader) (*hex.Model, error) {
	if strings.ContainsAny(filepath.Base(file), "\"\n\r") {
		return nil, syntax.Errorf(syntax.Span{}, "no mapping could import a file named %q", file).WithHelp("rename it")
	}
	f := idleFolder{imported: filepath.Base(file)}
	f.sources = append(f.sources, func(name string) (fs.File, error) {
		if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() { // opening a pipe would wait
			return nil, fs.ErrNotExist
		}
		return os.Open(name)
	})
	if l.Shipped != nil {
		f.sources = append(f.sources, l.Shipped.Open)
	}
	return f.load(filepath.ToSlash(filepath.Dir(file)), file, l.Values)
}
