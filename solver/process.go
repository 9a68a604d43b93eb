package solver

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxReplyBytes bounds what is read of a solver's reply.
const maxReplyBytes = 1 << 20

// A process is one running solver. Between queries it holds no declaration or assertion.
type process struct {
	config  Config
	cmd     *exec.Cmd
	in      io.WriteCloser
	out     *os.File
	lines   *bufio.Scanner
	ready   bool // the options are set
	replies int
}

func start(config Config) (*process, error) {
	args := []string{"-in", "-smt2", "-memory:" + strconv.Itoa(config.MemoryMB)}
	if config.Name == "cvc5" {
		args = []string{"--lang=smt2", "--incremental", "--seed=" + strconv.Itoa(config.Seed)}
	}
	cmd := exec.Command(config.Path, args...)
	detach(cmd)
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, childOut, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childOut.Close()
	cmd.Stdout, cmd.Stderr = childOut, childOut
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot start %s: %w", config.Name, err), out.Close())
	}
	capMemory(cmd.Process, config.MemoryMB)
	return &process{config: config, cmd: cmd, in: in, out: out, lines: bufio.NewScanner(out)}, nil
}

// kill may be called while check runs, which it then ends.
func (p *process) kill() {
	killGroup(p.cmd.Process)
	_ = p.out.Close()
}

func (p *process) stop() {
	p.kill()
	_ = p.cmd.Wait() // it was killed, so its status says nothing
}

func (p *process) options(try int) string {
	text := "(set-option :print-success false)\n(set-option :produce-models true)\n"
	if p.config.Name == "cvc5" {
		return text + "(set-logic ALL)\n"
	}
	// Z3's older simplex is the steadier of its two on addresses with large coefficients.
	simplex := [...]int{2, 6}[try%2]
	return text + fmt.Sprintf("(set-option :smt.arith.solver %d)\n(set-option :smt.random_seed %d)\n", simplex, p.config.Seed+try/2)
}

// check trusts only a reply that is exactly one verdict. After an error a solver carries on with
// the commands that it understood, so any other line spoils the answer and the process.
func (p *process) check(script string, show []*Term, t try) (Answer, error) {
	opening, closing := "(push 1)\n", "(pop 1)\n"
	if t.fresh {
		opening, closing = "(reset)\n"+p.options(t.number), "(reset)\n"
	} else if !p.ready {
		opening = p.options(0) + opening
	}
	p.ready = !t.fresh
	limit := fmt.Sprintf("(set-option :rlimit %d)\n", t.budget)
	if p.config.Name == "cvc5" { // its units are larger
		limit = fmt.Sprintf("(set-option :reproducible-resource-limit %d)\n", (t.budget+3)/4)
	}
	reply, err := p.ask(opening + limit + script + "(check-sat)\n")
	if err != nil {
		return Answer{}, err
	}
	var answer Answer
	switch reply {
	case "unsat":
		answer.Status = Unsat
	case "sat":
		answer.Status = Sat
		answer.Values, err = p.values(show)
	case "unknown":
		return Answer{}, errGaveUp
	default:
		return Answer{}, fmt.Errorf("said %.200q", reply)
	}
	if err == nil {
		_, err = io.WriteString(p.in, closing)
	}
	return answer, err
}

// ask sends commands and reads up to a marker that it has the solver echo after them.
func (p *process) ask(commands string) (string, error) {
	p.replies++
	marker := "end of reply " + strconv.Itoa(p.replies)
	go func() { // a solver that floods its output would block a writer that does not read
		_, _ = io.WriteString(p.in, commands+`(echo "`+marker+`")`+"\n") // if this fails, so does the read
	}()
	var reply strings.Builder
	for reply.Len() < maxReplyBytes && p.lines.Scan() {
		line := strings.TrimSpace(p.lines.Text())
		if strings.Trim(line, `"`) == marker { // the standard keeps the quotes; Z3 drops them
			return strings.TrimSpace(reply.String()), nil
		}
		reply.WriteString(line + "\n")
	}
	return "", fmt.Errorf("stopped before it answered %.200s", strings.TrimSpace(reply.String()))
}

var valuePair = regexp.MustCompile(`\((?:\|[^|]*\||[^\s()|]+)\s+(?:\(-\s+(\d+)\)|(\d+|true|false))\)`)

func (p *process) values(variables []*Term) ([]int64, error) {
	if len(variables) == 0 {
		return nil, nil
	}
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = quote(v.Name)
	}
	reply, err := p.ask("(get-value (" + strings.Join(names, " ") + "))\n")
	var values []int64
	for _, pair := range valuePair.FindAllStringSubmatch(reply, -1) {
		if pair[1] != "" {
			pair[2] = "-" + pair[1]
		} else if truth := slices.Index([]string{"false", "true"}, pair[2]); truth >= 0 {
			pair[2] = strconv.Itoa(truth)
		}
		if v, err := strconv.ParseInt(pair[2], 10, 64); err == nil {
			values = append(values, v)
		}
	}
	if len(values) != len(variables) {
		values = nil
	}
	return values, err
}
