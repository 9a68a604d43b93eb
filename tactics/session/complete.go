package session

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/rules"
)

var (
	lastName = regexp.MustCompile(`[\w.']*$`)
	// A usage line has its fixed words in lower case, and its placeholders in capitals.
	usageWord = regexp.MustCompile(`[\w-]+`)
)

// Complete gives the word at the end of a command being typed, and what it could become. A choice
// ends in what follows it, such as a space.
func (s *Session) Complete(typed string) (word string, choices []string) {
	words := strings.Fields(typed)
	if len(words) > 0 && !strings.HasSuffix(typed, " ") {
		word, words = words[len(words)-1], words[:len(words)-1]
	}
	if state := s.State(); state.Model != nil && inExpression(words) {
		word = lastName.FindString(word)
		choices = namesInScope(state)
	} else {
		choices = s.choices(words, word)
	}
	choices = slices.DeleteFunc(choices, func(choice string) bool { return !strings.HasPrefix(choice, word) })
	slices.Sort(choices)
	return word, slices.Compact(choices)
}

func inExpression(words []string) bool {
	if len(words) < 2 {
		return false
	}
	keyword := ""
	for _, word := range words[2:] {
		if slices.Contains([]string{"at", "from", "by", "to", "giving", "into"}, word) {
			keyword = word
		}
	}
	return strings.Contains(strings.Join(words, " "), ":") || words[0] == "rewrite" && !slices.Contains([]string{"", "at", "into"}, keyword)
}

func followedBy(suffix string, words []string) (choices []string) {
	for _, word := range words {
		choices = append(choices, word+suffix)
	}
	return choices
}

func (s *Session) choices(words []string, word string) []string {
	if len(words) == 0 {
		return followedBy(" ", CommandNames())
	}
	state, first := s.State(), len(words) == 1
	switch name := words[0]; {
	case name == "help":
		return followedBy(" ", s.topics())
	case name == "load":
		shipped := hex.Loader{Shipped: s.Bench.Models}.ShippedNames()
		return append(pathsFrom(word, ".hex"), slices.DeleteFunc(shipped, func(name string) bool { return !strings.Contains(name, "/") })...)
	case name == "save":
		return pathsFrom(word, ".bolt")
	case state.Model == nil:
		return nil
	case name == "set":
		return followedBy("=", state.Model.Settable())
	case name == "rewrite":
		return followedBy(" ", rewriteChoices(state, words[1:], word))
	case name == "invariant" && first:
		return followedBy(": ", loopChoices(state))
	case name == "sketch" && (first || words[len(words)-1] == "copy"):
		return loopChoices(state)
	case name == "sketch":
		return followedBy(" ", usageChoices(name))
	case first:
		return followedBy(" ", usageChoices(name))
	case name == "show":
		return namesInScope(state)
	case name == "export":
		return pathsFrom(word, "")
	}
	return nil
}

// usageChoices lists the fixed words in a command's usage, but for those of a written sketch.
func usageChoices(name string) (choices []string) {
	for _, t := range Commands() {
		for _, usage := range t.Usage {
			if t.Name != name || strings.Contains(usage, ":") {
				continue
			}
			for _, word := range usageWord.FindAllString(usage, -1)[1:] {
				if word == strings.ToLower(word) {
					choices = append(choices, word)
				}
			}
		}
	}
	return choices
}

// rewriteChoices offers the rules that apply, and then the places at which they do. A rule that needs
// more arguments than Sites can guess is offered once no other starts like the word.
func rewriteChoices(s tactics.State, words []string, word string) (choices []string) {
	goal := s.Derivation.Goal()
	if len(words) == 0 {
		var others []string
		for _, rule := range rules.All(s.Model) {
			if !strings.HasPrefix(rule.Name, word) {
				continue
			}
			if others = append(others, rule.Name); rules.Applies(s.Model, goal, rule.Name) {
				choices = append(choices, rule.Name)
			}
		}
		if choices == nil {
			return others
		}
		return choices
	}
	if words[len(words)-1] != "at" {
		return slices.DeleteFunc([]string{"backward", "at", "from", "by", "to", "giving", "into"}, func(k string) bool { return slices.Contains(words[1:], k) })
	}
	for _, step := range rules.Sites(s.Model, goal, words[0]) {
		if step.Place != "" && step.Backward == slices.Contains(words, "backward") && strings.HasPrefix(step.Place, word) {
			choices = append(choices, step.Place)
		}
	}
	if choices == nil {
		return boundNames(goal)
	}
	return choices
}

func boundNames(goal syntax.Expr) (names []string) {
	syntax.Inspect(goal, func(e syntax.Expr) bool {
		names = append(names, syntax.Binds(e)...)
		return true
	})
	return names
}

func loopChoices(s tactics.State) []string {
	return slices.Collect(maps.Keys(s.Model.LoopScopes(s.Model.Inline())))
}

// namesInScope lists what an expression may name: buffers, registers, parameters, tensors, functions and counters.
func namesInScope(s tactics.State) []string {
	return slices.Concat(slices.Collect(maps.Keys(s.Model.GlobalNames())), loopChoices(s), boundNames(s.Derivation.Goal()))
}

// pathsFrom lists the folders, and the files with an extension, in the folder of a path being typed.
func pathsFrom(typed, extension string) (paths []string) {
	dir, base := filepath.Split(typed)
	files, _ := os.ReadDir(filepath.Join(dir, ".")) // a folder that cannot be read offers nothing
	for _, file := range files {
		switch name := file.Name(); {
		case strings.HasPrefix(name, ".") && !strings.HasPrefix(base, "."):
		case file.IsDir():
			paths = append(paths, dir+name+"/")
		case strings.HasSuffix(name, extension):
			paths = append(paths, dir+name)
		}
	}
	return paths
}
