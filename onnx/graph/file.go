package graph

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxFileBytes is protobuf's own limit. Larger models keep their weights in other files.
const MaxFileBytes = 2<<30 - 1

// startsModel goes by the first field that writers put in a model: its version, a small number.
// No text starts so. A tensor may, but goes on with a size or its type, which are numbers too.
func startsModel(head []byte) bool {
	return len(head) >= 3 && head[0] == 8 && 0 < head[1] && head[1] < 32 && head[2] != 1<<3 && head[2] != 2<<3
}

// IsFile reports whether a path is that of a file which starts as a model does.
func IsFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := bufio.NewReaderSize(file, 16).Peek(3)
	return startsModel(head)
}

// IsName reports whether a path ends as a model's does, in any case.
func IsName(path string) bool { return strings.EqualFold(filepath.Ext(path), ".onnx") }

func withoutPath(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return cause.Err
	}
	return err
}

// Read reads a model's file.
func Read(path string) (*Graph, error) {
	unreadable := func(err error) error {
		return syntax.Errorf(syntax.Span{}, "cannot read %s: %v", path, withoutPath(err)).WithHelp("give the path of an .onnx file")
	}
	tooLarge := syntax.Errorf(syntax.Span{}, "%s has over 2 GiB, which no ONNX file can", path).WithHelp("export it with its weights as external data")
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, unreadable(err)
	} else if info.Size() > MaxFileBytes {
		return nil, tooLarge
	}
	// The start alone shows most files that are no model, however long they are.
	const headBytes = 1 << 16
	in := bufio.NewReaderSize(file, headBytes)
	head, _ := in.Peek(headBytes)
	if bytes.HasPrefix(head, []byte("version https://git-lfs")) {
		return nil, syntax.Errorf(syntax.Span{}, "%s is a Git LFS pointer, not the model", path).WithHelp("run git lfs pull")
	} else if len(head) == headBytes && !startsModel(head) {
		return nil, message{path: path}.damaged("no model starts")
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(in, MaxFileBytes+1)); err != nil {
		return nil, unreadable(err)
	} else if data.Len() > MaxFileBytes {
		return nil, tooLarge
	}
	return Parse(path, data.Bytes())
}

// Files lists the model's own file, and those that it names for its weights.
func (g *Graph) Files() []string {
	paths, seen := []string{g.Path}, map[string]bool{"": true}
	for _, t := range g.Weights {
		if location := t.external["location"]; !seen[location] {
			paths, seen[location] = append(paths, filepath.Join(filepath.Dir(g.Path), location)), true
		}
	}
	return paths
}

// readExternal stays inside the model's folder, so that a graph cannot make Bolt print another file.
func (t *Tensor) readExternal(length int64) ([]byte, error) {
	location := t.external["location"]
	unreadable := func(why any) error { return fmt.Errorf("it is kept in the file %s: %v", Quote(location), why) }
	offset, err := strconv.ParseInt(cmp.Or(t.external["offset"], "0"), 10, 64)
	if stated := t.external["length"]; err != nil || offset < 0 || stated != "" && stated != strconv.FormatInt(length, 10) {
		return nil, unreadable("its offset or length there does not fit its shape")
	} else if !filepath.IsLocal(location) {
		return nil, unreadable("that is outside the model's folder")
	}
	folder, err := os.OpenRoot(filepath.Dir(t.source.path))
	if err != nil {
		return nil, unreadable(withoutPath(err))
	}
	defer folder.Close()
	if info, err := folder.Stat(location); err != nil {
		return nil, unreadable(withoutPath(err))
	} else if !info.Mode().IsRegular() || info.Size()-offset < length {
		return nil, unreadable("that is too short")
	}
	file, err := folder.Open(location)
	if err != nil {
		return nil, unreadable(withoutPath(err))
	}
	defer file.Close()
	raw := make([]byte, length)
	if _, err := file.ReadAt(raw, offset); err != nil {
		return nil, unreadable(withoutPath(err))
	}
	return raw, nil
}
