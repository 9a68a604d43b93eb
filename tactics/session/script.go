package session

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
)

// A Command is one command as it was written.
type Command struct {
	// Above has the comments and blank lines before it, each with its newline.
	Above string
	Text  string
	// Source is Text with a space for each backslash that continues a line.
	Source *syntax.Source
	// Dir is where its paths start; empty for the working directory.
	Dir string
}

// NewCommand makes a command that no file has.
func NewCommand(text string) Command { return (&Reader{}).command(strings.Split(text, "\n"), 0) }

// LoadCommand makes the command that loads a mapping.
func LoadCommand(mapping string) Command { return NewCommand("load " + quotedPath(mapping)) }

func quotedPath(path string) string {
	if strings.Contains(path, "//") || strings.HasSuffix(path, `\`) || path != strings.TrimSpace(path) {
		return `"` + path + `"`
	}
	return path
}

// Name is the command's first word.
func (c Command) Name() string { return tactics.Word(c.Source).Text() }

// Line is the line of its script on which the command starts.
func (c Command) Line() int { return c.Source.LinesBefore + 1 }

// OneLine is the command without its comments and line breaks.
func (c Command) OneLine() string {
	var parts []string
	for line := range strings.Lines(c.Source.Text) {
		if part := strings.TrimSpace(beforeComment(line)); part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, " ")
}

// Parse finds the mistakes in a command that need no state to be seen.
func (c Command) Parse() error {
	if word := tactics.Word(c.Source); !slices.Contains(CommandNames(), word.Text()) && word.Text() != exitAlias {
		return syntax.Errorf(word, "unknown command %q", word.Text()).
			WithHelp("help lists the commands; a comment starts with //").Suggest(word.Text(), CommandNames())
	}
	if _, isVerb := findVerb(c.Name()); isVerb {
		return nil
	}
	return tactics.Parse(c.Source)
}

func beforeComment(line string) string {
	quoted := false
	for i := range len(line) {
		if quoted = quoted != (line[i] == '"'); !quoted && strings.HasPrefix(line[i:], "//") {
			return line[:i]
		}
	}
	return line
}

// continuation gives the place of the backslash that ends a line's code, or -1.
func continuation(line string) int {
	if code := strings.TrimRight(beforeComment(line), " \t"); strings.HasSuffix(code, `\`) {
		return len(code) - 1
	}
	return -1
}

// Each further line of an unfinished command parses it again, so one goes on by itself only this far.
const maxOpenLines, maxOpenBytes = 100, 32 << 10

// A Reader gathers lines into commands, for the prompt, a pipe and a script alike. A command goes on
// after a backslash, or while it is unfinished. A blank line ends it, and so does a line that starts
// with a command's name.
type Reader struct {
	// Name is the file's, or empty for what is typed. Dir is where its paths start.
	Name, Dir string

	lines int
	above strings.Builder
	open  []string
}

// Feed takes the next line, without its end, and gives the commands that are now whole.
func (r *Reader) Feed(line string) (whole []Command) {
	first, _, _ := strings.Cut(line, " ")
	if r.Waiting() && (strings.TrimSpace(line) == "" || continuation(r.open[len(r.open)-1]) < 0 && slices.Contains(CommandNames(), first)) {
		whole = r.Flush()
	}
	r.lines++
	if !r.Waiting() && strings.TrimSpace(beforeComment(line)) == "" {
		r.above.WriteString(strings.TrimRight(line, " \t") + "\n")
		return whole
	}
	if r.open = append(r.open, line); continuation(line) >= 0 || r.unfinished() {
		return whole
	}
	return append(whole, r.Flush()...)
}

func (r *Reader) unfinished() (open bool) {
	if len(r.open) > maxOpenLines {
		return false
	}
	c := r.command(r.open, 0)
	if len(c.Text) > maxOpenBytes || c.OneLine() == c.Name() {
		return false
	}
	_ = tactics.Guard(func() error { open = tactics.Incomplete(c.Source); return nil }) // running it will report the bug
	return open
}

// Waiting reports whether a command has been started and needs more lines.
func (r *Reader) Waiting() bool { return len(r.open) > 0 }

// Pending is the command that has been started, on one line.
func (r *Reader) Pending() string { return r.command(r.open, 0).OneLine() }

// Flush gives the command that has been started, if there is one, as it stands.
func (r *Reader) Flush() []Command {
	if !r.Waiting() {
		return nil
	}
	c := r.command(r.open, r.lines-len(r.open))
	r.open = nil
	r.above.Reset()
	return []Command{c}
}

func (r *Reader) command(lines []string, linesBefore int) Command {
	blanked := slices.Clone(lines)
	for i, line := range lines {
		if at := continuation(line); at >= 0 {
			blanked[i] = line[:at] + " " + line[at+1:]
		}
	}
	source := &syntax.Source{Name: r.Name, Text: strings.Join(blanked, "\n"), LinesBefore: linesBefore}
	return Command{Above: r.above.String(), Text: strings.Join(lines, "\n"), Source: source, Dir: r.Dir}
}

// A Script is a saved proof.
type Script struct {
	Name string
	// Path is empty for a script that is not on disk.
	Path     string
	Commands []Command
	// Below has the comments after the last command.
	Below string
}

// ParseScript cuts a text into commands, whose paths start at dir. Their mistakes show when they run.
func ParseScript(src *syntax.Source, dir string) (*Script, error) {
	if len(src.Text) > syntax.MaxSourceBytes {
		return nil, scriptTooLong(src.Name)
	}
	script, reader := &Script{Name: src.Name}, &Reader{Name: src.Name, Dir: dir}
	for line := range strings.Lines(src.Text) {
		script.Commands = append(script.Commands, reader.Feed(strings.TrimSuffix(line, "\n"))...)
	}
	script.Commands = append(script.Commands, reader.Flush()...)
	script.Below = reader.above.String()
	return script, nil
}

func scriptTooLong(name string) error {
	return syntax.Errorf(syntax.Span{}, "%s is over the limit of %d MiB", name, syntax.MaxSourceBytes>>20).
		WithHelp("split it into several files")
}

// ReadSource reads a script or a Hex file, in any encoding that syntax.Decode knows.
func ReadSource(path string) (*syntax.Source, error) {
	file, err := os.Open(path)
	var data []byte
	if err == nil {
		defer file.Close()
		data, err = io.ReadAll(io.LimitReader(file, 2*syntax.MaxSourceBytes+4)) // UTF-16 takes twice the room
	}
	if err != nil {
		return nil, syntax.Errorf(syntax.Span{}, "cannot read %s: %v", path, errors.Unwrap(err))
	}
	src := syntax.Decode(path, data)
	if len(src.Text) > syntax.MaxSourceBytes || len(data) > 2*syntax.MaxSourceBytes+2 {
		return nil, scriptTooLong(path)
	}
	return src, nil
}

func readScript(path string) (*Script, error) {
	src, err := ReadSource(path)
	if err != nil {
		return nil, err
	}
	script, err := ParseScript(src, filepath.Dir(path))
	if err == nil {
		script.Path = path
	}
	return script, err
}

// FindScript reads the script at a path or, failing that, the shipped one of that name. Either may leave out .bolt.
func FindScript(name string, shipped fs.FS) (*Script, error) {
	if strings.HasSuffix(name, ".hex") {
		return nil, syntax.Errorf(syntax.Span{}, "%s is Hex, not a script", name).WithHelp("try bolt verify %s, or bolt auto %[1]s", name)
	}
	for _, path := range []string{name, name + ".bolt"} {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return readScript(path)
		}
	}
	stem := strings.TrimSuffix(name, ".bolt")
	data, err := fs.ReadFile(shipped, stem+".bolt")
	if err != nil {
		return nil, syntax.Errorf(syntax.Span{}, "no file or shipped script is named %q", name).
			WithHelp("give the path of a .bolt file, or a name from bolt list").Suggest(stem, ScriptNames(shipped))
	}
	// No file lies under the null device, so a shipped script loads the shipped mapping wherever it is run.
	return ParseScript(syntax.Decode(stem+".bolt", data), os.DevNull)
}

// ScriptNames lists the shipped scripts.
func ScriptNames(shipped fs.FS) []string {
	names, _ := fs.Glob(shipped, "*.bolt") // the pattern is well formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".bolt")
	}
	slices.Sort(names)
	return names
}

// String is the script's text.
func (s *Script) String() string {
	var text strings.Builder
	for _, c := range s.Commands {
		text.WriteString(c.Above + c.Text + "\n")
	}
	return text.String() + s.Below
}
