package web_test

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"slurrylab/internal/testkit"
	"slurrylab/internal/web"
	"slurrylab/rigs/simulate"
)

type step = chromedp.Action[chromedp.Void]

// A browser is one tab of headless Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		testkit.Lacking(t, "chromium")
	}
	ctx, giveUp := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path),
		chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(time.Minute), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); quit(); giveUp() })
	return browser{t, ctx}
}

func (b browser) do(actions ...step) {
	b.t.Helper()
	testkit.Check(b.t, chromedp.Do(b.ctx, actions...))
}

// await waits until a condition in JavaScript holds, through any loading of pages.
func (b browser) await(format string, args ...any) {
	b.t.Helper()
	condition := fmt.Sprintf(format, args...)
	testkit.Await(b.t, condition, func() bool {
		time.Sleep(20 * time.Millisecond)
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		return err == nil && holds
	})
}

func (b browser) awaitText(selector, words string) {
	b.t.Helper()
	b.await("document.readyState == 'complete' && document.querySelector(%q).textContent.includes(%q)", selector, words)
}

func (b browser) click(selector string) { b.do(chromedp.Click(chromedp.CSS(selector))) }

// answer waits for a prompt, does something, and waits for the page to have moved on from that prompt.
func (b browser) answer(words string, action step) {
	b.t.Helper()
	b.awaitText("#prompt", words)
	id, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.getElementById('live').dataset.prompt"))
	testkit.Check(b.t, err)
	b.do(action)
	b.await("document.getElementById('live').dataset.prompt != %s", id)
}

func press(label string) step {
	return chromedp.Click(chromedp.Search(fmt.Sprintf("//button[text()=%q]", label)))
}

func TestFromStartToAFittedConstantInABrowser(t *testing.T) {
	b, s := newBrowser(t), newSite(t, web.Config{Token: "for this test"})
	b.do(chromedp.Navigate(s.URL("/")))
	b.click("main a.chief")
	b.awaitText("h1", "Record a test")
	b.do(chromedp.SetValue(chromedp.CSS("[name=rig]"), "loop"), chromedp.SetValue(chromedp.CSS("[name=speed]"), "30"))
	b.click("#start")
	b.awaitText("h1", "SIMULATED")
	b.answer("zero", press("Zero"))
	b.awaitText("#state", "Steady")
	b.await("document.querySelectorAll('.readout').length == 4 && document.querySelector('.readout path').getAttribute('d')")

	const points = 6
	b.answer("Set a flow", press("Take point"))
	b.answer("Set a flow", press("Redo last"))
	b.awaitText("#log", "discarded")
	b.do(chromedp.Reload())
	b.awaitText("#log", "discarded")
	for range points { // the usual answer has the focus, so the keyboard is enough
		b.answer("Set a flow", chromedp.KeyEvent(kb.Enter))
	}
	b.await("document.getElementById('plot').naturalWidth > 0")
	b.do(chromedp.SendKeys(chromedp.CSS("#note input"), "<b>air</b> in the tap"+kb.Enter))
	b.awaitText("#log", "<b>air</b> in the tap")
	b.answer("Set a flow", chromedp.SendKeys(chromedp.CSS("#typed input"), "material=grit"+kb.Enter))
	b.answer("Set a flow", press("Next step"))
	b.answer("Stop the flow", press("Zero"))

	b.await("location.pathname == '/runs/1' && document.readyState == 'complete'")
	b.await("[...document.images].every((image) => image.naturalWidth > 0)")
	b.click("main a.chief")
	b.awaitText("h1", "Fits")
	b.do(chromedp.SetValue(chromedp.CSS("[name=model]"), "durand"))
	b.click("#fit")
	b.awaitText("h1", "Fit 1: durand SIMULATED")

	fit := fetch[struct {
		Fits []struct {
			N         int
			Constants map[string]struct{ Value, U float64 }
		}
	}](s, "/api/fits?token=for+this+test").Fits[0]
	k := fit.Constants["K"]
	if fit.N != points || math.Abs(k.Value-simulate.DurandK) > 5*k.U || k.U > 0.1*k.Value { // the page draws a seed of its own
		t.Errorf("K = %v ± %v on %d points, want %v on %d", k.Value, k.U, fit.N, simulate.DurandK, points)
	}
}

func TestEnterDoesNotSayThatABedSlid(t *testing.T) {
	b, s := newBrowser(t), newSite(t, web.Config{})
	b.do(chromedp.Navigate(s.URL("/live")), chromedp.SetValue(chromedp.CSS("[name=rig]"), "tilt"), chromedp.SetValue(chromedp.CSS("[name=speed]"), "30"))
	b.click("#start")
	b.answer("zero", press("Zero"))
	b.answer("Lay bed 1", chromedp.SendKeys(chromedp.CSS("#typed input"), "60 deg"+kb.Enter))
	b.answer("Did the bed slide", press("It held"))
	b.awaitText("#prompt", "Did the bed slide")
	if focused, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("document.activeElement.matches('#choices button')")); focused || err != nil {
		t.Errorf("an answer has the focus, so that Enter would give it: %v", err)
	}
}
