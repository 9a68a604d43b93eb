//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
)

// patience is long, since only a test that fails waits it out.
const patience = 90 * time.Second

// Bolt has the terminal mark pastes just while it reads a line, which tells a test when it does.
const reading, running = "\x1b[?2004h", "\x1b[?2004l"

var (
	escape    = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]`)
	meterLine = regexp.MustCompile(`(?m)^.*\r\x1b\[K`)
	prompted  = regexp.MustCompile(`(?s)` + regexp.QuoteMeta(reading) + `.*?(bolt|\.\.)> `)
)

// A user has a program running in a terminal.
type user struct {
	t        *testing.T
	program  *exec.Cmd
	terminal *os.File
	ended    chan struct{}

	mu sync.Mutex
	// unread is the output that no wait has passed.
	unread string
}

// sit starts a program in a terminal of a width, with dir as its working directory and its home.
func sit(t *testing.T, dir string, width uint16, env []string, args ...string) *user {
	t.Helper()
	u := &user{t: t, program: exec.Command(args[0], args[1:]...), ended: make(chan struct{})}
	u.program.Dir = dir
	u.program.Env = append(append(os.Environ(), "HOME="+dir, "XDG_STATE_HOME=", "TERM=xterm", "NO_COLOR="), env...)
	var err error
	if u.terminal, err = pty.StartWithSize(u.program, &pty.Winsize{Rows: 50, Cols: width}); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(u.ended)
		for chunk := make([]byte, 4096); ; {
			n, err := u.terminal.Read(chunk)
			u.mu.Lock()
			u.unread += string(chunk[:n])
			u.mu.Unlock()
			if err != nil {
				_ = u.program.Wait() // exit reads the code
				return
			}
		}
	}()
	t.Cleanup(func() {
		u.kill()
		u.terminal.Close()
	})
	return u
}

func (u *user) kill() {
	_ = u.program.Process.Kill() // it may have ended
	<-u.ended
}

func (u *user) press(keys string) {
	u.t.Helper()
	if _, err := u.terminal.WriteString(keys); err != nil {
		u.t.Fatal(err)
	}
}

func eventually(condition func() bool) bool {
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

// await gives the raw output up to the end of a match.
func (u *user) await(pattern *regexp.Regexp) (output string) {
	u.t.Helper()
	found := false
	eventually(func() bool {
		ended := u.hasEnded()
		u.mu.Lock()
		defer u.mu.Unlock()
		at := pattern.FindStringIndex(u.unread)
		if output, found = u.unread, at != nil; found {
			output, u.unread = u.unread[:at[1]], u.unread[at[1]:]
		}
		return found || ended
	})
	if !found {
		u.t.Fatalf("waited for %v, and saw:\n%s", pattern, plain(output))
	}
	return output
}

func (u *user) hasEnded() bool {
	select {
	case <-u.ended:
		return true
	default:
		return false
	}
}

// reply gives the raw output of the last line entered, once the next prompt is there.
func (u *user) reply() string {
	u.t.Helper()
	output, _, _ := strings.Cut(u.await(prompted), reading)
	if _, after, ok := strings.Cut(output, running); ok {
		return after
	}
	return output
}

// enter types a line, and gives the reply as the user reads it.
func (u *user) enter(line string) string {
	u.t.Helper()
	u.press(line + "\r")
	return plain(u.reply())
}

// sees enters a line, whose reply must have these texts.
func (u *user) sees(line string, texts ...string) {
	u.t.Helper()
	contains(u.t, u.enter(line), texts...)
}

// exit waits for the program's end, and gives its last output and its code.
func (u *user) exit() (string, int) {
	u.t.Helper()
	if !eventually(u.hasEnded) {
		u.t.Fatal("the program did not end")
	}
	output := u.unread
	if _, after, ok := strings.Cut(output, running); ok {
		output = after
	}
	return plain(output), u.program.ProcessState.ExitCode()
}

func plain(raw string) string {
	return strings.ReplaceAll(escape.ReplaceAllString(meterLine.ReplaceAllString(raw, ""), ""), "\r", "")
}

// unfolded makes a text independent of where its lines are broken.
func unfolded(text string) string { return strings.Join(strings.Fields(text), " ") }

func contains(t *testing.T, output string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(unfolded(output), unfolded(text)) {
			t.Fatalf("want %q in:\n%s", text, output)
		}
	}
}

func lacks(t *testing.T, output, text string) {
	t.Helper()
	if strings.Contains(output, text) {
		t.Fatalf("want no %q in:\n%q", text, output)
	}
}
