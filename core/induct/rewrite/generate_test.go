package rewrite_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// A generator writes random programs over the lab model, in a scope that it carries by value.
type generator struct {
	t       *rapid.T
	indices []string // the counters and integer lets in scope
	values  []string // what can be read there: each # wants an index
}

func (g generator) pick(choices ...string) string {
	return rapid.SampledFrom(choices).Draw(g.t, "choice")
}

// binding takes a name out of scope, to be bound anew. There are few names, so many are shadowed.
func (g generator) binding(name string) generator {
	uses := regexp.MustCompile(`\b` + name + `\b`).MatchString
	g.indices = slices.DeleteFunc(slices.Clone(g.indices), uses)
	g.values = slices.DeleteFunc(slices.Clone(g.values), uses)
	return g
}

func (g generator) withIndex(name string) generator {
	g = g.binding(name)
	g.indices = append(g.indices, name)
	return g
}

func (g generator) withValue(name, read string) generator {
	g = g.binding(name)
	g.values = append(g.values, read)
	return g
}

func (g generator) atom() string {
	return g.pick(slices.Concat(g.indices, g.indices, g.indices, []string{"m", "n", "d", "size", "half", "area", "1", "2"})...)
}

// size may be zero or negative, and may depend on outer counters.
func (g generator) size() string {
	return g.fill(g.pick("@", "2", "3", "n", "m", "(@ + 1)", "(@ - 1)", "m * n", "2 * @", "min(2, @)"))
}

func (g generator) fill(text string) string {
	for strings.Contains(text, "@") {
		text = strings.Replace(text, "@", g.atom(), 1)
	}
	return text
}

func (g generator) read(pattern string) string {
	for strings.Contains(pattern, "#") {
		pattern = strings.Replace(pattern, "#", g.fill(g.pick("(@ + 3 * @)", "(@ - @)", "(@ / 2 + @)", "@")), 1)
	}
	return pattern
}

// real writes a real-valued expression.
func (g generator) real(depth int) string {
	if depth == 0 {
		return g.read(g.pick(slices.Concat(g.values, g.values, []string{"x[# % 40]", "z[# % 40, # % 40]", "1.5"})...))
	}
	return g.expand(g.pick(general...), depth-1)
}

var hole = regexp.MustCompile(`\{([^{}]*)\}`)

// expand fills the holes of a template. {B} is a size, {C} a condition, {E} a real and {L} a small
// one; after the letter come the counters that the template binds there, and the values that it
// offers, as in {E i s a[i]}. A digit after the letter repeats the text of a hole. $ names vary.
func (g generator) expand(template string, depth int) string {
	counters := rapid.Permutation([]string{"i", "j", "k", "d"}).Draw(g.t, "counters")
	template = strings.NewReplacer("$i", counters[0], "$j", counters[1], "$k", counters[2], "$l", counters[3]).Replace(template)
	written := map[string]string{}
	return "(" + hole.ReplaceAllStringFunc(template, func(h string) string {
		words, inner := strings.Fields(h[1:len(h)-1]), g
		if text, ok := written[words[0]]; ok && len(words[0]) > 1 {
			return text
		}
		for _, word := range words[1:] {
			if slices.Contains(counters, word) {
				inner = inner.withIndex(word)
			} else {
				inner = inner.withValue(word[:1], word)
			}
		}
		switch words[0][0] {
		case 'B':
			written[words[0]] = "(" + inner.size() + ")"
		case 'C':
			written[words[0]] = inner.read(inner.fill(g.pick("@ < @", "@ != 1", "x[# % 40] > 0")))
		case 'L':
			written[words[0]] = inner.real(0)
		default:
			written[words[0]] = inner.real(rapid.IntRange(0, depth).Draw(g.t, "depth"))
		}
		return written[words[0]]
	}) + ")"
}

// observed reads every element of a matrix, each with a weight of its own.
func observed(matrix, rows, cols string) string {
	return fmt.Sprintf("let y = %s in sum $i < %s, $j < %s: y[$i, $j] * z[$i %% 40, $j %% 40]", matrix, rows, cols)
}

