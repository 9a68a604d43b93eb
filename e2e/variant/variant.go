// Package variant makes other spellings of models and mappings, and drives proofs of them, to test
// that a search does not depend on how they are written.
package variant

import (
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// A Variant is a mapping with pieces of text replaced.
type Variant struct {
	Name, Mapping string
	// Quick marks those that every run of the tests takes.
	Quick bool
	edits [][2]string
}

// Read reads a file of variants. Each is a line "== NAME MAPPING [quick]", and then pairs of a line
// "- OLD" and any number of lines "+ NEW". Other lines are comments.
func Read(tb testing.TB, file string) (variants []Variant) {
	tb.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		tb.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		mark, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch last := len(variants) - 1; mark {
		case "==":
			words := strings.Fields(rest)
			variants = append(variants, Variant{Name: words[0], Mapping: words[1], Quick: len(words) > 2})
		case "-":
			variants[last].edits = append(variants[last].edits, [2]string{rest, ""})
		case "+":
			edit := &variants[last].edits[len(variants[last].edits)-1]
			edit[1] = strings.TrimPrefix(edit[1]+"\n"+rest, "\n")
		}
	}
	return variants
}

// IsEdited reports whether the variant differs from its mapping.
func (v Variant) IsEdited() bool { return len(v.edits) > 0 }

// Files gives the folder of the variant's mapping, edited. Runs of white space match one another.
func (v Variant) Files(tb testing.TB, models fs.FS) fstest.MapFS {
	tb.Helper()
	names, _ := fs.Glob(models, path.Dir(v.Mapping)+"/*.hex") // the pattern is well formed
	files := fstest.MapFS{}
	for _, name := range names {
		data, err := fs.ReadFile(models, name)
		if err != nil {
			tb.Fatal(err)
		}
		files[name] = &fstest.MapFile{Data: data}
	}
	for _, edit := range v.edits {
		old, found := regexp.MustCompile(strings.ReplaceAll(regexp.QuoteMeta(edit[0]), " ", `\s+`)), false
		for _, file := range files {
			found = found || old.Match(file.Data)
			file.Data = old.ReplaceAllLiteral(file.Data, []byte(edit[1]))
		}
		if !found {
			tb.Fatalf("%s: no file has %q", v.Name, edit[0])
		}
	}
	return files
}

var (
	// A token is what Rename must take whole: a comment, a string, a header, a phrase that starts with a
	// word which is a keyword there alone, a number, or a name.
	token = regexp.MustCompile(`(?m)//.*|"[^"]*"|^(?:accelerator|mapping) .*|^bus \w+|^\s+value |\bat [\dA-Za-z_]\w*|` +
		`(?:hw|app)-params|par-for|\b\d\w*|\b[A-Za-z_]\w*`)
	width = regexp.MustCompile(`^(?:u|bv)\d+$`)
	fixed = strings.Fields(`as else false for forall if in let map reduce sum then true with assert assume because buffer by
		caveat command def deriving ensure fn given idle import input invariant keep mmio numeric of read register rule scale spec
		staging var wait where window write hw_call ideal bits tolerance within code address byte Int Real Bool Buffer
		min max abs pow2 bitlen bitand bitor bitxor split join widen`)
)

// Rename gives every name in the files another that says nothing, and sorts otherwise.
func Rename(files fstest.MapFS) fstest.MapFS {
	renamed := fstest.MapFS{}
	for name, file := range files {
		renamed[name] = &fstest.MapFile{Data: []byte(token.ReplaceAllStringFunc(string(file.Data), rename))}
	}
	return renamed
}

func rename(word string) string {
	if next, ok := strings.CutPrefix(word, "at "); ok {
		return "at " + rename(next)
	}
	if strings.ContainsAny(word, ` -"/`) || word[0] <= '9' || width.MatchString(word) || slices.Contains(fixed, word) {
		return word
	}
	hash := fnv.New32a()
	hash.Write([]byte(word))
	return fmt.Sprintf("%c%06x_", 'a'+hash.Sum32()%26, hash.Sum32()>>8)
}
