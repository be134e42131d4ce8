//go:build peers && linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestPeerAPluginGoesThroughARegistry(t *testing.T) {
	if !boxed(t) {
		return
	}
	const repository = "oci://127.0.0.1:5000/shop/gadget"
	u := newUser(t, pressSpec(repository, "~> 1.0"))
	write(t, u.dir+"/registry.yml", fmt.Sprintf("version: 0.1\nlog: {level: error, accesslog: {disabled: true}}\nstorage: {filesystem: {rootdirectory: %q}}\nhttp: {addr: '127.0.0.1:5000'}\n", t.TempDir()))
	startPeer(t, "5000", "/tmp/source/bin/_peers/registry/usr/bin/docker-registry", "serve", u.dir+"/registry.yml")
	u.sees(1, "init", "docker login")
	for _, version := range []string{"1.0.0", "1.1.0+shop.2", "2.0.0"} {
		publish(t, t.TempDir(), "gadget", version, "", "-push", repository)
	}
	u.sees(0, "init", "gadget 1.1.0+shop.2")
	u.sees(0, "plan", `by = "1.1.0+shop.2"`)
	publish(t, t.TempDir(), "gadget", "1.1.0+shop.2", "random", "-push", repository)
	u.colleague().sees(1, "init", "does not have the hash that is pinned")
}

func TestPeerTheControllerInTypeScript(t *testing.T) {
	source := absolute(root + "/examples/plugins/fuzzy-feed")
	runIn(t, source, "npm", "run", "build")
	program := source + "/build/fuzzy-feed.cjs"
	wantConforming(t, ".", program)

	u := newUser(t, with(read(t, source+"/example/main.hcl"), "../dist", "./dist"))
	u.sees(0, "plugin package -program "+program)
	u.sees(0, "init")
	u.sees(0, "apply -auto-approve", "margins none to show")
	trace := traceOf(t, u.dir, "process.rough")
	for i, position := range trace["position"] {
		if position > 35 && position < 50 || position < 20 {
			near(t, "the force", trace["cutting_force"][i], 600, 6)
		}
	}

	p := newPLC(t)
	p.change(func(s *plcState) { s.starts, s.hardness = true, 1.5 })
	dir := folderWith(t, with(p.spec(), `"adaptive_feed"`, `"fuzzy_feed"`, "factor = 8\nsample_rate = 200", "max_feed = 0.3"))
	applyReal(t, dir, "yes\n", "-dev", program).says("")
	forces := traceOf(t, dir, "p")["sensor.s"]
	near(t, "the force on the machine", forces[len(forces)*4/5], 940, 30)

	// It has no Status call, so the kit must see from outside that it works on.
	spinning := t.TempDir() + "/spinning.cjs"
	write(t, spinning, with(read(t, program), "call.write({ reply: evaluate(call.request.block) });\n    call.end();",
		"const spin = () => setImmediate(spin); call.on('cancelled', () => call.writableEnded || spin()); setTimeout(() => { if (!call.cancelled) { call.write({ reply: {} }); call.end(); } }, 400);"))
	if broken, _ := findings(t, ".", spinning, "-spec", source+"/example"); !strings.HasPrefix(broken, "cancellation") {
		t.Errorf("the kit finds %q", broken)
	}
}

func TestPeerAReleaseAndAnInstallFromACloneRunTheMainJob(t *testing.T) {
	origin, clone, unpacked := t.TempDir(), t.TempDir(), t.TempDir()
	runIn(t, root, "sh", "-c", `tar -c --exclude=./.git --exclude=./bin --exclude=./dist --exclude=node_modules --exclude=./.library . | tar -x -C "$0"`, origin)
	commit(t, origin, "v0.9.0")
	runIn(t, clone, "git", "clone", "-q", "file://"+origin, ".")
	runIn(t, clone, "make", "dist")
	runIn(t, clone+"/dist", "sha256sum", "-c", "SHA256SUMS")
	for pattern, kind := range map[string]string{"linux_amd64.tar.gz": "\x7fELF", "linux_arm64.tar.gz": "\x7fELF", "darwin_amd64.tar.gz": "\xcf\xfa", "darwin_arm64.tar.gz": "\xcf\xfa", "windows_amd64.zip": "MZ"} {
		dir, archive := t.TempDir(), clone+"/dist/chipform_v0.9.0_"+pattern
		if strings.HasSuffix(archive, ".zip") {
			runIn(t, dir, "python3", "-m", "zipfile", "-e", archive, ".")
		} else {
			runIn(t, dir, "tar", "-xzf", archive)
		}
		if programs, _ := filepath.Glob(dir + "/*/chipform*"); len(programs) != 1 || !strings.HasPrefix(read(t, programs[0]), kind) {
			t.Errorf("%s holds %v", pattern, programs)
		}
	}
	own := "chipform_v0.9.0_" + runtime.GOOS + "_" + runtime.GOARCH
	runIn(t, unpacked, "tar", "-xzf", clone+"/dist/"+own+".tar.gz")
	installed := t.TempDir()
	runIn(t, clone, "env", "GOBIN="+installed, "go", "install", "./cmd/chipform")
	for _, program := range []string{installed + "/chipform", filepath.Join(unpacked, own, "chipform")} {
		dir := t.TempDir()
		runIn(t, dir, program, "init", "-example", "slender-shaft")
		runIn(t, dir, program, "plan", "-out", "shaft.plan", "-report", "shaft.html")
		runIn(t, dir, program, "apply", "shaft.plan")
		// Each finds the SDK that it came with.
		runIn(t, dir, program, "plugin", "new", "reaming")
		runIn(t, dir+"/reaming", program, "plugin", "package", "-platform", "linux_"+runtime.GOARCH, "-platform", "windows_amd64")
		runIn(t, dir+"/reaming/example", "env", "CHIPFORM_CACHE="+t.TempDir(), "sh", "-c", `"$0" init && "$0" plan`, program)
		_ = os.RemoveAll(clone)
	}
}
