package main

import (
	"bufio"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// user is someone with a spec, and with a cache of their own.
type user struct {
	t          *testing.T
	dir, cache string
	environ    []string
}

func newUser(t *testing.T, spec string) *user {
	return &user{t: t, dir: folderWith(t, spec), cache: t.TempDir()}
}

// colleague has the same files, and has installed nothing.
func (u *user) colleague() *user { return &user{u.t, u.dir, u.t.TempDir(), u.environ} }

// sees runs a command, and wants its exit status and each of the texts.
func (u *user) sees(status int, line string, wants ...string) {
	u.t.Helper()
	command := exec.Command("chipform", strings.Fields(line)...)
	command.Dir, command.Env = u.dir, append(append(os.Environ(), "CHIPFORM_CACHE="+u.cache), u.environ...)
	printed, err := command.CombinedOutput()
	for _, want := range append(wants, "") {
		if statusOf(err) != status || !strings.Contains(strings.Join(strings.Fields(string(printed)), " "), want) {
			u.t.Fatalf("chipform %s exits with %d, and prints\n%s\nwant %d and %q", line, statusOf(err), printed, status, want)
		}
	}
}

func (u *user) edit(name string, changes ...string) {
	write(u.t, filepath.Join(u.dir, name), with(read(u.t, filepath.Join(u.dir, name)), changes...))
}

func publish(t *testing.T, shelf, name, version, fault string, more ...string) {
	chipform(t, ".", append([]string{"plugin", "package", "-out", shelf, "-program", gadget(t, name, version, fault)}, more...)...)
}

func pressSpec(source, version string) string {
	return block(`plugin "gadget"`, fmt.Sprintf("source = %q; version = %q", source, version)) + block(`process "press" "p"`, "load = 2") + block(`output "by"`, "value = process.p.version")
}

const lockFile = ".chipform.lock.hcl"

func TestAPluginStaysPinnedUntilItIsUpgraded(t *testing.T) {
	t.Parallel()
	u := newUser(t, pressSpec("./shelf", "~> 1.0"))
	shelf := u.dir + "/shelf"
	for _, version := range []string{"1.2.0", "1.10.0", "2.0.0", "1.11.0-rc1"} {
		publish(t, shelf, "gadget", version, "")
	}
	runIn(t, shelf, "sha256sum", "-c", "gadget_1.10.0_SHA256SUMS")
	if err := conforms("plugin-index", []byte(read(t, shelf+"/gadget.index.json"))); err != nil {
		t.Error(err)
	}
	u.sees(1, "plan", "not pinned", `Run "chipform init"`)
	u.sees(0, "init", "gadget 1.10.0", "process.press")
	u.sees(0, "plan -out saved", `by = "1.10.0"`)
	u.sees(0, "describe process press", "A press.")
	publish(t, shelf, "gadget", "1.12.0", "")
	pinned, other := read(t, u.dir+"/"+lockFile), u.colleague()
	other.sees(1, "plan", "not installed on this computer")
	other.sees(0, "init", "gadget 1.10.0")
	if other.sees(0, "apply saved", `by = "1.10.0"`); read(t, u.dir+"/"+lockFile) != pinned {
		t.Error("a second init changes the lock")
	}
	u.sees(0, "init -upgrade", "1.10.0 → 1.12.0")
	u.sees(1, "apply saved", "the plugin gadget has changed")
	u.edit("main.hcl", "~> 1.0", "2.0.0")
	u.sees(1, "plan", "now asks for another")
	u.sees(0, "init", "2.0.0")
	u.edit("main.hcl", "2.0.0", ">= 3")
	u.sees(1, "init", "no version there fits", `"2.0.0"`)
	u.edit("main.hcl", ">= 3", "2.0.0")
	_ = os.RemoveAll(shelf)
	u.sees(0, "init", "All is installed")
}

func TestNothingIsRunThatTheLockDoesNotVouchFor(t *testing.T) {
	t.Parallel()
	u := newUser(t, pressSpec("./shelf", "1.0.0"))
	shelf, trap := u.dir+"/shelf", "#!/usr/bin/env sh\ntouch "+u.dir+"/sprung\n"
	publish(t, shelf, "gadget", "1.0.0", "")
	for _, name := range []string{"gadget", "gadget.sh", "chipform-plugin-gadget"} {
		if err := os.WriteFile(u.dir+"/"+name, []byte(trap), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for _, command := range []string{"validate", "plan", "apply -auto-approve", "describe process press"} {
		u.sees(1, command)
	}
	u.sees(0, "init")
	installed, _ := filepath.Glob(u.cache + "/*/gadget.sh")
	if err := conforms("plugin-package", []byte(read(t, filepath.Dir(installed[0])+"/chipform-plugin.json"))); err != nil {
		t.Error(err)
	}
	write(t, installed[0], trap)
	u.sees(1, "plan", "Plugin does not match the lock")
	u.sees(0, "init")
	u.sees(0, "plan")
	write(t, filepath.Dir(installed[0])+"/added.so", "")
	u.sees(1, "plan", "Plugin does not match the lock")

	publish(t, shelf, "gadget", "1.0.0", "random")
	u.colleague().sees(1, "init", "does not have the hash that is pinned")
	u.sees(0, "init -upgrade", "is no longer what was pinned")
	write(t, shelf+"/gadget_1.0.0_any.zip", read(t, shelf+"/gadget_1.0.0_any.zip")+"x")
	u.colleague().sees(1, "init", "does not have the checksum")
	if _, err := os.Stat(u.dir + "/sprung"); err == nil {
		t.Error("a file was run")
	}
}

func TestTheLockHasTheHashOfEveryPlatform(t *testing.T) {
	t.Parallel()
	u, own := newUser(t, pressSpec("./shelf", "1.0.0")), runtime.GOOS+"_"+runtime.GOARCH
	u.sees(0, "plugin package -out shelf -include main.hcl -program plan9_386="+gadget(t, "other", "1", "")+" -program "+own+"="+gadget(t, "gadget", "1.0.0", ""))
	u.sees(0, "init", own+", plan9_386")
	if lock := read(t, u.dir+"/"+lockFile); strings.Count(lock, `"h1:`) != 2 {
		t.Error(lock)
	}
	u.edit("shelf/gadget.index.json", `"`+own, `"gone`)
	u.colleague().sees(1, "init", "no longer has the archive")
	u.edit(lockFile, own, "plan9_arm")
	u.sees(1, "init", "and not for "+own)
}

func TestAPluginComesOverHTTPS(t *testing.T) {
	t.Parallel()
	site := t.TempDir()
	publish(t, site+"/plugins", "gadget", "1.0.0", "")
	server := httptest.NewUnstartedServer(http.FileServer(http.Dir(site)))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	u := newUser(t, pressSpec(server.URL+"/plugins/", "1.0.0"))
	if u.sees(1, "init", "certificate"); runtime.GOOS != "linux" {
		t.Skip("only Linux takes its certificates from a file")
	}
	write(t, site+"/ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	u.environ = []string{"SSL_CERT_FILE=" + site + "/ca.pem"}
	u.sees(0, "init")
	u.sees(0, "plan")
	u.edit("main.hcl", "/plugins/", "/elsewhere")
	u.sees(1, "init", "there is no gadget.index.json there")
	u.edit("main.hcl", "https:", "http:")
	u.sees(1, "init", `starts with "https://"`)
}

func commit(t *testing.T, dir, tag string) {
	runIn(t, dir, "git", "init", "-q")
	runIn(t, dir, "git", "add", "-A")
	runIn(t, dir, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false", "commit", "-qm", tag)
	runIn(t, dir, "git", "-c", "tag.gpgsign=false", "tag", "-f", tag)
}

func TestALibraryInGitIsPinnedWithThePluginThatItBrings(t *testing.T) {
	t.Parallel()
	repository := copyOf(t, root+"/examples/shop-library")
	publish(t, repository+"/plugins", "gadget", "1.0.0", "")
	write(t, repository+"/library/press.hcl", pressSpec("../plugins", "~> 1.0"))
	commit(t, repository, "v1")
	source := "git::file://" + filepath.ToSlash(repository)
	u := newUser(t, with(example(t, "shop-library"), "./library", source+"//library?ref=v1", "./shaft", source+"//shaft?ref=v1")+block(`output "by"`, "value = module.shop.by"))
	u.sees(1, "plan", "not pinned")
	u.sees(0, "init", "plugin gadget 1.0.0 from "+source+"//plugins?ref=v1")
	u.sees(0, "plan", "motor 7.5 kW", `by = "1.0.0"`)

	write(t, repository+"/library/main.hcl", with(read(t, repository+"/library/main.hcl"), "7.5 kW", "2 kW"))
	commit(t, repository, "v1")
	other := u.colleague()
	other.environ = []string{"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=core.autocrlf", "GIT_CONFIG_VALUE_0=true"}
	other.sees(0, "init")
	other.sees(0, "plan", "motor 7.5 kW")
	cached, _ := filepath.Glob(other.cache + "/*/library/main.hcl")
	for _, path := range cached {
		write(t, path, with(read(t, path), "2500", "9000"))
	}
	other.sees(1, "plan", "not the ones that the lock file pins")
	u.sees(0, "init -upgrade", "→")
	u.sees(3, "plan", "motor 2 kW")
	u.sees(1, `advise module.shaft["short"].process.rough -write 1`, "Module is pinned")
	u.edit("main.hcl", "ref=v1", "ref=v9")
	u.sees(1, "init", `no tag, branch or commit "v9"`)
}

func TestTwoPluginsThatOfferOneTypeNeedAChoice(t *testing.T) {
	t.Parallel()
	u := newUser(t, pressSpec("./shelf", "1.0.0")+block(`plugin "second"`, `source = "./shelf"; # SECOND`))
	publish(t, u.dir+"/shelf", "gadget", "1.0.0", "")
	publish(t, u.dir+"/shelf", "second", "5.0.0", "")
	u.sees(0, "init", "Two plugins offer one type")
	u.sees(1, "plan", `plugin "second" { supplies = ["process.press"] }`)
	u.edit("main.hcl", "# SECOND", `supplies = ["process.press"]`)
	u.sees(0, "plan", `by = "5.0.0"`)

	u = newUser(t, rigSpec)
	rival := " -dev " + gadget(t, "gadget", "1.0.0", "rival")
	u.sees(1, "plan"+rival, `both offer the process "turning"`)
	write(t, u.dir+"/choice.hcl", block(`plugin "turning"`, `supplies = ["process.turning"]`))
	u.sees(0, "plan"+rival, "940 N")
}

func TestAPluginOfAnotherProtocolSaysWhatToDo(t *testing.T) {
	t.Parallel()
	u := newUser(t, pressSpec("./shelf", ">= 1"))
	u.sees(1, "plan -dev "+gadget(t, "gadget", "1.0.0", "later-protocol"), "version 2 of the plugin protocol", "Upgrade Chipform")
	publish(t, u.dir+"/shelf", "gadget", "2.0.0", "")
	u.edit("shelf/gadget.index.json", `"protocol": 1`, `"protocol": 2`)
	u.sees(1, "init", "gadget 2.0.0 speaks version 2")
	publish(t, u.dir+"/shelf", "gadget", "1.0.0", "")
	u.sees(0, "init", "gadget 1.0.0")
}

func TestAPluginInDevelopmentNeedsNoInit(t *testing.T) {
	t.Parallel()
	u := newUser(t, pressSpec("https://example.invalid/plugins", "1.0.0"))
	u.environ = []string{"CHIPFORM_DEV=" + gadget(t, "gadget", "0.0.1", "")}
	u.sees(0, "plan", "not checked against the lock", `by = "0.0.1"`)

	debugged := exec.Command("gadget", "gadget", "0.0.2", "", "-debug")
	printed, _ := debugged.StdoutPipe()
	if err := debugged.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = debugged.Process.Kill() }()
	lines := bufio.NewScanner(printed)
	lines.Scan()
	lines.Scan()
	advised := strings.TrimPrefix(strings.TrimSpace(lines.Text()), "chipform ")
	u.environ = nil
	u.sees(0, advised+" -plugin-timeout=20ms", `by = "0.0.2"`)
	u.sees(0, advised, `by = "0.0.2"`)
	if err := debugged.Process.Signal(os.Interrupt); err != nil || debugged.Wait() != nil {
		t.Error("it does not end on Ctrl-C")
	}
	u.sees(1, advised, "Cannot attach")
}

// The samples are never made again.
func TestAStoredPackageAndItsLockStillInstall(t *testing.T) {
	t.Parallel()
	versions, _ := filepath.Glob("testdata/packages/*")
	for _, version := range versions {
		u := &user{t: t, dir: copyOf(t, version), cache: t.TempDir()}
		u.sees(0, "init", "All is installed as it is pinned")
		u.sees(0, "plan", `by = "1.0.0"`)
	}
	if len(versions) == 0 {
		t.Error("there is no sample")
	}
}

func TestEachExampleIsBuiltInWhole(t *testing.T) {
	t.Parallel()
	specs, _ := filepath.Glob(root + "/examples/*/main.hcl")
	for _, spec := range specs {
		name, dir := filepath.Base(filepath.Dir(spec)), t.TempDir()
		var written struct{ Files []string }
		if err := json.Unmarshal(chipform(t, dir, "init", "-example", name, "-json"), &written); err != nil {
			t.Fatal(err)
		}
		chipform(t, dir, "validate")
		for _, file := range written.Files {
			theirs, _ := os.Stat(filepath.Join(dir, file))
			if ours, err := os.Stat(filepath.Join(filepath.Dir(spec), file)); err != nil || ours.Mode()&0o100 != theirs.Mode()&0o100 {
				t.Errorf("%s of %s has the mode %v", file, name, theirs.Mode())
			}
		}
		if _, status := responseOf(t, dir, "init", "-example", "lobes"); status != 1 {
			t.Error("it writes over a spec")
		}
	}
}
