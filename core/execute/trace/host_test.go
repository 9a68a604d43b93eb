package trace_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/e2e/golden"
	"github.com/bolt-prover/bolt/tactics/emit"
)

const (
	hostPlain   = "mem 0x100 0a0b00\nwrite 0x40 0x81\nrocc 9 0xffffffffffffffff 0x2\nfence\nwait\nread 0x100 16\n"
	hostMeaning = "W 100 b0a;W 40 81;X 9 2ffffffffffffffff;F 0 0;Q 0 0;R 100 0;"
)

var hostVariants = map[string]string{
	"plain":        hostPlain,
	"CRLF":         strings.ReplaceAll(hostPlain, "\n", "\r\n"),
	"CR":           strings.ReplaceAll(hostPlain, "\n", "\r"),
	"a mark":       "\uFEFF" + hostPlain,
	"upper case":   strings.ToUpper(hostPlain),
	"tabs":         strings.ReplaceAll(hostPlain, " ", "\t "),
	"comments":     "# layer 1\n\n" + strings.ReplaceAll(hostPlain, "\n", " # why\n"),
	"slashes":      "// layer 1\n" + strings.ReplaceAll(hostPlain, "\n", " // why\n"),
	"no last end":  strings.TrimSpace(hostPlain),
	"a hex length": strings.Replace(hostPlain, " 16", " 0x10", 1),
}

func TestHostVariantsMeanTheSame(t *testing.T) {
	for name, text := range hostVariants {
		parsed, err := trace.Parse("t", []byte(text))
		if err != nil || !parsed.Host || spell(parsed) != hostMeaning || parsed.Commands[0].Bytes != 3 || parsed.Commands[5].Bytes != 16 {
			t.Errorf("%s: %v, %v", name, parsed, err)
		}
	}
}

var hostMistakes = map[string]string{
	"fence\nfense":                          `t:2:1: "fense" is not a record`,
	"fence\nrocc 2 0x0":                     "t:2:1: rocc takes 3 values, but this line has 2",
	"fence\nwait 1":                         "t:2:1: wait takes 0 values",
	"rocc 128 0x0 0x0":                      "t:1:6: the funct \"128\" is not a number from 0 to 127",
	"rocc 1 0x10000000000000000 0x0":        "t:1:8: rs1 has over 64 bits",
	"rocc 1 0x0 1000":                       "t:1:12:",
	"mem 0x0 abc":                           "t:1:9: \"abc\" is not a list of bytes",
	"mem 0x0 0xab":                          "t:1:9:",
	"mem 0x4000000000000000 00":             "t:1:5: the address 0x4000000000000000 has over 62 bits",
	"read 0x0 0":                            "t:1:10: the length \"0\" is not a number from 1",
	"read 0x0 -1":                           "t:1:10:",
	"read 0x0 99999999999":                  "t:1:10:",
	"Recorded on the board\nrocc 7 0x0 0x0": `t:1:1: "Recorded" is not a record`,
	"roc 7 0x0 0x0\nfence":                  `t:1:1: "roc" is not a record`,
	"mem 0x0 " + strings.Repeat("00", trace.MaxDataDigits): "is not a list of bytes",
}

func TestHostMistakesHaveTheirPlace(t *testing.T) {
	for text, want := range hostMistakes {
		_, err := trace.Parse("t", []byte(text))
		if mistake, ok := errors.AsType[*syntax.Error](err); !ok || !strings.Contains(err.Error(), want) || mistake.Help == "" {
			t.Errorf("%.200q gives %v, want %s", text, err, want)
		}
	}
}

// A table may have a title that starts like a record.
func TestATitleMakesNoHostTrace(t *testing.T) {
	for _, title := range []string{"read test", "write 16 words", "mem dump 2", "wait", "read 3 times", "Fence"} {
		if parsed, err := trace.Parse("t", []byte(title+"\n"+plain)); err != nil || parsed.Host || spell(parsed) != meaning {
			t.Errorf("under the title %q: %v", title, err)
		}
	}
}

func FuzzHost(f *testing.F) {
	for _, text := range hostVariants {
		f.Add([]byte(text))
	}
	for text := range hostMistakes {
		f.Add([]byte(text[:min(len(text), 1000)]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		parsed, err := trace.Parse("t", data)
		if err != nil {
			if mistake, ok := errors.AsType[*syntax.Error](err); !ok || !strings.Contains(mistake.Span.Source.Text, mistake.Span.Text()) {
				t.Errorf("this error has no place: %v", err)
			}
			return
		} else if roundTrip(t, parsed); !parsed.Host {
			return
		}
		var text bytes.Buffer
		golden.Must(t, emit.Write(&text, parsed, emit.Host))
		again, err := trace.Parse("t", text.Bytes())
		golden.Must(t, err)
		for i, c := range again.Commands {
			if c.Bytes != parsed.Commands[i].Bytes {
				t.Errorf("record %d has %d bytes, and had %d", i, c.Bytes, parsed.Commands[i].Bytes)
			}
		}
	})
}
