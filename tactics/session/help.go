package session

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/rules"
)

func (s *Session) help(_ context.Context, c Command) error {
	at := tactics.Argument(c.Source)
	words := strings.Fields(at.Text())
	text := overview()
	if len(words) > 0 {
		if text = s.pages(words[len(words)-1]); text == "" {
			return syntax.Errorf(at, "no command or rule is named %q", at.Text()).
				WithHelp("help lists the commands, and help rules the rules").Suggest(at.Text(), s.topics())
		}
	}
	s.tell(Event{Command: c, Before: s.State(), Outcome: tactics.Outcome{Text: text}, Prose: true})
	return nil
}

func (s *Session) topics() []string {
	names := append(CommandNames(), "rules")
	for _, rule := range rules.All(s.State().Model) {
		names = append(names, rule.Name)
	}
	return names
}

// pages explains all that has a name: a rule may share its name with a command, or have several forms.
func (s *Session) pages(name string) string {
	if name == "rules" {
		return tactics.ShowRules(s.State())
	}
	var pages []string
	for _, t := range Commands() {
		if t.Name == name {
			pages = append(pages, helpPage(t.Name, t.Synopsis, t.Usage, t.Details, t.Example, [2]string{"fails", t.Fails}))
		}
	}
	for _, r := range rules.All(s.State().Model) {
		if r.Name == name {
			pages = append(pages, helpPage(fmt.Sprintf("%s (%s rule)", r.Name, r.Category), r.Synopsis, []string{"rewrite " + r.Usage}, "", r.Example,
				[2]string{"before", r.Before}, [2]string{"after", r.After}, [2]string{"backward", r.Backward},
				[2]string{"needs", r.Conditions}, [2]string{"fails", r.Fails}))
		}
	}
	return strings.Join(pages, "\n")
}

func helpPage(title, synopsis string, usage []string, details string, example []string, fields ...[2]string) string {
	var text strings.Builder
	field := func(label string, lines ...string) {
		for _, line := range slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" }) {
			fmt.Fprintf(&text, "%-10s%s\n", label, line)
			label = ""
		}
	}
	fmt.Fprintf(&text, "%s: %s\n\n", title, synopsis)
	if details != "" {
		text.WriteString(details + "\n\n")
	}
	field("usage", usage...)
	for _, f := range fields {
		field(f[0], f[1])
	}
	field("example", example...)
	return text.String()
}

func overview() string {
	var text strings.Builder
	for i, t := range Commands() {
		switch i {
		case 0:
			text.WriteString("The proof\n")
		case len(tactics.All()):
			text.WriteString("The session\n")
		}
		fmt.Fprintf(&text, "  %-16s  %s\n", t.Name, t.Synopsis)
	}
	return text.String() + "\nhelp COMMAND and help RULE say more, and help rules lists the rules. Tab completes.\n"
}
