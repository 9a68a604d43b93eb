package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/e2e/golden"
)

const (
	release1    = "testdata/release1"
	release1Sum = "70288488ab34ab656da79ce7cf2512eebca01174a57a3f2e14ab5abf984a7265"
)

func TestRelease1IsFrozen(t *testing.T) {
	files, sum := os.DirFS(release1), sha256.New()
	golden.Must(t, fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name == "README.md" || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		data, err := fs.ReadFile(files, name)
		fmt.Fprintf(sum, "%s %d\n%s", name, len(data), data)
		return err
	}))
	if got := fmt.Sprintf("%x", sum.Sum(nil)); got != release1Sum {
		t.Errorf("the checksum is %s: users' files do not change with Bolt, so restore these and mend Bolt", got)
	}
}

// A path that leads nowhere falls back to a shipped file, which would put today's models to the test.
func TestRelease1NeedsNothingShipped(t *testing.T) {
	files, loads := os.DirFS(release1), 0
	load := func(dir, name string) {
		if _, err := (hex.Loader{Dir: filepath.Join(release1, dir)}).Load(name); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		loads++
	}
	scripts, _ := fs.Glob(files, "*.bolt")
	for _, script := range scripts {
		text, err := fs.ReadFile(files, script)
		golden.Must(t, err)
		load(".", string(regexp.MustCompile(`(?m)^load (\S+)`).FindSubmatch(text)[1]))
	}
	faults, _ := fs.Glob(files, "matrix/faults/*.hex")
	for _, fault := range faults {
		load(path.Split(fault))
	}
	if loads != 18 {
		t.Errorf("%d files were loaded", loads)
	}
}

func TestRelease1(t *testing.T) { replayTranscript(t, "small.transcript") }

var exchange = regexp.MustCompile(`(?ms)^\$ bolt ([^\n]*)\n(.*?)^exit (\d+)$`)

// replayTranscript holds Bolt to what release 1 answered.
func replayTranscript(t *testing.T, name string) {
	text, err := os.ReadFile(filepath.Join(release1, name))
	golden.Must(t, err)
	exchanges := exchange.FindAllStringSubmatch(string(text), -1)
	if len(exchanges) == 0 {
		t.Fatal("the transcript is empty")
	}
	for _, e := range exchanges {
		command, want, wantCode := e[1], e[2], e[3]
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			got, code := boltIn(t, release1, strings.Fields(command)...)
			gotLines, wantLines := strings.Split(strings.TrimSpace(got), "\n"), strings.Split(strings.TrimSpace(want), "\n")
			isJSON := strings.HasSuffix(command, "--json")
			if strconv.Itoa(code) != wantCode || len(gotLines) != len(wantLines) || !isJSON && got != want {
				t.Fatalf("exit code %d after\n%swant %s after\n%s", code, got, wantCode, want)
			}
			for i := 0; isJSON && i < len(wantLines); i++ {
				keepsAnswer(t, gotLines[i], wantLines[i])
			}
		})
	}
}

func keepsAnswer(t *testing.T, gotLine, wantLine string) {
	var got, want map[string]any
	golden.Must(t, json.Unmarshal([]byte(gotLine), &got))
	golden.Must(t, json.Unmarshal([]byte(wantLine), &want))
	for _, field := range []string{"verdict", "script", "mapping", "engine", "sizes", "symbolic"} {
		if !reflect.DeepEqual(got[field], want[field]) {
			t.Errorf("%s is %v, and was %v:\n%s", field, got[field], want[field], gotLine)
		}
	}
	keepsFields(t, "", got, want)
}

// keepsFields lets an object gain fields, and a list change but for the shape of its first element.
func keepsFields(t *testing.T, at string, got, want any) {
	if reflect.TypeOf(got) != reflect.TypeOf(want) {
		t.Errorf("the field %s is %#v, and was %#v", at, got, want)
		return
	}
	switch want := want.(type) {
	case map[string]any:
		for name, value := range want {
			keepsFields(t, at+"."+name, got.(map[string]any)[name], value)
		}
	case []any:
		// A proof of a higher precision may assume nothing.
		if got := got.([]any); len(want) > 0 && len(got) > 0 {
			keepsFields(t, at+"[0]", got[0], want[0])
		} else if len(want) > 0 && at != ".assumptions" {
			t.Errorf("the field %s is empty, and was %v", at, want)
		}
	}
}
