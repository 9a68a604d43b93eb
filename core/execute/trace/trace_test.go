package trace_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/emit"
)

const (
	plain   = "2,W,0x33800010,0x0ABCDEF0123456789ABCDEF0123456789\n100,Q,0x0,0x0\n2,R,0x33500000,0x0\n"
	meaning = "W 33800010 abcdef0123456789abcdef0123456789;Q 0 0;R 33500000 0;"

	driverForm = `{"program fragment": [
	  {"instr_No.": 1, "addr": "0x33800010", "data": "0x0ABCDEF0123456789ABCDEF0123456789", "mode": "W"},
	  {"instr_No.": 2, "addr": "0x0", "data": "0x0", "mode": "Q"},
	  {"instr_No.": 3, "addr": "0x33500000", "data": "0x0", "mode": "R"}]}`
	modelForm = `{"note": {"a": [1]}, "command inputs": [
	  {"_instr_No.": 0, "addr": "0x33800010", "data": "0xabcdef0123456789abcdef0123456789", "is_rd": "0", "is_wr": "1"},
	  {"addr": 0, "data": 0, "is_rd": false, "is_wr": false},
	  {"is_rd": 1, "is_wr": 0, "addr": 860880896, "data": "0x0"}]}`
)

func spell(t *trace.Trace) string {
	var text strings.Builder
	for _, c := range t.Commands {
		fmt.Fprintf(&text, "%c %x %x;", c.Kind, c.Address, c.Data)
	}
	return text.String()
}

