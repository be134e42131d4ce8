//go:build peers && linux

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// The servers listen on every interface, and LinuxCNC has fixed keys for its shared memory and ends processes by name.
// So each test runs again in namespaces of its own, with the repository at /tmp/source. Whatever it starts dies with it.
const box = `set -e
exec 3<"$0"
mount -t tmpfs tmpfs /tmp
mount -t tmpfs tmpfs /dev/shm
mkdir /tmp/source
mount --no-canonicalize --bind ../.. /tmp/source
cat <&3 >/tmp/peers.test
chmod +x /tmp/peers.test
ip link set lo up
cd /tmp/source/cmd/chipform
/tmp/peers.test "$@" 3<&-
`

// boxed is true inside the namespaces. Outside, it runs the test there; CHIPFORM_SUBTESTS may pick some of its own.
func boxed(t *testing.T) bool {
	if os.Getenv("CHIPFORM_BOXED") != "" {
		return true
	}
	self, _ := os.Executable()
	flags := strings.Fields("--net --ipc --pid --mount --mount-proc --fork --kill-child")
	if os.Getuid() != 0 {
		flags = append(flags, "--user", "--map-current-user", "--keep-caps")
	}
	command := exec.Command("unshare", append(flags, "sh", "-c", box, self, "-test.v", "-test.timeout=9m", "-test.run=^"+t.Name()+"$/("+os.Getenv("CHIPFORM_SUBTESTS")+")")...)
	command.Env = append(os.Environ(), "CHIPFORM_BOXED=1", "TMPDIR=/tmp", "GOTMPDIR=/tmp", "PATH="+os.Getenv("PATH")+":/usr/sbin")
	printed, err := command.CombinedOutput()
	if t.Logf("%s", printed); err != nil || !strings.Contains(string(printed), "--- PASS: "+t.Name()) {
		t.Fatal("it fails in its namespaces: ", err)
	}
	return false
}

// peer is a third party's server, which a script of ours steers.
type peer struct {
	*exec.Cmd
	t       *testing.T
	orders  io.Writer
	answers *bufio.Scanner
}

func startPeer(t *testing.T, port string, command ...string) *peer {
	t.Helper()
	p := &peer{Cmd: exec.Command(command[0], command[1:]...), t: t}
	p.Env = append(os.Environ(), "NODE_PATH=/tmp/source/bin/_peers/node_modules", "HOME="+t.TempDir())
	p.orders, _ = p.StdinPipe()
	answers, _ := p.StdoutPipe()
	if p.answers, p.Stderr = bufio.NewScanner(answers), os.Stderr; p.Start() != nil {
		t.Fatalf("%s does not start; .ci/run installs it", command[0])
	}
	t.Cleanup(func() {
		_ = p.Process.Kill()
		_ = p.Wait()
	})
	if port != "" {
		awaitPort(t, port)
	}
	return p
}

func awaitPort(t *testing.T, port string) {
	t.Helper()
	eventually(t, "port "+port+" is open", func() bool {
		connection, err := net.Dial("tcp", "127.0.0.1:"+port)
		return err == nil && connection.Close() == nil
	})
}

func (p *peer) tell(words ...any) string {
	p.t.Helper()
	fmt.Fprintln(p.orders, words...)
	for p.answers.Scan() {
		if answer, is := strings.CutPrefix(p.answers.Text(), "="); is {
			return answer
		}
	}
	p.t.Fatal("the peer has ended")
	return ""
}

func startDAQ(t *testing.T) *peer {
	return startPeer(t, "5020", "/usr/bin/python3", "testdata/peers/daq.py", "tcp", "5020")
}

func mustRun(t *testing.T, name string, args ...string) string {
	t.Helper()
	printed, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, args, err, printed)
	}
	return strings.TrimSpace(string(printed))
}
