package page

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var screenshots = flag.String("screenshots", "", "save pictures of the page into this `directory`")

// patience is how long any one step may take on a busy machine.
const patience = 2 * time.Minute

type tab struct {
	*testing.T
	ctx context.Context
}

func newTab(t *testing.T) tab {
	path, err := exec.LookPath(cmp.Or(os.Getenv("SQDBOUNDS_BROWSER"), "chromium"))
	if err != nil {
		t.Skip("the page is not tested in a browser: install chromium, or name one in SQDBOUNDS_BROWSER")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(1200, 800)); err != nil {
		t.Fatal(err)
	}
	return tab{t, ctx}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// until waits for an expression of JavaScript to hold. In it, $ finds an element by its id.
func (b tab) until(condition string) {
	b.Helper()
	script := chromedp.Evaluate[bool](`(($) => Boolean((` + condition + `)))((id) => document.getElementById(id))`)
	for end := time.Now().Add(patience); ; time.Sleep(100 * time.Millisecond) {
		if ok, err := chromedp.Run(b.ctx, script); ok {
			return
		} else if err != nil || time.Now().After(end) {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.Fatalf("waiting for %s: %v\n%s", condition, err, text)
		}
	}
}

// answered waits for the work to end with that text in an element.
func (b tab) answered(id, text string) {
	b.Helper()
	b.until(fmt.Sprintf(`$("answer").ariaBusy === "false" && $(%q).textContent.includes(%q)`, id, text))
}

// enter replaces the value of a field by keyboard.
func (b tab) enter(id, text string) {
	b.Helper()
	b.until(fmt.Sprintf(`$(%q).focus(), $(%[1]q).select(), true`, id))
	b.do(chromedp.KeyEvent(text + kb.Enter))
}

func (b tab) picture(name string) {
	if *screenshots == "" {
		return
	}
	png, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	if err = cmp.Or(err, os.WriteFile(filepath.Join(*screenshots, name+".png"), png, 0o644)); err != nil {
		b.Error(err)
	}
}

func TestInBrowser(t *testing.T) {
	_, address := start(t)
	b, dir := newTab(t), t.TempDir()
	messages := chromedp.Console(b.ctx)
	complaints := make(chan string, 100)
	go func() {
		for m, err := range messages {
			// The browser also reports the status of a refused question.
			if text := fmt.Sprint(m); err == nil && !strings.Contains(text, "status of 400") {
				complaints <- text
			}
		}
	}()

	b.do(chromedp.Navigate(address))
	b.answered("sentence", "is proven to be met")
	b.until(`document.querySelector("#delay-plot canvas") && $("legend").children.length === 3`)
	b.picture("wide")

	// A shared address fills in the form, and the keyboard changes both.
	b.do(chromedp.Navigate(address + "/?" + mm1 + "&max-delay=45ms"))
	b.answered("headline", "4 servers")
	b.enter("max-delay", "35ms")
	b.answered("headline", "5 servers")
	b.until(`location.search.includes("max-delay=35ms") && location.search.includes("choices=1") && $("command").textContent.includes("--max-delay 35ms")`)

	if _, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir}); err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[string]string{"csv": "delay_lower", "svg": "<svg"} {
		b.do(chromedp.Focus("#save-"+kind), chromedp.KeyEvent(kb.Enter))
		for end := time.Now().Add(patience); ; time.Sleep(100 * time.Millisecond) {
			if saved, _ := os.ReadFile(filepath.Join(dir, "sqdbounds."+kind)); strings.Contains(string(saved), want) {
				break
			} else if time.Now().After(end) {
				t.Fatalf("the saved %s holds %q", kind, saved)
			}
		}
	}

	b.do(chromedp.Focus("#chart"), chromedp.KeyEvent(kb.ArrowDown))
	b.answered("points", "Load 0.4 (100 jobs/s)")
	b.until(`document.activeElement === $("chart") && location.search.includes("chart=rho")`)

	b.enter("service-time", "<b>soon</b>")
	b.answered("service-time-error", "<b>soon</b>")
	b.until(`!document.querySelector("b") && $("service-time").ariaInvalid === "true" && $("chart-card").hidden`)
	b.picture("error")
	b.enter("service-time", "20ms")
	b.answered("headline", "5 servers")

	b.do(chromedp.Focus("[name=find]:checked"), chromedp.KeyEvent(kb.ArrowLeft))
	b.answered("sentence", "With 5 servers, the mean delay is proven to be 33.3")

	log := filepath.Join(dir, "my <i>.log")
	if err := os.WriteFile(log, []byte(accessLog()), 0o600); err != nil {
		t.Fatal(err)
	}
	b.do(chromedp.EmulateViewport(360, 740), chromedp.SetUploadFiles("#log", []string{log}))
	b.answered("figures", replayBasis)
	b.until(`document.querySelector("#traffic-plot canvas") && $("log-label").textContent === "my <i>.log" && !$("arrival-rate").value`)
	b.until(`document.documentElement.scrollWidth <= 360 && $("answer").offsetTop < $("form").offsetTop`)
	b.picture("narrow")
	b.do(chromedp.EmulateViewport(1200, 800))
	b.until(`$("delay-plot").firstChild.clientWidth > 600`)
	b.picture("log")

	// The address names the log, which must then be dropped in again.
	b.do(chromedp.Reload())
	b.answered("arrivals-error", "was uploaded")
	b.until(`(() => {
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File(["no times"], "my <i>.log"));
		return !document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
	})()`)
	b.until(`$("answer").ariaBusy === "false" && $("arrivals-error").textContent && !$("arrivals-error").textContent.includes("was uploaded")`)

	b.do(chromedp.Navigate(address+"/?"+endless), chromedp.Click("#stop"))
	b.answered("working", "Stopped")
	if len(complaints) > 0 {
		t.Errorf("the console has: %s", <-complaints)
	}
}
