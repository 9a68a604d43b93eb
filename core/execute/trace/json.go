package trace

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The keys of the lists of commands in the two forms.
const (
	ModelKey  = "command inputs"
	DriverKey = "program fragment"
	jsonHelp  = `a JSON trace is {"` + DriverKey + `": [{"addr": "0x10", "data": "0x1", "mode": "W"}]}, or has "` + ModelKey + `" with is_rd and is_wr`
)

// A jsonReader goes token by token, to know places and to see repeated keys.
type jsonReader struct {
	*json.Decoder
	src *syntax.Source
}

func parseJSON(src *syntax.Source) (commands []Command) {
	r, found := jsonReader{json.NewDecoder(strings.NewReader(src.Text)), src}, false
	r.UseNumber()
	r.object(func(key string) {
		if key != ModelKey && key != DriverKey {
			r.value()
			return
		}
		if found {
			panic(syntax.Errorf(r.here(), "this is a second list of commands").WithHelp("keep one"))
		}
		found = true
		for r.expect('['); r.More(); {
			commands = append(commands, r.command())
		}
		r.expect(']')
	})
	if at := r.here(); at.Start < len(src.Text) {
		panic(syntax.Errorf(at, "there is more text after the trace").WithHelp("a file holds one JSON object"))
	}
	if !found {
		panic(syntax.Errorf(syntax.Span{Source: src}, "this JSON has no list of commands").WithHelp(jsonHelp))
	}
	return commands
}

// here is the place of the next token.
func (r jsonReader) here() syntax.Span {
	start := len(r.src.Text) - len(strings.TrimLeft(r.src.Text[r.InputOffset():], " \t\n,:"))
	return syntax.Span{Source: r.src, Start: start, End: start}
}

func (r jsonReader) check(at syntax.Span, err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		panic(syntax.Errorf(at, "the JSON is cut short").WithHelp("save the whole file again"))
	} else if err != nil {
		panic(syntax.Errorf(at, "this is not JSON: %v", err).WithHelp(jsonHelp))
	}
}

func (r jsonReader) token() (json.Token, syntax.Span) {
	at := r.here()
	token, err := r.Token()
	r.check(at, err)
	return token, at
}

func (r jsonReader) expect(delimiter json.Delim) {
	if token, at := r.token(); token != delimiter {
		panic(syntax.Errorf(at, "expected %v", delimiter).WithHelp(jsonHelp))
	}
}

func (r jsonReader) object(member func(key string)) {
	for r.expect('{'); r.More(); {
		key, _ := r.token()
		member(strings.ToLower(strings.TrimSpace(fmt.Sprint(key))))
	}
	r.expect('}')
}

// value reads any value as a field. A JSON number is decimal, and comes back in hex.
func (r jsonReader) value() field {
	var v any
	at := r.here()
	r.check(at, r.Decode(&v))
	at.End = int(r.InputOffset())
	if number, ok := v.(json.Number); ok && isDecimal(string(number)) && len(number) <= MaxDataDigits {
		n, _ := new(big.Int).SetString(string(number), 10)
		return field{"0x" + n.Text(16), at}
	}
	if text, ok := v.(string); ok {
		return field{strings.TrimSpace(text), at}
	}
	return field{at.Text(), at}
}

func (r jsonReader) command() Command {
	at, fields := r.here(), map[string]field{}
	r.object(func(key string) {
		if _, repeated := fields[key]; repeated {
			panic(syntax.Errorf(r.here(), "this command has %q twice", key).WithHelp("keep one"))
		}
		fields[key] = r.value()
	})
	at.End = int(r.InputOffset())
	need := func(key string) field {
		if _, ok := fields[key]; !ok {
			panic(syntax.Errorf(at, "this command has no %q", key).WithHelp(jsonHelp))
		}
		return fields[key]
	}
	mode, hasMode := fields["mode"]
	_, hasRead := fields["is_rd"]
	_, hasWrite := fields["is_wr"]
	if hasMode && !hasRead && !hasWrite {
		return command(mode.mustKind(), need("addr"), need("data"), at)
	}
	kind, known := map[[2]bool]Kind{{false, false}: Wait, {true, false}: Read, {false, true}: Write}[[2]bool{need("is_rd").flag(), need("is_wr").flag()}]
	if !known || hasMode && mode.mustKind() != kind {
		panic(syntax.Errorf(at, "this command is of two kinds at once").WithHelp("set only one of is_rd and is_wr"))
	}
	return command(kind, need("addr"), need("data"), at)
}

func (f field) flag() bool {
	set, ok := map[string]bool{"0": false, "0x0": false, "false": false, "1": true, "0x1": true, "true": true}[strings.ToLower(f.text)]
	if !ok {
		panic(syntax.Errorf(f.at, "%q is neither 0 nor 1", f.short()).WithHelp(jsonHelp))
	}
	return set
}