func variants() map[string]string {
	utf16 := func(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
		return encoded
	}
	return map[string]string{
		"plain": plain, "driver's JSON": driverForm, "model's JSON": modelForm,
		"BOM": "\uFEFF" + plain, "JSON with a BOM": "\uFEFF\n" + driverForm,
		"UTF-16": utf16(plain, unicode.LittleEndian, unicode.UseBOM), "bare UTF-16": utf16(driverForm, unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF": strings.ReplaceAll(plain, "\n", "\r\n"), "CR": strings.ReplaceAll(plain, "\n", "\r"), "no final newline": strings.TrimSpace(plain),
		"semicolons": strings.ReplaceAll(plain, ",", ";"), "tabs": strings.ReplaceAll(plain, ",", "\t"),
		"spaces": strings.ReplaceAll(plain, ",", " ,\t\u00a0"), "blank rows": strings.ReplaceAll(plain, "\n", ",\n\n , , ,\n"),
		"quotes":     `"` + strings.NewReplacer(",", `","`, "\n", "\"\n\"").Replace(strings.TrimSpace(plain)) + `"`,
		"lower case": strings.ToLower(plain), "upper case": strings.ToUpper(plain),
		"comments": "// größe 0x10\n# caf\xe9\n#2,W,0x0,0x0\n" + strings.ReplaceAll(plain, "\n", " // a, b\n"),
		"title":    "sep=,\nPooling run, June\n\nDelay,Kind,Address,Data\n" + plain,
		"columns":  "Data;Address;Mode;Note\n0xABCDEF0123456789ABCDEF0123456789;0x33800010;W;set up\n0;0;Q\n0x0;0x33500000;read\n",
	}
}

func TestVariantsMeanTheSame(t *testing.T) {
	for name, text := range variants() {
		if got, err := trace.Parse("t", []byte(text)); err != nil || spell(got) != meaning {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

var mistakes = map[string]string{
	"":                             "t:1:1: this trace has no commands",
	"DELAY,KIND,ADDRESS,DATA\n":    "t:1:1: this trace has no commands",
	plain + "2,W,0x10":             "t:4:1: this line has 3 of a command's 4 fields",
	plain + "2,W,0x10,":            "t:4:1: this line has 3 of",
	plain + "2,W,0x10,0x":          `t:4:10: the data "0x" is not a hex number`,
	plain + "the end":              "t:4:1: this line has 1 of",
	"2\n" + plain:                  "t:1:1: this line has 1 of",
	"W,0x10,0x1\n" + plain:         "t:1:1: this line has 3 of",
	"2 W 0x10 0x1\n" + plain:       "t:1:1: this line has 1 of",
	"2 W 10 1\n" + plain:           "t:1:1: this line has 1 of",
	"2,W,0x10,0x12,W,0x20,0x2":     "t:1:1: this line has 7 fields",
	"2,W,,0x1":                     "t:1:5: the address is missing",
	"2,X,0x10,0x1":                 `t:1:3: "X" is not a kind`,
	"2,W,33500000,0x1":             `t:1:5: the address "33500000" could be decimal or hex`,
	"2,W,0x10,1E+20":               "t:1:10: the data \"1E+20\" is not a hex number",
	"2,W,0x10,0x1_0":               "is not a hex number",
	"2,W,0x10,0x4-30":              "is not a hex number",
	plain + "#N/A,W,0x10,0x1":      `t:4:1: the delay "#N/A"`,
	"x,W,0x10,0x1":                 `t:1:1: the delay "x"`,
	"2,W,0x10000000000000000,0x1":  "over 62 bits",
	driverForm[:len(driverForm)-2]: "t:4:70: the JSON is cut short",
	driverForm[:150]:               "t:3:",
	driverForm + driverForm:        "more text after the trace",
	`{"x": [[1, 2]]}`:              "no list of commands",
	`{"program fragment": [7]}`:    "t:1:23: expected {",
	`{"program fragment": [{}]}`:   "this command has no",
	`{"program fragment": [], "command inputs": []}`:                                       "a second list",
	`{"program fragment": [{"addr": "0x1", "addr": "0x2", "data": "0x0", "mode": "W"}]}`:   `has "addr" twice`,
	`{"program fragment": [{"addr": 1.5, "data": "0x0", "mode": "W"}]}`:                    "is not a hex number",
	`{"command inputs": [{"addr": "0x1", "data": "0x0", "is_rd": "1", "is_wr": "1"}]}`:     "two kinds at once",
	`{"command inputs": [{"addr": "0x1", "data": "0x0", "is_rd": "maybe", "is_wr": "1"}]}`: "neither 0 nor 1",
	"2,W,0x0,0x" + strings.Repeat("f", trace.MaxDataDigits+1):                              "has over 16384 digits",
}

func TestMistakesHaveTheirPlace(t *testing.T) {
	for text, want := range mistakes {
		_, err := trace.Parse("t", []byte(text))
		if mistake, ok := errors.AsType[*syntax.Error](err); !ok || !strings.Contains(err.Error(), want) || mistake.Help == "" {
			t.Errorf("%.200q gives %v, want %s", text, err, want)
		}
	}
	if _, err := trace.ReadFile(t.TempDir()); err == nil || !strings.Contains(err.Error(), "cannot read") {
		t.Errorf("a folder gives %v", err)
	}
}

func roundTrip(t *testing.T, original *trace.Trace) {
	original.Comments = []string{"two\n2,W,0x0,0x0"}
	for _, format := range emit.Formats {
		var text bytes.Buffer
		err := emit.Write(&text, original, emit.Format(format))
		if original.Host && format != string(emit.Host) || !original.Host && format == string(emit.Host) && strings.Contains(";"+spell(original), ";R ") {
			if err == nil {
				t.Errorf("%s takes a trace that it cannot hold", format)
			}
			continue
		}
		golden.Must(t, err)
		if again, err := trace.Parse("t", text.Bytes()); err != nil || spell(again) != spell(original) {
			t.Errorf("as %s, the trace does not come back: %v", format, err)
		}
	}
}

func TestWrittenTracesComeBack(t *testing.T) {
	roundTrip(t, golden.Named(t, "linear_nobias_t3_i16_o64").Trace(t))
	if err := emit.Write(new(bytes.Buffer), new(trace.Trace), "cvs"); err == nil {
		t.Error("an unknown format is accepted")
	}
}

func fuzz(f *testing.F, json bool) {
	add := func(text string) {
		if strings.Contains(text, "{") == json && len(text) < 1000 {
			f.Add([]byte(text))
		}
	}
	for _, text := range variants() {
		add(text)
	}
	for text := range mistakes {
		add(text)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		parsed, err := trace.Parse("t", data)
		if err == nil {
			roundTrip(t, parsed)
		} else if mistake, ok := errors.AsType[*syntax.Error](err); !ok || !strings.Contains(mistake.Span.Source.Text, mistake.Span.Text()) {
			t.Errorf("this error has no place: %v", err)
		}
	})
}

func FuzzCSV(f *testing.F)  { fuzz(f, false) }
func FuzzJSON(f *testing.F) { fuzz(f, true) }

// BenchmarkParseTenfold gives the time for a trace ten times as long, as a ratio.
func BenchmarkParseTenfold(b *testing.B) {
	for _, format := range emit.Formats {
		b.Run(format, func(b *testing.B) {
			var texts [2]bytes.Buffer
			var times [2]time.Duration
			for i, copies := range []int{2000, 20000} {
				long, err := trace.Parse("t", []byte(strings.Repeat(strings.Replace(plain, ",R,", ",W,", 1), copies)))
				golden.Must(b, errors.Join(err, emit.Write(&texts[i], long, emit.Format(format))))
			}
			for b.Loop() {
				for i := range texts {
					start := time.Now()
					_, err := trace.Parse("t", texts[i].Bytes())
					golden.Must(b, err)
					times[i] += time.Since(start)
				}
			}
			b.ReportMetric(times[1].Seconds()/times[0].Seconds(), "time-ratio")
		})
	}
}
