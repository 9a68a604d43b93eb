package repl

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/chzyer/readline"

	"github.com/bolt-prover/bolt/repl/screen"
	"github.com/bolt-prover/bolt/tactics"
	"github.com/bolt-prover/bolt/tactics/session"
)

// This file alone knows readline, and works around its faults.

var errInterrupt = readline.ErrInterrupt

// An editor reads one line at a time, with history and completion.
type editor struct {
	lines   *readline.Instance
	session *session.Session
	// pending is the earlier lines of the command being typed.
	pending string
	// display is the terminal, even if standard output goes to a file.
	display *os.File
}

// newEditor keeps its history in dir, unless that is empty.
func newEditor(dir string, session *session.Session) (e *editor, err error) {
	e = &editor{session: session, display: os.Stdout}
	config := &readline.Config{
		AutoComplete:           e,
		HistoryLimit:           2000,
		HistorySearchFold:      true,
		DisableAutoSaveHistory: true,
		InterruptPrompt:        "^C",
		EOFPrompt:              "quit",
		Stdin:                  readline.NewCancelableStdin(&pasteReader{from: readline.Stdin}),
		FuncFilterInputRune:    e.filter,
	}
	if !screen.IsTerminal(os.Stdout) {
		e.display, config.Stdout = os.Stderr, readline.Stderr
	}
	config.FuncGetWidth = screen.New(e.display).Width // never 0, at which readline stops editing
	if dir != "" {
		config.HistoryFile = filepath.Join(dir, "history")
	}
	e.lines, err = readline.NewEx(config)
	return e, err
}

func (e *editor) filter(key rune) (rune, bool) {
	if key == readline.CharInterrupt { // which would only close the list of completions
		e.lines.Operation.ExitCompleteMode(false)
	}
	return key, key != readline.CharCtrlZ // which would stop the shell as well
}

func (e *editor) close() { _ = e.lines.Close() }

func (e *editor) read(prompt, pending string) (string, error) {
	e.pending = pending
	e.lines.SetPrompt(prompt)
	display := screen.New(e.display)
	display.MarkPastes(true)
	defer display.MarkPastes(false)
	return e.lines.Readline()
}

func (e *editor) remember(command string) {
	_ = e.lines.SaveHistory(command) // history is a convenience
}

// Do gives the ways to go on from the cursor, and the length of the word that they complete.
func (e *editor) Do(line []rune, cursor int) (endings [][]rune, length int) {
	typed := string(line[:cursor])
	if strings.TrimSpace(typed) == "" && (e.pending != "" || typed != "") {
		return [][]rune{[]rune("  ")}, 0 // indentation
	}
	var word string
	var choices []string
	_ = tactics.Guard(func() error { // this is readline's goroutine, where a panic would end the session
		word, choices = e.session.Complete(e.pending + " " + typed)
		return nil
	})
	for _, choice := range choices {
		endings = append(endings, []rune(strings.TrimPrefix(choice, word)))
	}
	return endings, len([]rune(word))
}

// A pasteReader turns the tabs of pasted text into spaces, so that they do not complete, and its
// CRLFs into one line end. Text is pasted if the terminal marks it so, or if several lines come at once.
type pasteReader struct {
	from    io.Reader
	ready   []byte
	held    []byte // the start of what may be a mark
	marked  bool
	afterCR bool
}

var pasteStart, pasteEnd = []byte("\x1b[200~"), []byte("\x1b[201~")

func (p *pasteReader) Read(into []byte) (int, error) {
	for len(p.ready) == 0 {
		chunk := make([]byte, 4096)
		n, err := p.from.Read(chunk)
		if n == 0 && err != nil {
			return 0, err
		}
		p.filter(append(p.held, chunk[:n]...))
	}
	n := copy(into, p.ready)
	p.ready = p.ready[n:]
	return n, nil
}

func (p *pasteReader) filter(text []byte) {
	burst := bytes.ContainsAny(bytes.TrimRight(text, "\r\n"), "\r\n")
	for p.held = nil; len(text) > 0; {
		c, size := text[0], 1
		switch {
		case bytes.HasPrefix(text, pasteStart), bytes.HasPrefix(text, pasteEnd):
			p.marked, size = bytes.HasPrefix(text, pasteStart), len(pasteStart)
		case bytes.HasPrefix(pasteStart, text), bytes.HasPrefix(pasteEnd, text):
			p.held = text
			return
		case c == '\n' && p.afterCR:
		case c == '\t' && (p.marked || burst):
			p.ready = append(p.ready, ' ')
		default:
			p.ready = append(p.ready, c)
		}
		p.afterCR, text = c == '\r', text[size:]
	}
}