var general = []string{
	"{E} + {E}", "{E} - {E}", "{E} * {L}", "max({E}, {E})", "{E} / 2",
	"if {C} then {E} else {E}",
	"sum $i < {B}: {E $i}",
	"reduce $i < {B} (s = {E}): s / 2 + {E $i s}",
	"let a = {E} in {E a}",
	"let $i = {B} in {E $i}",
	"let v = map $i < 3: {E $i} in {E v[#%3]}",
	"{E} as Q({B}) as Real({B})",
}

// templates has, for each rule, programs that it applies to in either direction.
var templates = map[string][]string{
	"tile": {
		"sum $i < {B} * {B}: {E $i}",
		"sum $i < {B} * n: x[$i / n % 40] * x[$i % n % 40]",
		"sum $i < {B}, $j < {B}: {E $i $j}",
		"sum $i < {B}, $j < min(size, m - size * $i): {E $i $j}",
		"reduce $i < {B} * {B} (s = {E}): s / 2 + {E $i s}",
		"reduce $i < {B} (t = {E}): reduce $j < {B} (s = t): s / 2 + {E $i $j s}",
		observed("map $i < {B1}, $j < {B2 $i} * {B3 $i}: {E $i $j}", "{B1}", "{B2} * {B3}"),
		observed("map $i < {B1}, $j < {B2 $i}: {E $i $j}", "{B1}", "{B2}"),
		observed("(if {C} then map $i < {B1}, $j < {B2 $i}: {E $i $j} else map $i < {B1}, $j < {B2}: 1)", "{B1}", "{B2}"),
	},
	"interchange": {
		"sum $i < {B}, $j < {B $i}, $k < {B $i $j}: {E $i $j $k}",
		observed("map $i < {B1}, $j < {B2 $i}: {E $i $j}", "{B1}", "{B2}"),
		"let y = map $i < 2, $j < 3, $k < 2: {E $i $j $k} in let v = y[1] in v[2, 0] + 2 * y[0, 1, 1]",
	},
	"pad":        {"sum $i < {B}, $j < {B $i}: {E $i $j}", "sum $i < {B}: if $i < {B $i} then {E $i} else 0"},
	"split":      {"sum $i < {B}: {E $i}", "(sum $i < m: x[$i % 40]) + (sum $j < {B}: x[(m + $j) % 40])"},
	"reduce":     {"sum $i < {B}: {E $i}", "reduce $i < {B} (s = {E}): {E $i s} + s"},
	"accumulate": {"{E} + (sum $i < {B}: {E $i})", "(sum $i < {B}: {E $i}) + {E}"},
	"hoist": {
		observed("map $i < {B1}, $j < {B2 $i}: reduce $k < {B} (s = {E $i $j}): s / 2 + {E $i $j $k s}", "{B1}", "{B2}"),
		"(reduce $k < {B} (v = x): map $i < 3: v[$i] / 2 + {E $i $k v[$i] })[1]",
	},
	"scatter": {
		observed("map $i < {B1}, $j < {B2 $i}: reduce $k < {B} (t = {E $i $j}): reduce $l < 2 (s = t): "+
			"s / 2 + z[$i * size + $k, $l + $j] * {E $i $j $k $l s}", "{B1}", "{B2}"),
		observed("map $i < {B1}, $j < 2: reduce $k < {B} (s = {E $i $j}): s / 2 + img[$i, n * $j + size * $k] * {E $i $j $k s}", "{B1}", "2"),
		observed("map $i < {B1}, $j < 3: reduce $k < {B} (s = {E $i $j}): s / 2 + x[($j * {B} + {B} * $k) % 40] * z[$i, 0]", "{B1}", "3"),
		observed("reduce $k < 2 (v = z): map $i < 2, $j < 3: v[$i, $j] / 2 + z[size * $i, $j] * {E $i $j $k v[0,1]}", "2", "3"),
	},
	"let":     {"{E} + (sum $i < {B}: {E $i})", "let v = map $i < 3: sum $j < {B $i}: {E $i $j} in sum $j < 3: v[$j] * {E $j v[#%3]}"},
	"float":   {"sum $i < {B}: let a = {E $i} in sum $j < {B $i}: a * {E $i $j a}", "{E} - (let $i = {B} in {E $i} * {L $i})"},
	"fission": {observed("map $i < {B1}, $j < {B2 $i}: let a = {E $i $j} in a * {E $i $j a}", "{B1}", "{B2}")},
	"rename":  {"sum $i < {B}, $j < {B $i}: {E $i $j}", "reduce $i < {B} (s = {E}): s / 2 + {E $i s}", "let a = {E} in {E a}"},

	"commute":        {"{E} + {E}", "{E} * {E}", "min({E}, {E})", "max({E}, {E})"},
	"associate":      {"{E} + {E} + {E}", "{E} * {E} * {E}", "min(min({E}, {E}), {E})", "max(max({E}, {E}), {E})"},
	"distribute":     {"({E} + {E}) * {E}", "{E} * ({E} + {E})", "({E} - {E}) * {E}", "{E} * ({E} - {E})", "x[({B} + {B}) * {B} % 40]"},
	"add-zero":       {"{E} + 0", "0 + {E}", "{E} - 0", "x[({B} + 0) % 40]"},
	"mul-one":        {"{E} * 1", "1 * {E}", "{E} / 1", "x[{B} / 1 % 40]"},
	"mul-zero":       {"{E} * 0", "0 * {E}", "x[{B} * 0]"},
	"cancel":         {"{E1} - {E1}", "x[{B1} - {B1}]"},
	"guard-factors":  {"if {C} then {E} * {E} else 0"},
	"split-quotient": {"({E} + {E}) / 3", "x[({B} + {B}) / 2 % 40] / 3 + {E} / 3"},
	"reciprocal":     {"{E} * 0.25", "x[{B} * 2 % 40] / 3 + {E} * 0"},
	"split-terms":    {"sum $i < {B}: {E $i} + {E $i}", "(sum $i < {B}: {E $i}) + (sum $j < {B}: {E $j})"},
	"factor":         {"sum $i < {B}: {E} * {E $i}", "sum $i < {B}: {E $i} / 3", "{E} * (sum $i < {B}: {E $i})"},
	"simplify": {
		"sum $i < {B}, $j < n: z[(n * $i + $j) / n % 40, ($j + $i * n) % n % 40]",
		"sum $i < 5, $j < min(n, {B $i}): z[(n * $i + n * m + $j) / (m * n) % 40, (n * $i + $j) % (n * m) % 40] * x[$j / n + $j % n]",
		"sum $i < 9: z[(n * ($i / n) + $i % n) % 40, ($i / m * m + $i % m + $i % 1 + $i * 0 + 0 * $i) % 40]",
		"sum $i < 4: z[($i + m - m + (n + $i - n)) % 40, ($i - m + m + (n + ($i - n))) % 40] * x[(0 + 1 * $i * 1 / 1 - 0 + 0) % 40]",
	},
	"index":  {"sum $i < {B}: {E $i}"},
	"resize": {"sum $i < {B}: {E $i}", "reduce $i < {B} (s = {E}): s / 2 + {E $i s}"},

	"push-casts": {
		"{E} as Q({B}) as Real({B})",
		"(reduce $i < {B} (s = {E}): s / 2 + {E $i s}) as Q({B}) as Real",
		"let y = map $i < 3: {E $i} in sum $j < 3: y[$j] as Q({B $j}) as Real(1)",
		"(reduce $i < {B} (v = map $j < 3: {E $j}): if {C $i} then v with [$i % 3] = {E $i v[#%3]} else v)[1] as Q({B}) as Real",
	},
	"cancel-casts": {"{E} as Q(1) as Real({B}) as Q({B}) as Real", "{E} as W as Real as W as Real"},
	"area":         {"sum $i < area: {E $i}", "sum $i < m * n: {E $i}"},
	"half":         {"sum $i < half: {E $i}", "sum $i < n / 2: {E $i}"},
	"q-add":        {"({E} + {E}) as Q({B}) as Real"},
	"q-twice":      {"({E1} * {E1}) as W as Real", "let size = 3 in qmul({L1} as Q(size), {L1} as Q(-size + 1)) as Real"},
	"q-pick":       {"(if {C} then {E1} - {E} else {E1}) as Q as Real"},
	"q-double":     {"({E1} + {E1}) as Q as Real"},
}
