package batch

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/tactics/session"
)

// Pipe runs commands as they arrive, so that a program can converse with Bolt. As at the prompt, the
// session goes on after an error.
func (r *Replay) Pipe(ctx context.Context, in io.Reader) {
	lines, failure := make(chan string), make(chan error, 1)
	go func() { failure <- readLines(in, lines) }() // apart, since Ctrl-C must not wait for a line
	reader := &session.Reader{Name: r.script}
	for open := true; open && !r.Session.Ended(); {
		var commands []session.Command
		select {
		case line := <-lines:
			commands = reader.Feed(line)
		case <-ctx.Done():
			r.Fail(ctx.Err())
			return
		case err := <-failure:
			if commands, open = reader.Flush(), false; err != nil {
				r.Fail(err)
				return
			}
		}
		for _, c := range commands {
			if !r.Do(ctx, c) && ctx.Err() != nil {
				return
			}
		}
	}
	r.Finish()
}

func readLines(in io.Reader, lines chan<- string) error {
	limited := &io.LimitedReader{R: in, N: syntax.MaxSourceBytes + 1}
	buffered := bufio.NewReader(limited)
	start, _ := buffered.Peek(2) // an error shows again below
	wide := bytes.ContainsAny(start, "\x00") || bytes.HasPrefix(start, []byte{0xFF}) || bytes.HasPrefix(start, []byte{0xFE})
	for {
		data, err := buffered.ReadBytes('\n')
		if wide && err == nil { // UTF-16 cannot be cut at a byte
			var rest []byte
			rest, err = io.ReadAll(buffered)
			data = append(data, rest...)
		}
		if limited.N == 0 {
			return fmt.Errorf("the input is over the limit of %d MiB", syntax.MaxSourceBytes>>20)
		}
		for line := range strings.Lines(syntax.Decode("", data).Text) {
			lines <- strings.TrimSuffix(line, "\n")
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
