package networks_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bolt-prover/bolt/cli"
	"github.com/bolt-prover/bolt/e2e/networks"
)

const folder = "../../../shared/networks"

// The test binary stands in for bolt, so that each run's memory can be measured.
func TestMain(m *testing.M) {
	if os.Getenv("BE_BOLT") != "" {
		os.Exit(cli.Main(os.Args[1:]))
	}
	os.Exit(m.Run())
}

type recording struct {
	*networks.Network
	lines []string
}

func linesOf(t *testing.T, file string) []string {
	text, err := os.ReadFile(filepath.Join(folder, file))
	if err != nil {
		t.Skip("the recorded networks are not here")
	}
	return strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
}

func load(t *testing.T, name string) recording {
	lines := linesOf(t, name+".trace")
	n, err := networks.Read(filepath.Join(folder, name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	return recording{n, lines}
}

func written(t *testing.T, name string, lines ...string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

type cost struct{ seconds, megabytes float64 }

func bolt(t *testing.T, args ...string) ([]byte, cost) {
	cmd, started := exec.CommandContext(t.Context(), os.Args[0], args...), time.Now()
	var errs bytes.Buffer
	cmd.Env, cmd.Stderr = append(os.Environ(), "BE_BOLT=1"), &errs
	out, err := cmd.Output()
	if len(out) == 0 {
		t.Fatalf("%v: %s", err, &errs)
	}
	peak := reflect.ValueOf(cmd.ProcessState.SysUsage()).Elem().FieldByName("Maxrss") // in KiB on Linux; not every system has it
	c := cost{seconds: time.Since(started).Seconds()}
	if peak.IsValid() {
		c.megabytes = float64(peak.Int()) * 1024 / 1e6
	}
	return out, c
}

type verdict struct {
	Verdict, Precision, Engine string
	Shard                      struct{ Digest string }
	Findings                   []struct {
		Summary string
		Details []string
	}
	cost
}

func (r recording) verify(t *testing.T, lines []string, flags ...string) (v verdict) {
	out, cost := bolt(t, append([]string{"verify", written(t, r.Name+".hex", r.Mapping()), "--trace", written(t, r.Name+".trace", lines...), "--json"}, flags...)...)
	if err := json.Unmarshal(out, &v); err != nil {
		t.Fatal(err)
	}
	v.cost = cost
	return v
}

// names reports whether the first finding is at the stage of a tensor.
func (v verdict) names(tensor string) bool {
	return len(v.Findings) > 0 && slices.ContainsFunc(v.Findings[0].Details, func(line string) bool {
		return strings.HasPrefix(strings.Join(strings.Fields(line), " "), "stage "+tensor+",")
	})
}

func prove(t *testing.T, name string) {
	r := load(t, name)
	v := r.verify(t, r.Fenced(r.lines))
	if v.Verdict != "proved" || v.Precision != "bits" || v.Engine != "fingerprint" {
		t.Errorf("%+v", v)
	}
	fmt.Printf("%-14s %3d layers %6d M multiply-adds  %s (%s) %6.1f s %5.0f MB\n", name, len(r.Layers), r.MultiplyAdds/1e6, v.Verdict, v.Precision, v.seconds, v.megabytes)
}

func refuteFaults(t *testing.T, name string) {
	r := load(t, name)
	for _, row := range linesOf(t, "faults.tsv") {
		fields := strings.Split(row, "\t")
		if fields[0] != name {
			continue
		}
		line, _ := strconv.Atoi(fields[1])
		lines, layer, kind := r.Fenced(r.lines), fields[3], fields[4]
		lines[line-1] = strings.TrimPrefix(fields[2], "drop")
		v, at := r.verify(t, lines), slices.IndexFunc(r.Layers, func(l networks.Layer) bool { return l.Name == layer })
		switch {
		case kind == "harmless" && v.Verdict == "refuted", kind != "harmless" && v.Verdict != "refuted":
			t.Errorf("line %d is %s: %+v", line, kind, v)
		case kind != "harmless" && !v.names(r.Layers[at].Output):
			t.Errorf("line %d is first wrong in %s: %+v", line, layer, v)
		}
		fmt.Printf("%-14s line %6d  %-8s  %-10s  %-8s %6.1f s\n", name, line, kind, layer, v.Verdict, v.seconds)
	}
}

// filled gives the record that fills a tensor, for the fields of a fill.
func filled(tensor networks.Tensor, fields []string) string {
	seed, _ := strconv.ParseUint(fields[2], 10, 64)
	least, _ := strconv.ParseInt(fields[3], 10, 64)
	greatest, _ := strconv.ParseInt(fields[4], 10, 64)
	size := map[string]int{"int8": 1, "int32": 4}[tensor.Type]
	var data []byte
	for int64(len(data)) < tensor.Bytes {
		seed += 0x9E3779B97F4A7C15
		z := (seed ^ seed>>30) * 0xBF58476D1CE4E5B9
		z = (z ^ z>>27) * 0x94D049BB133111EB
		data = binary.LittleEndian.AppendUint32(data, uint32(least+int64((z^z>>31)%uint64(greatest-least+1))))[:len(data)+size]
	}
	return stored(tensor.Address, data)
}

func stored(address int64, data []byte) string {
	var records []string
	for part := range slices.Chunk(data, 8192) {
		records, address = append(records, fmt.Sprintf("mem %#x %x", address, part)), address+8192
	}
	return strings.Join(records, "\n")
}

// averaged is the host's global average of an NHWC tensor, by channel and then by image.
func averaged(from networks.Tensor, data []byte) (average []byte) {
	channels, pixels := from.Size('C'), from.Size('H')*from.Size('W')
	for c := range channels {
		for n := range from.Size('N') {
			total := pixels / 2
			for p := range pixels {
				total += int64(int8(data[(n*pixels+p)*channels+c]))
			}
			average = append(average, byte(total/pixels))
		}
	}
	return average
}

// simulate reads each layer's output just after it. A layer of the host's ends one run, and starts another.
func simulate(t *testing.T, name string) {
	r := load(t, name)
	hashes, outputs := map[string]string{}, map[string][]byte{}
	var fills []string
	for _, line := range linesOf(t, name+".check") {
		if fields := strings.Fields(line); len(fields) > 0 && fields[0] == "fill" {
			fills = append(fills, filled(r.Tensor(fields[1]), fields))
		} else if len(fields) > 0 && fields[0] == "sha256" {
			hashes[fields[1]] = fields[2]
		}
	}
	var pending []string
	lines, done, seconds := slices.Clone(fills), 0, 0.0
	flush := func() {
		out, cost := bolt(t, "simulate", "gemmini", written(t, "stream.trace", lines...))
		for i, reply := range strings.Split(strings.TrimSpace(string(out)), "\n") {
			outputs[pending[i]], _ = hex.DecodeString(reply[strings.LastIndex(reply, " ")+1:])
		}
		lines, pending, seconds = slices.Clone(fills), nil, seconds+cost.seconds
	}
	for _, layer := range r.Layers {
		output := r.Tensor(layer.Output)
		if layer.Host {
			flush()
			input := r.Layers[slices.IndexFunc(r.Layers, func(l networks.Layer) bool { return l.Output == layer.Inputs["input"] })]
			outputs[layer.Name] = averaged(r.Tensor(input.Output), outputs[input.Name])
			lines = append(lines, stored(output.Address, outputs[layer.Name]))
			continue
		}
		lines = append(append(lines, r.lines[done:layer.LastLine]...), "fence", fmt.Sprintf("read %#x %d", output.Address, output.Bytes))
		pending, done = append(pending, layer.Name), layer.LastLine
	}
	flush()
	for _, layer := range r.Layers {
		if got := fmt.Sprintf("%x", sha256.Sum256(outputs[layer.Name])); got != hashes[layer.Name] {
			t.Errorf("%s has the hash %s, want %s", layer.Name, got, hashes[layer.Name])
		}
	}
	fmt.Printf("%-14s %3d layers simulated in %.1f s: %.0f M multiply-adds a second\n", name, len(r.Layers), seconds, float64(r.MultiplyAdds)/1e6/seconds)
}
