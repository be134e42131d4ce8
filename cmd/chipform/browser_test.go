package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// inspection lists what is wrong with the page as the browser laid it out.
const inspection = `(() => {
	for (const folded of document.querySelectorAll("details")) folded.open = true;
	const faults = [], need = (holds, fault) => holds || faults.push(fault);
	need(document.body.firstElementChild.id == "verdict", "the verdict is not first");
	need(document.documentElement.scrollWidth <= innerWidth, "the page is wider than the window");
	need(!document.querySelector("script, img, link, iframe") && !performance.getEntriesByType("resource").length, "the page is not self-contained");
	for (const picture of document.querySelectorAll("figure > svg")) {
		const name = picture.ariaLabel, frame = picture.viewBox.baseVal;
		for (const part of picture.querySelectorAll("path, text:not([transform])")) {
			const box = part.getBBox();
			need(box.x > -8 && box.y > -8 && box.x + box.width < frame.width + 8 && box.y + box.height < frame.height + 8, name + ": " + part.outerHTML.slice(0, 80) + " leaves the frame");
		}
		const shapes = [...picture.querySelectorAll(".line, .solid, .points, .dots")];
		need(shapes.some(s => (s.getTotalLength() > 100 || s.getAttribute("d").split("h0").length > 3) && getComputedStyle(s).stroke != "none"), name + " is empty");
	}
	return faults;
})()`

// howFarOut says where the worst place of the last drawing lies.
const howFarOut = `(() => {
	const picture = [...document.querySelectorAll("svg[aria-label='The part']")].pop(), part = picture.querySelector(".solid");
	const band = picture.querySelector(".band").getBBox(), x = picture.querySelector(".mark").cx.baseVal.value;
	return part.isPointInFill(new DOMPoint(x, band.y - 2)) ? "outside the band" : "inside the band";
})()`

func browser(t *testing.T) context.Context {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { return exec.Command(name).Err == nil })
	if found < 0 && os.Getenv("CI") == "" {
		t.Skip("Chromium is not installed")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[max(found, 0)]), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	ctx, cancelTimeout := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, cancelBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, cancelTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { cancelTab(); cancelBrowser(); cancelTimeout() })
	return ctx
}

func evaluate[T any](ctx context.Context, t *testing.T, script string) T {
	t.Helper()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](script))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func open(ctx context.Context, t *testing.T, dir string) {
	t.Helper()
	for _, width := range []int64{390, 1200} {
		if err := chromedp.Do(ctx, chromedp.EmulateViewport(width, 900), chromedp.Navigate("file://"+filepath.ToSlash(dir)+"/page.html")); err != nil {
			t.Fatal(err)
		}
		for _, fault := range evaluate[[]string](ctx, t, inspection) {
			t.Errorf("%s, %d wide: %s", evaluate[string](ctx, t, "document.title"), width, fault)
		}
	}
}

func TestTheReportInABrowser(t *testing.T) {
	ctx := browser(t)
	specs, _ := filepath.Glob(root + "/examples/*/main.hcl")
	for _, spec := range specs {
		dir := copyOf(t, filepath.Dir(spec))
		chipform(t, dir, "plan", "-report=page.html")
		open(ctx, t, dir)
	}

	const markup = `<img src=x onerror="document.title='run'"> & </table>`
	dir := copyOf(t, root+"/examples/slender-shaft")
	write(t, dir+"/note.hcl", "check \"note\" {\n assert {\n condition = var.finish_feed < 0.2\n error_message = <<-END\n"+markup+"\nEND\n}\n}\n")
	for feed, want := range map[string][]string{"0.1": {"The plan passes", "inside the band"}, "0.3": {"The plan fails", "outside the band", markup, "diameter error"}} {
		printedBy(dir, []string{"plan", "-report=page.html", "-units=inch", "-var=finish_feed=" + feed})
		open(ctx, t, dir)
		seen := evaluate[string](ctx, t, "verdict.innerText + "+howFarOut)
		for _, words := range want {
			if !strings.Contains(seen, words) {
				t.Errorf("at a feed of %s the page says %q, without %q", feed, seen, words)
			}
		}
	}
}
