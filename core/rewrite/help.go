package rewrite

import (
	_ "embed"
	"strings"

	"github.com/bolt-prover/bolt/core/hex"
	"github.com/bolt-prover/bolt/core/syntax"
)

// An Info describes a rule, for help and completion.
type Info struct {
	Name          string
	Category      Category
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

// Rules lists the built-in rules and then, unless m is nil, those that m's preamble and rule
// declarations give.
func Rules(m *hex.Model) (infos []Info) {
	help := manual()
	for _, builtin := range builtins {
		info := help[builtin.name]
		info.Category = builtin.category
		infos = append(infos, info)
	}
	if m == nil {
		return infos
	}
	own := func(category Category, name string, before, after syntax.Expr) {
		info := help[string(category)]
		info.Name, info.Category, info.Before, info.After = name, category, before.String(), after.String()
		info.Usage = name + " [backward] [at PLACE]"
		infos = append(infos, info)
	}
	for _, p := range m.Params {
		for _, value := range definitions(m, p) {
			own(Parameter, p.Name, syntax.Ref(p.Name), value)
		}
	}
	for _, declared := range m.Rules {
		own(Numeric, declared.Name, declared.From, declared.To)
	}
	return infos
}
