//go:build unix

package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/session"
)

// A block is a fenced block of a page. Its opening fence has a language, and then maybe marks.
type block struct {
	line           int
	language, text string
	marks          []string
}

var fence = regexp.MustCompile("(?ms)^```(\\w*)([^\n]*)\n(.*?)^```$")

func blocks(page string) (all []block) {
	for _, at := range fence.FindAllStringSubmatchIndex(page, -1) {
		all = append(all, block{strings.Count(page[:at[0]], "\n") + 1, page[at[2]:at[3]], page[at[6]:at[7]], strings.Fields(page[at[4]:at[5]])})
	}
	return all
}

// TestManual runs the examples of each page, in order, in an empty folder of the page's own.
//
//	```LANGUAGE title=FILE  writes the file
//	```hex                  must parse, as declarations, statements or an expression
//	```bolt                 must parse; without a title, one that starts with load must run, and if it checks, prove
//	```console              is a transcript, see replay
//	```LANGUAGE sketch      is left alone, as are other languages, such as sh and text
func TestManual(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../docs/*.md")
	readme, _ := filepath.Glob("../README.md")
	for _, page := range append(readme, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, b := range blocks(read(t, page)) {
				t.Run(fmt.Sprint("line-", b.line), func(t *testing.T) { b.run(t, page, dir) })
			}
		})
	}
}

func (b block) run(t *testing.T, page, dir string) {
	titled := false
	for _, mark := range b.marks {
		if title, ok := strings.CutPrefix(mark, "title="); ok {
			write(t, b.text, dir, strings.Trim(title, `"`))
			titled = true
		}
	}
	src := &syntax.Source{Name: page, Text: b.text, LinesBefore: b.line}
	switch {
	case slices.Contains(b.marks, "sketch"):
	case b.language == "hex":
		_, err := syntax.ParseFile(src)
		_, asStatements := syntax.ParseFile(&syntax.Source{Text: "mmio {" + b.text + "}"})
		if _, asExpression := syntax.ParseExpr(b.text); err != nil && asStatements != nil && asExpression != nil {
			t.Error(err)
		}
	case b.language == "bolt":
		runScript(t, src, dir, titled)
	case b.language == "console":
		replay(t, b.text, dir)
	}
}

func runScript(t *testing.T, src *syntax.Source, dir string, parseOnly bool) {
	script, err := session.ParseScript(src, dir)
	if err != nil {
		t.Fatal(err)
	}
	want := 3
	for _, c := range script.Commands {
		if err := c.Parse(); err != nil {
			t.Fatal(err)
		}
		if c.Name() == "check" || c.Name() == "auto" {
			want = 0
		}
	}
	if parseOnly || script.Commands[0].Name() != "load" {
		return
	}
	write(t, src.Text, dir, ".example.bolt")
	if output, code := shell(dir, "bolt run .example.bolt"); code != want {
		t.Errorf("exit code %d, want %d, after:\n%s", code, want, output)
	}
}

func shell(dir, command string) (output string, code int) {
	cmd := exec.Command("sh", "-c", command)
	cmd.Dir = dir
	data, err := cmd.CombinedOutput()
	return string(data), exitCode(err)
}

var (
	shellPrompt = regexp.MustCompile(`(?m)^\$ ((?:.*\\\n)*.*)\n`)
	boltPrompt  = regexp.MustCompile(`(?m)^(?:bolt|  \.\.)> ?(.*)\n`)
)

// exchanges cuts a transcript at its prompts. It gives what comes before the first, and then what
// is typed at each and the reply.
func exchanges(transcript string, prompt *regexp.Regexp) (before string, all [][2]string) {
	replies := prompt.Split(transcript, -1)
	for i, typed := range prompt.FindAllStringSubmatch(transcript, -1) {
		all = append(all, [2]string{typed[1], replies[i+1]})
	}
	return replies[0], all
}

// replay runs each "$ COMMAND" with sh. One with "bolt> " lines below it gets a terminal of 80
// columns, where they are typed. A command shown with no output must succeed, whatever it prints.
func replay(t *testing.T, transcript, dir string) {
	before, commands := exchanges(transcript, shellPrompt)
	if before != "" {
		t.Fatal(`a console block starts with "$ COMMAND"`)
	}
	code := 0
	for _, command := range commands {
		greeting, lines := exchanges(command[1], boltPrompt)
		if lines != nil {
			converse(t, dir, command[0], greeting, lines)
			continue
		}
		var output string
		if output, code = shell(dir, fmt.Sprintf("(exit %d); %s", code, command[0])); code != 0 && strings.TrimSpace(command[1]) == "" {
			t.Fatalf("%s: exit code %d after:\n%s", command[0], code, output)
		}
		compare(t, command[0], output, command[1])
	}
}

func converse(t *testing.T, dir, command, greeting string, lines [][2]string) {
	u := sit(t, dir, 80, []string{"XDG_STATE_HOME=" + t.TempDir()}, "sh", "-c", "exec "+command)
	compare(t, command, plain(u.reply()), greeting)
	for _, line := range lines {
		var output string
		if line[0] == "quit" {
			u.press("quit\r")
			output, _ = u.exit()
		} else {
			output = u.enter(line[0])
		}
		if strings.Contains("\n"+output, "\nerror:") && !strings.Contains(line[1], "error:") {
			t.Fatalf("%s:\n%s", line[0], output)
		}
		compare(t, line[0], output, line[1])
	}
}

var (
	duration  = regexp.MustCompile(`[\d.]+ m?s\b|"seconds": ?[\d.]+`)
	heartbeat = regexp.MustCompile(`(?m)^\S.*, \d+ s\n`) // progress, as a slow machine writes it to a log
)

// matches compares words, not line breaks or times. In what is shown, ... stands for any text, and so does no text at all.
func matches(output, shown string) bool {
	timeless := func(text string) string { return duration.ReplaceAllString(unfolded(text), "TIME") }
	parts := strings.Split(timeless(shown), "...")
	for i, part := range parts {
		parts[i] = strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(part)), " ", " ?")
	}
	return strings.TrimSpace(shown) == "" ||
		regexp.MustCompile("^"+strings.Join(parts, ".*")+"$").MatchString(timeless(heartbeat.ReplaceAllString(output, "")))
}

func compare(t *testing.T, typed, output, shown string) {
	t.Helper()
	if !matches(output, shown) {
		t.Errorf("%s\nprints:\n%s\nbut the manual shows:\n%s", typed, output, shown)
	}
}

func TestTheManualCanBeWrong(t *testing.T) {
	const output = "unproved  a/b\n  3 conditions, 0.3 s\n"
	for shown, want := range map[string]bool{
		"unproved a/b 3 conditions, 12.0 s": true, "unproved ...": true, "...\n  3 conditions, ...": true,
		"proved ...": false, "unproved  a/b": false, "unproved  a/b\n  4 conditions, 0.3 s": false,
	} {
		if matches(output, shown) != want {
			t.Errorf("matches(%q) is %v", shown, !want)
		}
	}
}

// The references must name every command and flag, and the editors every declaration.
func TestReferencesAreComplete(t *testing.T) {
	t.Parallel()
	names := func(file string, words ...string) {
		for _, word := range words {
			if !strings.Contains(read(t, file), word) {
				t.Errorf("%s does not name %s", file, word)
			}
		}
	}
	for _, c := range session.Commands() {
		names("../docs/repl.md", "`"+c.Name)
	}
	top := succeeds(t, ".", "--help")
	_, listed, _ := strings.Cut(top, "Available Commands:")
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+) `).FindAllStringSubmatch(listed, -1) {
		flags := regexp.MustCompile(`--[a-z-]+`).FindAllString(top+succeeds(t, ".", command[1], "--help"), -1)
		names("../docs/cli.md", append(flags, "bolt "+command[1])...)
	}
	names("../editors/vim/syntax/bolt.vim", syntax.DeclKeywords...)
	names("../editors/textmate/hex.tmLanguage.json", syntax.DeclKeywords...)
}
