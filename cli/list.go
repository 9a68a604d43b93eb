package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bolt-prover/bolt/scripts"
	"github.com/bolt-prover/bolt/tactics/session"
)

func (a *app) listCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "Name the shipped accelerators, mappings and scripts",
		Args:  arguments(),
		RunE: func(*cobra.Command, []string) error {
			sections, width := map[string][][2]string{}, 0
			add := func(section, name, text string) {
				sections[section], width = append(sections[section], [2]string{name, firstSentence(text)}), max(width, len(name))
			}
			for _, name := range loader().ShippedNames() {
				m, err := loader().Load(name)
				if err != nil {
					return err
				}
				add(map[bool]string{false: "Accelerators", true: "Mappings"}[m.IsMapping()], name, m.Sources[0].Text)
			}
			for _, name := range session.ScriptNames(scripts.Files) {
				script, err := session.FindScript(name, scripts.Files)
				if err != nil {
					return err
				}
				add("Scripts", name, script.String())
			}
			for _, section := range []string{"Accelerators", "Mappings", "Scripts"} {
				a.out.Text(section)
				for _, row := range sections[section] {
					a.out.Text(fmt.Sprintf("  %-*s  %s", width, row[0], row[1]))
				}
			}
			return nil
		},
	}
}

// firstSentence is that of the comment at the top of a file.
func firstSentence(text string) string {
	var words []string
	for line := range strings.Lines(text) {
		comment, ok := strings.CutPrefix(line, "//")
		if !ok {
			break
		}
		words = append(words, strings.Fields(comment)...)
	}
	sentence, _, _ := strings.Cut(strings.Join(words, " ")+" ", ". ")
	return strings.TrimSpace(sentence)
}
