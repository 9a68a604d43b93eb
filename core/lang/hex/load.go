package hex

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxImportDepth bounds a chain of imports.
const MaxImportDepth = 32

// A Loader finds Hex files on disk and among the shipped ones.
type Loader struct {
	// Shipped has a folder for each accelerator that comes with Bolt. It may be nil.
	Shipped fs.FS
	// Dir is where relative paths start; empty for the working directory.
	Dir string
	// Values override the defaults of real parameters.
	Values Values
}

// A place is a file on disk or a shipped one.
type place struct {
	path    string
	shipped bool
}

func (p place) beside(name string) place {
	switch {
	case p.shipped:
		return place{path.Join(path.Dir(p.path), name), true}
	case filepath.IsAbs(name):
		return place{path: name}
	}
	return place{path: filepath.Join(filepath.Dir(p.path), name)}
}

// Load reads and checks an accelerator or a mapping, given by its path or its shipped name.
func (l Loader) Load(name string) (m *Model, err error) {
	defer syntax.Catch(&err)
	local := name
	if !filepath.IsAbs(name) {
		local = filepath.Join(l.Dir, name)
	}
	stem := strings.TrimSuffix(filepath.ToSlash(name), ".hex")
	found, ok := l.first(place{path: local}, place{path: local + ".hex"},
		place{path: filepath.Join(local, filepath.Base(local)+".hex")},
		place{stem + ".hex", true}, place{path.Join(stem, path.Base(stem)+".hex"), true})
	if !ok {
		missing := syntax.Errorf(syntax.Span{}, "no file or shipped model is named %q", name)
		return nil, missing.WithHelp("give the path of a .hex file, or a name from bolt list").Suggest(stem, l.ShippedNames())
	}
	return l.load(found, l.read(found, syntax.Span{})), nil
}

// ShippedNames lists the shipped accelerators and mappings, as Load takes them.
func (l Loader) ShippedNames() (names []string) {
	if l.Shipped == nil {
		return nil
	}
	_ = fs.WalkDir(l.Shipped, ".", func(file string, _ fs.DirEntry, _ error) error { // never fails
		if stem, isHex := strings.CutSuffix(file, ".hex"); isHex {
			decls, _ := syntax.ParseFile(l.read(place{file, true}, syntax.Span{}))
			if header := headerOf(decls); header != nil && header.On == "" {
				names = append(names, path.Dir(stem))
			} else if header != nil {
				names = append(names, stem)
			}
		}
		return nil
	})
	slices.Sort(names)
	return names
}

func (l Loader) first(candidates ...place) (place, bool) {
	for _, p := range candidates {
		var info fs.FileInfo
		err := fs.ErrNotExist
		if !p.shipped {
			info, err = os.Stat(p.path)
		} else if l.Shipped != nil {
			info, err = fs.Stat(l.Shipped, p.path)
		}
		if err == nil && info.Mode().IsRegular() {
			return p, true
		}
	}
	return place{}, false
}

func (l Loader) read(p place, from syntax.Span) *syntax.Source {
	var file io.ReadCloser
	var err error
	if p.shipped {
		file, err = l.Shipped.Open(p.path)
	} else {
		file, err = os.Open(p.path)
	}
	var data []byte
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, 2*syntax.MaxSourceBytes+4)) // enough for Scan to refuse
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		panic(syntax.Errorf(from, "cannot read %s: %v", p.path, err).WithHelp("check the file's permissions"))
	}
	return syntax.Decode(p.path, data)
}

func headerOf(decls []syntax.Decl) *syntax.Header {
	if len(decls) == 0 {
		return nil
	}
	header, _ := decls[0].(*syntax.Header)
	return header
}

// A reading is one load in progress.
type reading struct {
	Loader
	checker     *checker
	accelerator string
	open, done  []place
}

func (l Loader) load(p place, src *syntax.Source) *Model {
	r := &reading{Loader: l, checker: newChecker()}
	m := r.checker.Model
	r.checker.values, m.reload = l.Values, func(values Values) (other *Model, err error) {
		defer syntax.Catch(&err)
		changed := Loader{l.Shipped, l.Dir, maps.Collect(maps.All(l.Values))}
		maps.Copy(changed.Values, values)
		return changed.load(p, src), nil
	}
	decls := r.parse(src)
	header := headerOf(decls)
	if header == nil {
		panic(syntax.Errorf(syntax.Span{Source: src}, "this file is neither an accelerator nor a mapping").
			WithHelp(`start it with "accelerator NAME" or "mapping NAME on ACCELERATOR"`))
	}
	m.Name, r.accelerator = header.Name, header.Name
	if header.On != "" {
		m.Name = header.On + "/" + header.Name
		r.includeAccelerator(p, header)
		r.checker.inMapping, m.hardwareDecls = true, len(m.Decls)
	}
	r.include(p, decls[1:])
	r.checker.finish(header)
	return m
}

func (r *reading) parse(src *syntax.Source) []syntax.Decl {
	r.checker.Sources = append(r.checker.Sources, src)
	decls, err := syntax.ParseFile(src)
	if err != nil {
		panic(err)
	}
	return decls
}

func (r *reading) includeAccelerator(mapping place, header *syntax.Header) {
	r.accelerator = header.On
	file := header.On + ".hex"
	p, ok := r.first(mapping.beside(file), mapping.beside("../"+file), place{path.Join(header.On, file), true})
	if !ok {
		panic(syntax.Errorf(header.At, "cannot find the accelerator %s", header.On).
			WithHelp("put %s beside this file or in the folder above it", file))
	}
	decls := r.parse(r.read(p, header.At))
	if own := headerOf(decls); own == nil || own.On != "" {
		panic(syntax.Errorf(header.At, "%s is not an accelerator", p.path).
			WithHelp(`it must start with "accelerator %s"`, header.On))
	}
	r.include(p, decls[1:])
}

func (r *reading) include(p place, decls []syntax.Decl) {
	r.open = append(r.open, p)
	for _, d := range decls {
		if imported, ok := d.(*syntax.Import); ok {
			r.follow(p, imported)
		} else {
			r.checker.declare(d)
		}
	}
	r.open, r.done = r.open[:len(r.open)-1], append(r.done, p)
}

func (r *reading) follow(from place, d *syntax.Import) {
	p, ok := r.first(from.beside(d.Path), place{path.Join(r.accelerator, d.Path), true}, place{d.Path, true})
	switch {
	case !ok:
		panic(syntax.Errorf(d.At, "cannot find %s", d.Path).WithHelp("a path starts at the importing file's folder"))
	case slices.Contains(r.open, p):
		panic(syntax.Errorf(d.At, "%s imports itself, through this file", d.Path).
			WithHelp("move what both need into a third file"))
	case len(r.open) > MaxImportDepth:
		panic(syntax.Errorf(d.At, "imports are nested more than %d deep", MaxImportDepth).
			WithHelp("import the files side by side"))
	case !slices.Contains(r.done, p):
		r.include(p, r.parse(r.read(p, d.At)))
	}
}
