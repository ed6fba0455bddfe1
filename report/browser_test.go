package report_test

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/report"
)

func findBrowser(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if _, required := os.LookupEnv("AUTOINFL_REQUIRE_BROWSER"); required {
		t.Fatal("AUTOINFL_REQUIRE_BROWSER is set, but neither Chromium nor Chrome is on PATH")
	}
	t.Skip("the HTML page is not tested in a browser, because neither Chromium nor Chrome is on PATH")
	return ""
}

// tab is a browser tab that records what a page must not do.
type tab struct {
	ctx      context.Context
	mutex    sync.Mutex
	requests []string
	messages []string
}

func newTab(t *testing.T) *tab {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(findBrowser(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium has no sandbox for root
	)
	ctx, stopWaiting := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(stopWaiting)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := &tab{ctx: ctx}
	require.NoError(t, chromedp.Listen(ctx, b.record))
	return b
}

func (b *tab) record(event any) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			b.requests = append(b.requests, e.Request.URL)
		}
	case *log.EventEntryAdded:
		b.messages = append(b.messages, e.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.messages = append(b.messages, e.ExceptionDetails.Text)
	case *runtime.EventConsoleAPICalled:
		b.messages = append(b.messages, fmt.Sprint("console.", e.Type))
	}
}

// open shows a report, and checks at the end of the test that it asked for nothing and logged nothing.
func (b *tab) open(t *testing.T, width int64, results ...*autoinfl.Result) {
	path := filepath.Join(t.TempDir(), "report.html")
	page := render(t, report.HTML, report.Options{Command: "autoinfl analyze " + results[0].Fit.Model}, results...)
	require.NoError(t, os.WriteFile(path, []byte(page), 0o600))
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	b.do(t, chromedp.EmulateViewport(width, 800), chromedp.Navigate(address.String()))
	t.Cleanup(func() {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		assert.Equal(t, []string{address.String()}, b.requests)
		assert.Empty(t, b.messages)
		b.requests, b.messages = nil, nil
	})
}

func (b *tab) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	require.NoError(t, chromedp.Do(b.ctx, steps...))
}

func waitUntil(condition string) chromedp.Action[chromedp.Void] {
	return chromedp.Poll[chromedp.Void](condition)
}

func evaluate[T any](t *testing.T, b *tab, expression string) T {
	t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	require.NoError(t, err)
	return value
}

// hover moves the mouse to the first stand-out of a scheme's first plot, and returns the tip that shows.
func (b *tab) hover(t *testing.T) string {
	at := evaluate[[]float64](t, b, `(async () => {
		const path = [...document.querySelector(".scheme figure").querySelectorAll(".diamonds")].pop();
		path.ownerSVGElement.scrollIntoView({block: "center"});
		await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
		const corner = path.getPointAtLength(0);
		const centre = new DOMPoint(corner.x, corner.y + 5).matrixTransform(path.getScreenCTM());
		return [centre.x, centre.y];
	})()`)
	b.do(t, chromedp.MouseEvent(chromedp.MouseMoved, at[0], at[1]), waitUntil(`!document.getElementById("tip").hidden`))
	return evaluate[string](t, b, `document.getElementById("tip").textContent`)
}

// sortedBy clicks a column's heading and returns the table's first column.
func (b *tab) sortedBy(t *testing.T, column int) []string {
	b.do(t, chromedp.Click(fmt.Sprintf(".sortable th:nth-child(%d) button", column)))
	return evaluate[[]string](t, b, `[...document.querySelectorAll(".sortable td:first-child")].map((td) => td.textContent)`)
}

func TestPageInABrowser(t *testing.T) {
	b := newTab(t)

	t.Run("hovering names the row", func(t *testing.T) {
		r := resulttest.Rows(30_000)
		b.open(t, 1200, r)
		assert.Regexp(t, "^row "+r.Components.ID.At(r.Top(1)[0])+": SI ", b.hover(t))
		b.do(t, chromedp.MouseEvent(chromedp.MouseMoved, 1, 1), waitUntil(`document.getElementById("tip").hidden`))
	})

	t.Run("headings sort", func(t *testing.T) {
		r := resulttest.Rows(30)
		b.open(t, 1200, r)
		var byNumber, byInfluence []string
		for k, i := range r.Top(30) {
			byNumber, byInfluence = append(byNumber, strconv.Itoa(k+1)), append(byInfluence, strconv.Itoa(i+1))
		}
		assert.Equal(t, byNumber, b.sortedBy(t, 1))
		assert.Equal(t, byInfluence, b.sortedBy(t, 2))
		slices.Reverse(byInfluence)
		assert.Equal(t, byInfluence, b.sortedBy(t, 2))
	})

	t.Run("markup stays text", func(t *testing.T) {
		const label = `"'></svg></pre><u>&lt;`
		r := resulttest.Named(label)
		b.open(t, 1200, r, r)
		assert.Zero(t, evaluate[int](t, b, `document.querySelectorAll("u").length`))
		assert.Contains(t, b.hover(t), "row "+label)
		assert.Equal(t, label, b.sortedBy(t, 1)[0])
	})

	t.Run("a phone does not scroll sideways", func(t *testing.T) {
		r := resulttest.Named(strings.Repeat("long", 40))
		b.open(t, 360, r, r)
		b.hover(t)
		assert.LessOrEqual(t, evaluate[int](t, b, `document.documentElement.scrollWidth`), 360)
	})

	for name, r := range resulttest.Awkward() {
		t.Run(name, func(t *testing.T) {
			b.open(t, 1200, r)
			assert.Positive(t, evaluate[int](t, b, `document.querySelectorAll("path[data-notes]").length`))
		})
	}
}
