package emit

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/bolt-prover/bolt/core/execute/trace"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Format is a way to write a trace.
type Format string

// The formats.
const (
	CSV        Format = "csv"         // AXI CSV
	DriverJSON Format = "driver-json" // {"program fragment": [...]}
	ModelJSON  Format = "ila-json"    // {"command inputs": [...]}
)

// Formats lists the formats' names.
var Formats = []string{string(CSV), string(DriverJSON), string(ModelJSON)}

// Write prints a trace so that trace.Parse reads the same commands back.
func Write(to io.Writer, t *trace.Trace, format Format) error {
	w := bufio.NewWriter(to)
	switch format {
	case CSV:
		for _, comment := range t.Comments {
			fmt.Fprintln(w, "//", strings.Join(strings.Fields(comment), " "))
		}
		for _, c := range t.Commands {
			fmt.Fprintf(w, "2,%c,0x%08X,0x%X\n", c.Kind, c.Address, c.Data)
		}
	case DriverJSON:
		writeJSON(w, t, trace.DriverKey, func(i int, c trace.Command) (string, string) {
			return fmt.Sprintf(`"instr_No.": %d`, i+1), fmt.Sprintf(`"mode": "%c"`, c.Kind)
		})
	case ModelJSON:
		flags := map[trace.Kind]string{trace.Read: `"is_rd": "1", "is_wr": "0"`, trace.Write: `"is_rd": "0", "is_wr": "1"`, trace.Wait: `"is_rd": "0", "is_wr": "0"`}
		writeJSON(w, t, trace.ModelKey, func(i int, c trace.Command) (string, string) {
			return fmt.Sprintf(`"_instr_No.": %d`, i), flags[c.Kind]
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
