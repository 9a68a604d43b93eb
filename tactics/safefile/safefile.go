// Package safefile writes all that Bolt writes, so that no output replaces a source, and a crash
// leaves either the old contents or the new.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces a file's contents, or makes it, if Check allows. It keeps the file's permissions and
// follows a link. A device or a pipe, which cannot be replaced, is written to.
func Write(path string, kind Kind, data []byte, inputs ...string) error {
	if err := Check(path, kind, inputs...); err != nil {
		return err
	}
	return Rewrite(path, data)
}

// Rewrite is Write for data that were made from the file itself, and so are of its kind.
func Rewrite(path string, data []byte) error {
	err := write(path, data)
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the name of the temporary file
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func write(path string, data []byte) error {
	old, err := os.Stat(path)
	exists := err == nil
	switch {
	case exists && !old.Mode().IsRegular():
		return os.WriteFile(path, data, 0o666)
	case exists && old.Mode().Perm()&0o222 == 0:
		return fs.ErrPermission
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".bolt-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	if exists {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	_, err = temp.Write(data)
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
