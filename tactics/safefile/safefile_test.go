//go:build unix

package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestWriteReplacesAFileWhole(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink(file, link)); err != nil {
		t.Fatal(err)
	}
	reader, err := os.Open(file)
	if err := errors.Join(err, Write(link, Output, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	old, _ := io.ReadAll(reader)
	now, _ := os.ReadFile(file)
	info, _ := os.Stat(file)
	files, _ := os.ReadDir(dir)
	if string(old) != "old" || string(now) != "new" || info.Mode() != 0o600 || len(files) != 2 {
		t.Errorf("a reader saw %q, the file has %q and mode %v, and the folder %v", old, now, info.Mode(), files)
	}
	if err := errors.Join(os.Chmod(file, 0o400), Write(file, Output, nil)); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("writing a read-only file gave %v", err)
	}
}
