package screen

import (
	"fmt"
	"sync"
	"time"
)

// A Meter shows how far a long command has come: at a terminal on one line that it later takes
// away, and in a log on a new line now and then. It is safe for concurrent use.
type Meter struct {
	screen *Screen
	live   bool

	mu     sync.Mutex
	status string
	shown  bool
}

func newMeter(s *Screen) *Meter { return &Meter{screen: s, live: s.live()} }

// Progress notes how far the command has come. A total of 0 is unknown.
func (m *Meter) Progress(what string, done, total int64) {
	switch {
	case total > 100_000:
		what += fmt.Sprintf(" %d%%", min(done*100/total, 99))
	case total > 0:
		what += fmt.Sprintf(" %d/%d", done, total)
	case done > 0:
		what += fmt.Sprintf(" %d", done)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.status = what
}

// While runs f, and shows its progress once it has taken long enough to be noticed.
func (m *Meter) While(f func() error) error {
	m.Progress("working", 0, 0)
	every := 10 * time.Second
	if m.live {
		every = 300 * time.Millisecond
	}
	started, ticker, done := time.Now(), time.NewTicker(every), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for {
			select {
			case <-ticker.C:
				m.draw(time.Since(started))
			case <-done:
				m.aside(ticker.Stop)
				return
			}
		}
	})
	defer drawing.Wait()
	defer close(done)
	return f()
}

func (m *Meter) draw(elapsed time.Duration) {
	m.mu.Lock()
	defer m.mu.Unlock()
	line := fmt.Sprintf("%s, %.0f s", m.status, elapsed.Seconds())
	if m.shown = m.live; m.live {
		fmt.Fprint(m.screen, eraseLine+m.screen.paint(faint, clip(line+" (Ctrl-C stops it)", m.screen.Width()-1)))
	} else {
		fmt.Fprintln(m.screen, line)
	}
}

const eraseLine = "\r\x1b[K"

// aside runs f with the meter off the screen.
func (m *Meter) aside(f func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.shown {
		fmt.Fprint(m.screen, eraseLine)
	}
	m.shown = false
	f()
}
