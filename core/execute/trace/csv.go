package trace

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const csvHelp = "a line is DELAY,KIND,ADDRESS,DATA, as in 2,W,0x33500000,0x1f"

// columns says where a line has each part. A heading may put them in another order, or add more.
type columns struct{ delay, kind, address, data, count int }

func parseCSV(src *syntax.Source) (commands []Command) {
	layout, start := columns{0, 1, 2, 3, 4}, 0
	// The bound by length keeps a file of blank lines from reserving much.
	commands = make([]Command, 0, min(strings.Count(src.Text, "\n")+1, len(src.Text)/12))
	for line := range strings.Lines(src.Text) {
		fields := splitLine(src, start, line)
		start += len(line)
		switch heading, isHeading := headingOf(fields); {
		case len(fields) == 0:
		case isHeading:
			layout = heading
		case len(commands) > 0 || !isTitle(fields):
			commands = append(commands, layout.command(fields))
		}
	}
	return commands
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '"' || r == '\'' || r == '\uFEFF' }

// spoiltCell matches a command that starts with a spreadsheet's error, such as #REF!, and is no comment.
var spoiltCell = regexp.MustCompile(`^#(#+|[A-Z][^\s,;|]*)"?[,;|\t]["\s]*[WRQwrq]\b`)

// splitLine cuts a line at its separators, and drops its comment and its empty last fields.
func splitLine(src *syntax.Source, start int, line string) (fields []field) {
	line, _, _ = strings.Cut(line, "//")
	if text := strings.TrimLeftFunc(line, isPadding); strings.HasPrefix(text, "#") && !spoiltCell.MatchString(text) {
		return nil
	}
	separators := ",;|"
	if !strings.ContainsAny(line, separators) {
		separators = "\t"
	}
	for more := true; more; {
		end := strings.IndexAny(line, separators)
		if more = end >= 0; !more {
			end = len(line)
		}
		text := strings.TrimLeftFunc(line[:end], isPadding)
		from := start + end - len(text)
		text = strings.TrimRightFunc(text, isPadding)
		fields = append(fields, field{text, syntax.Span{Source: src, Start: from, End: from + len(text)}})
		line, start = line[min(end+1, len(line)):], start+end+1
	}
	for len(fields) > 0 && fields[len(fields)-1].text == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

func isDecimal(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// isTitle reports whether a line has nothing of a command, not even of one that is cut short.
func isTitle(fields []field) bool {
	return !slices.ContainsFunc(fields, func(f field) bool {
		if words := strings.Fields(f.text); len(words) > 1 && isDecimal(words[0]) {
			f.text = words[1] // a command with spaces for separators
		}
		_, isKind := f.kind()
		return isKind || isDecimal(f.text) || strings.Contains(strings.ToLower(f.text), "0x")
	})
}

func headingOf(fields []field) (layout columns, ok bool) {
	if len(fields) < 3 || isDecimal(fields[0].text) || !isTitle(fields) {
		return layout, false
	}
	find := func(names ...string) int {
		return slices.IndexFunc(fields, func(f field) bool {
			return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(strings.ToLower(f.text), name) })
		})
	}
	layout = columns{find("delay"), find("kind", "mode", "op", "type", "r/w", "rw", "cmd", "command"), find("addr"), find("data", "value"), len(fields)}
	if layout.kind < 0 && layout.address >= 1 && layout.address-1 != layout.data {
		layout.kind = layout.address - 1
	}
	return layout, min(layout.kind, layout.address, layout.data) >= 0
}

func (c columns) command(fields []field) Command {
	at := fields[0].at.To(fields[len(fields)-1].at)
	switch needed := max(c.delay, c.kind, c.address, c.data) + 1; {
	case len(fields) < needed:
		panic(syntax.Errorf(at, "this line has %d of a command's %d fields", len(fields), needed).WithHelp("is it cut short? %s", csvHelp))
	case len(fields) > c.count:
		panic(syntax.Errorf(at, "this line has %d fields, but a command has %d", len(fields), c.count).WithHelp(csvHelp))
	case c.delay >= 0 && !isDecimal(strings.TrimSuffix(fields[c.delay].text, ".0")):
		panic(syntax.Errorf(fields[c.delay].at, "the delay %q is not a whole number", fields[c.delay].short()).WithHelp(csvHelp))
	}
	return command(fields[c.kind].mustKind(), fields[c.address], fields[c.data], at)
}
