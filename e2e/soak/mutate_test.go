package soak

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A mutation replaces one line, or two. Many give text that does not load.
type mutation struct {
	kind        string
	line, count int
	text        string
}

var mutationKinds = []string{"constant", "operator", "offset", "name", "guard", "statement"}

func (m mutation) apply(text string) string {
	return strings.Join(slices.Replace(strings.Split(text, "\n"), m.line, m.line+m.count, m.text), "\n")
}

func (m mutation) String() string {
	return fmt.Sprintf("line %d becomes %q", m.line+1, strings.TrimSpace(m.text))
}

var (
	token     = regexp.MustCompile(`//.*|"[^"]*"|[A-Za-z_][\w.]*(?:-[a-z]+)*|\d[\w.]*|==>|=>|:=|[<>=!]=|&&|\|\||<<|>>|\S`)
	unsigned  = regexp.MustCompile(`^u\d+$`)
	condition = regexp.MustCompile(`\b(?:if|where) (.*?)(?: \{| then|:)`)
	keywords  = strings.Fields(`as else for forall if in let map reduce sum then with assert assume because buffer by at of
		command def deriving ensure fn given idle input invariant keep mmio register rule spec var where hw_call ideal scale
		Real Int Bool Buffer rewrite sketch into copy from to app-params hw-params`)
	alternatives = map[string][]string{
		"+": {"-", "*"}, "-": {"+"}, "*": {"+", "/"}, "/": {"%", "*"}, "%": {"/"},
		"<": {"<=", ">"}, "<=": {"<"}, ">": {">="}, ">=": {">", "<"}, "==": {"!=", ">="}, "!=": {"=="},
		"&&": {"||"}, "||": {"&&"}, "==>": {"&&"}, "min": {"max"}, "max": {"min"},
		"for": {"par-for"}, "par-for": {"for"}, "overwritten": {""}, "lockstep": {"movement"},
	}
)

func isName(word string) bool {
	return (word[0] >= 'a' && word[0] <= 'z' || word[0] >= 'A' && word[0] <= 'Z') && !slices.Contains(keywords, word) && alternatives[word] == nil
}

// mutations lists all changes to the lines that are wanted, which count from 0.
func mutations(text string, wanted func(line int) bool) (all []mutation) {
	lines := strings.Split(text, "\n")
	for n, line := range lines {
		if !wanted(n) {
			continue
		}
		replace := func(kind string, at []int, choices ...string) {
			for _, choice := range choices {
				if choice != line[at[0]:at[1]] {
					all = append(all, mutation{kind, n, 1, line[:at[0]] + choice + line[at[1]:]})
				}
			}
		}
		nearby := token.FindAllString(strings.Join(lines[max(n-1, 0):n+1], "\n"), -1)
		nearby = slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(nearby, func(word string) bool { return !isName(word) }))))
		for _, at := range token.FindAllStringIndex(line, -1) {
			word := line[at[0]:at[1]]
			if number, err := strconv.ParseInt(word, 0, 64); err == nil {
				replace("constant", at, fmt.Sprint(number+1), fmt.Sprintf("(%d)", number-1), fmt.Sprint(min(number, 4)))
			} else if unsigned.MatchString(word) {
				replace("constant", at, "u1", "u2")
			} else if isName(word) {
				replace("offset", at, "("+word+" + 1)", "("+word+" - 1)")
				replace("name", at, nearby...)
			}
			replace("operator", at, alternatives[word]...)
		}
		for _, at := range condition.FindAllStringSubmatchIndex(line, -1) {
			replace("guard", at[2:], "true", "false", "!("+line[at[2]:at[3]]+")")
		}
		if isWhole(line) {
			replace("statement", []int{0, len(line)}, "", line+"\n"+line)
			if n+1 < len(lines) && isWhole(lines[n+1]) {
				all = append(all, mutation{"statement", n, 2, lines[n+1] + "\n" + line})
			}
		}
	}
	return all
}

func isWhole(line string) bool {
	line = strings.TrimSpace(line)
	return line != "" && !strings.HasPrefix(line, "//") && strings.Count(line, "{") == strings.Count(line, "}")
}

func everyLine(int) bool { return true }

func renamed(text string, names map[string]string) string {
	return token.ReplaceAllStringFunc(text, func(word string) string { return cmp.Or(names[word], word) })
}
