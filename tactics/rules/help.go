// Package rules describes the rewrite rules, and finds where they apply.
package rules

import (
	_ "embed"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/rewrite"
	"github.com/bolt-prover/bolt/core/lang/hex"
)

// An Info describes a rule, for help and completion.
type Info struct {
	Name          string
	Category      rewrite.Category
	Synopsis      string
	Usage         string // what follows the word rewrite
	Before, After string
	Backward      string // what the other direction does, if that needs saying
	Conditions    string // what the solver has to prove, if anything
	Fails         string
	// Example holds commands that run as they are: a load, then rewrites. A model's own rule has
	// the example of its category.
	Example []string
}

//go:embed help.txt
var helpText string

// manual reads help.txt: a paragraph for each rule, and in it a line for each field.
func manual() map[string]Info {
	infos := map[string]Info{}
	for paragraph := range strings.SplitSeq(strings.ReplaceAll(helpText, "\r", ""), "\n\n") {
		var info Info
		fields := map[string]*string{
			"rule": &info.Name, "does": &info.Synopsis, "usage": &info.Usage, "before": &info.Before, "after": &info.After,
			"backward": &info.Backward, "needs": &info.Conditions, "fails": &info.Fails,
		}
		for line := range strings.Lines(paragraph) {
			key, text, _ := strings.Cut(line, " ")
			if text = strings.TrimSpace(text); key == ">" {
				info.Example = append(info.Example, text)
			} else {
				*fields[key] = text
			}
		}
		infos[info.Name] = info
	}
	return infos
}

// All lists the built-in rules and then, unless m is nil, those that m's preamble and rule
// declarations give.
func All(m *hex.Model) (infos []Info) {
	help := manual()
	for _, rule := range rewrite.Catalogue(m) {
		info := help[rule.Name]
		if rule.From != nil {
			info = help[string(rule.Category)]
			info.Before, info.After, info.Usage = rule.From.String(), rule.To.String(), rule.Name+" [backward] [at PLACE]"
		}
		info.Name, info.Category = rule.Name, rule.Category
		infos = append(infos, info)
	}
	return infos
}
