package trace

import (
	"errors"
	"io"
	"io/fs"
	"math/big"
	"os"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The limits of a trace.
const (
	MaxFileBytes = 256 << 20
	// MaxDataDigits bounds the hex digits of one command's data.
	MaxDataDigits = 1 << 14
)

// ReadFile reads and parses the trace at a path.
func ReadFile(path string) (*Trace, error) {
	data, err := Slurp(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Slurp reads a file of at most MaxFileBytes.
func Slurp(path string) (data []byte, err error) {
	file, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
		err = errors.Join(err, file.Close())
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, syntax.Errorf(syntax.Span{}, "cannot read %s: %v", path, cause.Err).WithHelp("check the path")
	}
	if len(data) > MaxFileBytes {
		return nil, syntax.Errorf(syntax.Span{}, "%s has over %d MiB", path, MaxFileBytes>>20).WithHelp("use smaller sizes")
	}
	return data, err
}

// Parse reads a trace in any of the formats, which it tells apart by their contents. It skips blank
// lines, comments and headings only; for all else that it cannot read it gives a *syntax.Error.
func Parse(name string, data []byte) (t *Trace, err error) {
	defer syntax.Catch(&err)
	src, parse := syntax.Decode(name, data), parseCSV
	isHost := looksLikeHost(src.Text)
	if isHost {
		parse = parseHost
	} else if text := strings.TrimSpace(src.Text); strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[{") {
		parse = parseJSON
	}
	commands := parse(src)
	if len(commands) == 0 {
		return nil, syntax.Errorf(syntax.Span{Source: src}, "this trace has no commands").WithHelp(csvHelp)
	}
	return &Trace{Commands: commands, Host: isHost}, nil
}

// A field is a piece of a command, with its place.
type field struct {
	text string
	at   syntax.Span
}

func (f field) short() string {
	if len(f.text) > 48 {
		return strings.ToValidUTF8(f.text[:45], "") + "..."
	}
	return f.text
}

func (f field) kind() (Kind, bool) {
	switch strings.ToUpper(f.text) {
	case "W", "WRITE":
		return Write, true
	case "R", "READ":
		return Read, true
	case "Q":
		return Wait, true
	}
	return 0, false
}

func (f field) mustKind() Kind {
	kind, ok := f.kind()
	if !ok {
		panic(syntax.Errorf(f.at, "%q is not a kind of command", f.short()).WithHelp("use W (write), R (read) or Q (wait)"))
	}
	return kind
}

// number reads hex digits after 0x. Without the prefix only one digit means the same in every base.
func (f field) number(what string) *big.Int {
	digits, prefixed := strings.CutPrefix(strings.ToLower(f.text), "0x")
	switch valid := digits != "" && strings.Trim(digits, "0123456789abcdef") == ""; {
	case f.text == "":
		panic(syntax.Errorf(f.at, "the %s is missing", what).WithHelp("is the line cut short? A read or a wait takes 0x0"))
	case !valid:
		panic(syntax.Errorf(f.at, "the %s %q is not a hex number", what, f.short()).WithHelp("write it as in 0x33500000"))
	case !prefixed && len(strings.TrimLeft(digits, "0")) > 1:
		panic(syntax.Errorf(f.at, "the %s %q could be decimal or hex", what, f.short()).WithHelp("write it in hex, after 0x"))
	case len(digits) > MaxDataDigits:
		panic(syntax.Errorf(f.at, "the %s has over %d digits", what, MaxDataDigits).WithHelp("a command carries one word of the bus"))
	}
	n, _ := new(big.Int).SetString(digits, 16)
	return n
}

func (f field) address() int64 {
	where := f.number("address")
	if where.BitLen() > 62 {
		panic(syntax.Errorf(f.at, "the address %s has over 62 bits", f.short()).WithHelp("are the address and the data swapped?"))
	}
	return where.Int64()
}

func command(kind Kind, address, data field, at syntax.Span) Command {
	return Command{Kind: kind, Address: address.address(), Data: data.number("data"), At: at}
}
