package trace

import (
	"encoding/hex"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// MaxReadBytes bounds one read of the host format.
const MaxReadBytes = 1 << 25

// records has the form of each line of the host format.
var records = map[string]string{
	"mem": "mem ADDRESS HEXBYTES", "write": "write REGISTER VALUE", "rocc": "rocc FUNCT RS1 RS2",
	"fence": "fence", "wait": "wait", "read": "read ADDRESS LENGTH",
}

// words cuts a line at its white space, and drops its comment.
func words(src *syntax.Source, start int, line string) (all []field) {
	line, _, _ = strings.Cut(line, "#")
	line, _, _ = strings.Cut(line, "//")
	for at := 0; ; {
		word := strings.TrimLeftFunc(line[at:], isPadding)
		if at = len(line) - len(word); word == "" {
			return all
		} else if end := strings.IndexFunc(word, isPadding); end >= 0 {
			word = word[:end]
		}
		all, at = append(all, field{word, syntax.Span{Source: src, Start: start + at, End: start + at + len(word)}}), at+len(word)
	}
}

// looksLikeHost goes by the first line that is plainly a record, or plainly of a table or of JSON. One
// with no hex in it is neither, since a table's title may start like a record.
func looksLikeHost(text string) (isHost bool) {
	for line := range strings.Lines(text) {
		all := words(nil, 0, line)
		if len(all) == 0 {
			continue
		}
		first := strings.ToLower(all[0].text)
		_, isHeading := headingOf(splitLine(nil, 0, line))
		if isHeading || isDecimal(first) || strings.ContainsAny(first, ",;|{[") {
			return false
		} else if records[first] == "" || len(all) > 1 && (!isDecimal(all[1].text[:1]) || strings.ContainsAny(all[1].text, ",;|")) {
			continue
		}
		if isHost = true; strings.HasPrefix(strings.ToLower(all[len(all)/2].text), "0x") {
			break
		}
	}
	return isHost
}

func parseHost(src *syntax.Source) (commands []Command) {
	start := 0
	for line := range strings.Lines(src.Text) {
		if all := words(src, start, line); len(all) > 0 {
			commands = append(commands, hostRecord(all))
		}
		start += len(line)
	}
	return commands
}

func hostRecord(all []field) Command {
	record := strings.ToLower(all[0].text)
	c, form := Command{Data: new(big.Int), At: all[0].at.To(all[len(all)-1].at)}, records[record]
	if form == "" {
		panic(syntax.Errorf(all[0].at, "%q is not a record of the host format", all[0].short()).
			WithHelp("use mem, write, rocc, fence, wait or read; a comment starts with #").Suggest(record, slices.Sorted(maps.Keys(records))))
	} else if want := strings.Count(form, " "); len(all)-1 != want {
		panic(syntax.Errorf(c.At, "%s takes %d values, but this line has %d", record, want, len(all)-1).WithHelp("is it cut short? The form is: %s", form))
	}
	switch record {
	case "mem":
		bytes, err := hex.DecodeString(all[2].text)
		if err != nil || 2*len(bytes) > MaxDataDigits {
			panic(syntax.Errorf(all[2].at, "%q is not a list of bytes", all[2].short()).
				WithHelp("write two hex digits for each, with no 0x, and at most %d on a line", MaxDataDigits/2))
		}
		c.Kind, c.Address, c.Data, c.Bytes = Write, all[1].address(), FromBytes(bytes), int64(len(bytes))
	case "write":
		c.Kind, c.Address, c.Data = Write, all[1].address(), all[2].number("value")
	case "rocc":
		rs1, rs2 := all[2].operand("rs1"), all[3].operand("rs2")
		c.Kind, c.Address, c.Data = Rocc, all[1].count("funct", 0, 127), rs1.Or(rs1, rs2.Lsh(rs2, 64))
	case "read":
		c.Kind, c.Address, c.Bytes = Read, all[1].address(), all[2].count("length", 1, MaxReadBytes)
	case "fence":
		c.Kind = Fence
	default:
		c.Kind = Wait
	}
	return c
}

func (f field) operand(what string) *big.Int {
	n := f.number(what)
	if n.BitLen() > 64 {
		panic(syntax.Errorf(f.at, "%s has over 64 bits", what).WithHelp("an instruction is: %s", records["rocc"]))
	}
	return n
}

// count reads a number that is decimal, or hex after 0x.
func (f field) count(what string, least, most int64) int64 {
	digits, base := strings.ToLower(f.text), 10
	if rest, isHex := strings.CutPrefix(digits, "0x"); isHex {
		digits, base = rest, 16
	}
	n, err := strconv.ParseInt(digits, base, 64)
	if err != nil || n < least || n > most {
		panic(syntax.Errorf(f.at, "the %s %q is not a number from %d to %d", what, f.short(), least, most).WithHelp("write it in decimal"))
	}
	return n
}
