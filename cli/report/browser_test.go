//go:build browser

package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/bolt-prover/bolt/scripts"
)

// A tab is a page of headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func newTab(t *testing.T) tab {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatalf("%v; make test-browser installs it", err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, chromedp.ExecPath(path), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true), chromedp.Flag("disable-dev-shm-usage", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return tab{t, ctx}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func (b tab) open(page string) {
	path := filepath.Join(b.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate((&url.URL{Scheme: "file", Path: path}).String()))
}

func (b tab) click(selector string) { b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b tab) eval(expression string) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// shows compares the text of the matching elements that can be seen, with | between them.
func (b tab) shows(selector, want string) {
	b.Helper()
	got := b.eval(fmt.Sprintf("[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent.trim()).join('|')", selector))
	if prefix, isOpen := strings.CutSuffix(want, "..."); got != want && (!isOpen || !strings.HasPrefix(got, prefix)) {
		b.Errorf("%s shows %q, want %q", selector, got, want)
	}
}

func TestSteppingThroughTheLinearLayer(t *testing.T) {
	b := newTab(t)
	b.open(onShipped(t, read(t, scripts.Files, "flexasr-linear.bolt")))
	const command = ".step h3 code"
	b.shows("h1", "proved flexasr/linear")
	b.shows(command, "the specification")
	b.shows(".step .status", "0 of 10 loops aligned...")
	b.shows("button:disabled", "← Back")

	b.click("#next")
	b.shows(command, "rewrite tile at t by banks into g, r")
	b.shows(".step .status", "2 of 10 loops aligned...")
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	b.shows(command, "rewrite outputs at o")
	b.shows(".before mark", "outputs")
	b.shows(".after mark", "pes * pe_vectors * lanes")
	b.click("#back")
	b.shows("#position", "1 of 24")
	b.do(chromedp.KeyEvent(kb.ArrowLeft), chromedp.KeyEvent(kb.ArrowLeft))
	b.shows(command, "the specification")

	for step := 1; step <= 24; step++ {
		b.do(chromedp.KeyEvent(kb.ArrowRight))
		b.shows(`.ticks [aria-current="true"]`, fmt.Sprint(step))
		if b.eval(`document.querySelector(".step:not([hidden]) mark") != null`) != "true" {
			t.Errorf("step %d highlights nothing", step)
		}
	}
	b.shows(".step .status", "10 of 10 loops aligned")
	b.shows("button:disabled", "Next →")
	b.click(".ticks button:nth-child(24)")
	b.shows(".step .mismatch", "5reduce u < in_vectors|map j0 < lanes")

	b.shows(".conditions td", "")
	b.click(`.graph a[href="#cut-2"] circle`)
	b.do(chromedp.WaitVisible(chromedp.CSS("#cut-2 table")))
	b.shows("details[open] summary code", "for g <...")

	b.do(chromedp.EmulateViewport(360, 700))
	if b.eval("document.documentElement.scrollWidth <= innerWidth") != "true" {
		t.Error("the page is wider than a phone")
	}
}

func TestARefutedMapping(t *testing.T) {
	b := newTab(t)
	b.open(onShipped(t, "load matrix/faults/output-pitch\ncheck"))
	b.shows("h1", "refuted matrix/output-pitch")
	b.shows("#counterexample .fault", "dram[124] ends at 0, not at 1...")
	b.shows(".grid .wrong text", ">1,0<")
	b.shows(".graph .failed .label", "end: the ensure")
	b.shows(".conditions .failed td:first-child", "failed")
}

func TestHostileTextDoesNotRun(t *testing.T) {
	b := newTab(t)
	for _, page := range hostilePages(t) {
		b.open(page)
		b.shows("header p:first-child code", `"`+hostile+".bolt")
		if got := b.eval(`[typeof pwned, document.querySelectorAll("evil, script").length, performance.getEntriesByType("resource").length]`); got != "undefined,1,0" {
			t.Errorf("the variable's type, the scripts and the resources loaded are %s", got)
		}
	}
}
