package emit

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/machine"
	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Format is a way to write a trace.
type Format string

// The formats.
const (
	CSV        Format = "csv"         // AXI CSV
	DriverJSON Format = "driver-json" // {"program fragment": [...]}
	ModelJSON  Format = "ila-json"    // {"command inputs": [...]}
	Host       Format = "host"
)

// Formats lists the formats' names.
var Formats = []string{string(CSV), string(DriverJSON), string(ModelJSON), string(Host)}

// Write prints a trace so that trace.Parse reads the same commands back.
func Write(to io.Writer, t *trace.Trace, format Format) error {
	w := bufio.NewWriter(to)
	if t.Host && format != Host && slices.Contains(Formats, string(format)) {
		return syntax.Errorf(syntax.Span{}, "the format %s cannot hold this trace", format).WithHelp("use the format host")
	}
	switch format {
	case Host:
		if at := slices.IndexFunc(t.Commands, func(c trace.Command) bool { return c.Kind == trace.Read && c.Bytes == 0 }); at >= 0 {
			return syntax.Errorf(t.Commands[at].At, "this read has no length, which the format host needs").WithHelp("use the format that the trace came in")
		}
		writeHost(w, t)
	case CSV:
		for _, comment := range t.Comments {
			fmt.Fprintln(w, "//", strings.Join(strings.Fields(comment), " "))
		}
		for _, c := range t.Commands {
			fmt.Fprintf(w, "2,%c,0x%08X,0x%X\n", onBus(c.Kind), c.Address, c.Data)
		}
	case DriverJSON:
		writeJSON(w, t, trace.DriverKey, func(i int, c trace.Command) (string, string) {
			return fmt.Sprintf(`"instr_No.": %d`, i+1), fmt.Sprintf(`"mode": "%c"`, onBus(c.Kind))
		})
	case ModelJSON:
		flags := map[trace.Kind]string{trace.Read: `"is_rd": "1", "is_wr": "0"`, trace.Write: `"is_rd": "0", "is_wr": "1"`, trace.Wait: `"is_rd": "0", "is_wr": "0"`}
		writeJSON(w, t, trace.ModelKey, func(i int, c trace.Command) (string, string) {
			return fmt.Sprintf(`"_instr_No.": %d`, i), flags[onBus(c.Kind)]
		})
	default:
		return syntax.Errorf(syntax.Span{}, "there is no trace format %q", format).Suggest(string(format), Formats)
	}
	return w.Flush()
}

func writeJSON(w io.Writer, t *trace.Trace, key string, describe func(int, trace.Command) (number, kind string)) {
	fmt.Fprintf(w, "{%q: [", key)
	separator := ""
	for i, c := range t.Commands {
		number, kind := describe(i, c)
		fmt.Fprintf(w, "%s\n  {%s, \"addr\": \"0x%08X\", \"data\": \"0x%X\", %s}", separator, number, c.Address, c.Data, kind)
		separator = ","
	}
	fmt.Fprintln(w, "\n]}")
}

// onBus has a wait for a fence, which is the same where there are no units.
func onBus(kind trace.Kind) trace.Kind {
	if kind == trace.Fence {
		return trace.Wait
	}
	return kind
}

// maxLineBytes bounds a mem record.
const maxLineBytes = 64

// writeHost joins the accesses to memory that one statement makes end to end.
func writeHost(w io.Writer, t *trace.Trace) {
	for _, comment := range t.Comments {
		fmt.Fprintln(w, "#", strings.Join(strings.Fields(comment), " "))
	}
	for rest := t.Commands; len(rest) > 0; {
		c, bytes := rest[0], []byte(nil)
		for len(rest) > 0 && rest[0].Bytes > 0 && rest[0].Kind == c.Kind && rest[0].At == c.At && rest[0].Address == c.Address+int64(len(bytes)) &&
			(len(bytes) == 0 || len(bytes)+int(rest[0].Bytes) <= map[bool]int{true: maxLineBytes, false: trace.MaxReadBytes}[c.Kind == trace.Write]) {
			bytes, rest = append(bytes, trace.LowestFirst(rest[0].Data, int(rest[0].Bytes))...), rest[1:]
		}
		switch {
		case bytes != nil && c.Kind == trace.Write:
			fmt.Fprintf(w, "mem 0x%08x %x\n", c.Address, bytes)
		case c.Kind == trace.Read:
			fmt.Fprintf(w, "read 0x%08x %d\n", c.Address, len(bytes))
		case c.Kind == trace.Write:
			fmt.Fprintf(w, "write 0x%08x 0x%x\n", c.Address, c.Data)
		case c.Kind == trace.Rocc:
			fmt.Fprintf(w, "rocc %d 0x%016x 0x%016x\n", c.Address, uint64(machine.Bits(c.Data, 0, hex.RoccBits)), uint64(machine.Bits(c.Data, hex.RoccBits, hex.RoccBits)))
		default:
			fmt.Fprintln(w, map[bool]string{true: "fence", false: "wait"}[c.Kind == trace.Fence])
		}
		if bytes == nil {
			rest = rest[1:]
		}
	}
}
