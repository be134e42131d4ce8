//go:build peers && linux

package main

import (
	"crypto/rand"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas/formats"
)

func awaitRows(run *underway, dir string) {
	run.t.Helper()
	run.until("rows are recorded", func() bool {
		traces, _ := filepath.Glob(dir + "/runs/*/traces/*")
		if traces == nil {
			return false
		}
		info, err := os.Stat(traces[len(traces)-1])
		return err == nil && info.Size() > 10_000
	})
}

func TestPeerModbusOverTCPAndRTU(t *testing.T) {
	if !boxed(t) {
		return
	}
	// Each is a table, a register, a type, a word order, its words, and its value.
	kinds := [][6]string{
		{"holding", "10", "int16", "", "65534", "-2"}, {"holding", "11", "uint16", "", "65534", "65534"}, {"input", "0", "int32", "high_first", "65535 65533", "-3"},
		{"input", "2", "uint32", "low_first", "1 2", "131073"}, {"holding", "20", "float32", "low_first", "0 16416", "2.5"}, {"discrete", "7", "", "", "1", "1"},
	}
	device := block("channel", `name = "running"; table = "coil"; register = 0; unit = "1"; min = 0; max = 1`) +
		block("channel", `name = "cutting_force"; register = 0; type = "float32"; word_order = "high_first"; unit = "kN"; scale = 0.5; offset = -0.06; min = "-10 N"; max = 5`) +
		block("channel", `name = "z"; register = 2; type = "uint16"; unit = "mm"; min = 0; max = 99`) +
		block("output", `name = "feed_scale"; register = 30; type = "int16"; unit = "%"; min = 0; max = 300; safe = 0`) + block("heartbeat", "register = 31; timeout = 3")
	for i, k := range kinds {
		device += with(block("channel", fmt.Sprintf(`name = "k%d"; table = %q; register = %s; type = %q; word_order = %q; unit = "1"; min = -9; max = 1e6`, i, k[0], k[1], k[2], k[3])), `""`, "null")
	}
	for name, connection := range map[string]string{"TCP": `host = "127.0.0.1:5020"`, "RTU": block("serial", `port = "/tmp/line"; baud = 115200; parity = "none"`)} {
		t.Run(name, func(t *testing.T) {
			var daq *peer
			if name == "TCP" {
				daq = startDAQ(t)
			} else {
				startPeer(t, "", "socat", "pty,raw,echo=0,link=/tmp/line", "pty,raw,echo=0,link=/tmp/other")
				eventually(t, "the line is there", func() bool { _, err := os.Stat("/tmp/other"); return err == nil })
				daq = startPeer(t, "", "/usr/bin/python3", "testdata/peers/daq.py", "rtu", "/tmp/other")
			}
			daq.tell("force", 2)
			daq.tell("set 3 2 39")
			for _, k := range kinds {
				daq.tell("set", map[string]int{"holding": 3, "input": 4, "discrete": 2}[k[0]], k[1], k[4])
			}
			spec := with(controlledBy(block(`device "modbus" "d"`, connection+"; rate = 20; delay = 0.08; max_age = 1.5;"+device)), "# CONTROLLER", "factor = 30")
			start := func() (*underway, string) {
				dir := folderWith(t, spec)
				daq.tell("set 3 31 0")
				run := applyReal(t, dir, "yes\n")
				run.until("the heartbeat counts", func() bool { return daq.tell("get 3 31 1") != "0" })
				if got := daq.tell("get 3 30 1"); got != "0" {
					t.Errorf("before the program, the override is %s", got)
				}
				daq.tell("set 1 0 1")
				awaitRows(run, dir)
				run.until("the override is that of the setpoint", func() bool { return daq.tell("get 3 30 1") == "100" })
				return run, dir
			}
			run, dir := start()
			daq.tell("set 1 0 0")
			run.says("")
			trace := wantWhole(t, dir, "p", formats.Finished)
			near(t, "the force", trace["sensor.s"][0], 940, 1e-9)
			for i, k := range kinds {
				if got := fmt.Sprint(trace[fmt.Sprint("device.d.channel.k", i)][0]); got != k[5] {
					t.Errorf("%v reads as %s", k, got)
				}
			}

			// The late answer is to a request that the next one is just like, but for its register.
			run, dir = start()
			daq.tell("late", 2)
			time.Sleep(300 * time.Millisecond)
			daq.tell("late", 0)
			run.says("On device.d")
			if forces := wantWhole(t, dir, "p", formats.Interrupted)["sensor.s"]; slices.Min(forces) != slices.Max(forces) {
				t.Errorf("a force of %v was taken", slices.Min(forces))
			}
			eventually(t, "the override is safe", func() bool { return daq.tell("get 3 30 1") == "0" })
			daq.tell("set 1 0 0")

			daq.tell("force", 2.5)
			applyReal(t, folderWith(t, with(spec, `word_order = "high_first"`+"\n unit = \"kN\"", `word_order = "low_first"`+"\n unit = \"kN\"")), "yes\n").says("holds 2.3e-41")
			applyReal(t, folderWith(t, with(spec, "register = 7\n", "register = 700\n")), "yes\n").says("reading k5 is refused")
			applyReal(t, folderWith(t, with(spec, "rate = 20", "rate = 2000", "delay = 0.08", "delay = 0")), "yes\n").says("a reading takes")
			daq.tell("set 3 55100 8755 17")
			applyReal(t, folderWith(t, with(spec, "rate = 20", "rate = 20\npreset = \"labjack_t7\"")), "yes\n").says("the test register reads 0x22330011")
		})
	}
}

func TestPeerOPCUA(t *testing.T) {
	if !boxed(t) {
		return
	}
	keys, password := t.TempDir(), rand.Text()
	t.Setenv("PLC_PASSWORD", password)
	server := startPeer(t, "4840", "node", "testdata/peers/plc.js", keys)
	pinned, _ := filepath.Glob(keys + "/pki/own/certs/*.pem")
	// As the commissioning guide has it.
	recipe := read(t, root+"/docs/devices.md")
	recipe = recipe[strings.Index(recipe, "openssl req"):]
	mustRun(t, "sh", "-c", "cd "+keys+"; "+recipe[:strings.Index(recipe, "```")])
	write(t, keys+"/password", password+"\r\n")
	channel := func(kind, name, node, more string) string {
		return block(kind, fmt.Sprintf(`name = %q; node = "ns=1|s=%s"; min = 0;%s`, name, node, more))
	}
	spec := with(controlledBy(block(`device "opcua" "d"`, `endpoint = "opc.tcp://127.0.0.1:4840"; rate = 20; delay = 0.03; max_age = 1.5; user = "chipform";`+block("password", `env = "PLC_PASSWORD"`)+
		block("certificates", fmt.Sprintf(`own = "%s/chipform.pem"; key = "%[1]s/chipform.key"; server = %q`, keys, pinned[0]))+
		channel("channel", "cutting_force", "Force", `unit = "N"; max = 5000`)+channel("channel", "z", "Z", `unit = "mm"; max = 99`)+channel("channel", "running", "Running", `unit = "1"; max = 1`)+
		channel("output", "feed_scale", "Override", `unit = "%"; max = 300; safe = 0`)+block("heartbeat", `node = "ns=1|s=Alive"; timeout = 3`))), "|", ";", "# CONTROLLER", "factor = 30")
	server.tell("set Z 39")
	start := func(t *testing.T, changes ...string) (*underway, string) {
		server.tell("set Force 940")
		server.tell("set Running 0")
		server.tell("set Alive 0")
		dir := folderWith(t, with(spec, changes...))
		chipform(t, dir, "plan", "-out=saved", "-report=plan.html")
		run := applyReal(t, dir, "", "saved")
		run.until("the heartbeat changes", func() bool { return server.tell("get Alive") == "1" })
		server.tell("set Running 1")
		run.until("the override is that of the setpoint", func() bool { return server.tell("get Override") == "100" })
		awaitRows(run, dir)
		return run, dir
	}
	for name, changes := range map[string][]string{
		"encrypted": nil, "signed": {"rate = 20", "rate = 20\nsecurity = \"sign\"", `env = "PLC_PASSWORD"`, `file = "` + keys + `/password"`},
		"another policy": {"rate = 20", "rate = 20\npolicy = \"Aes128_Sha256_RsaOaep\""},
	} {
		t.Run(name, func(t *testing.T) {
			run, dir := start(t, changes...)
			// A value that stays as it is brings no notice, and must not grow old.
			time.Sleep(2 * time.Second)
			server.tell("set Force 1500")
			run.until("the override falls", func() bool { return len(server.tell("get Override")) < 3 })
			server.tell("set Running 0")
			if run.says(""); server.tell("get Override") != "0" || slices.Max(wantWhole(t, dir, "p", formats.Finished)["sensor.s"]) != 1500 {
				t.Error("the force is not in the record, or the override is not safe")
			}
			_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
				if !entry.IsDir() && strings.Contains(read(t, path)+run.stdout.String()+run.stderr.String(), password) {
					t.Errorf("the password is in %s, or was printed", path)
				}
				return nil
			})
		})
	}
	t.Run("a bad status", func(t *testing.T) {
		run, _ := start(t)
		server.tell("spoil Force")
		if run.says("BadSensorFailure"); server.tell("get Override") != "0" {
			t.Error("the override is not safe")
		}
	})
	t.Run("a killed engine", func(t *testing.T) {
		run, _ := start(t)
		_ = run.Process.Kill()
		eventually(t, "the override is safe", func() bool { return server.tell("get Override") == "0" })
	})
	t.Run("a frozen server", func(t *testing.T) {
		run, _ := start(t)
		_ = server.Process.Signal(syscall.SIGSTOP)
		defer func() { _ = server.Process.Signal(syscall.SIGCONT) }()
		run.says("did not confirm the stop")
	})
	server.tell("set Running 0")
	t.Setenv("WRONG", "not-"+password)
	for want, changes := range map[string][]string{
		"Set rate = 20": {"rate = 20", "rate = 1000"}, "refuses the session": {"PLC_PASSWORD", "WRONG"}, "is not set": {"PLC_PASSWORD", "UNSET"},
		"shows another certificate": {pinned[0], keys + "/chipform.pem"}, "may not be written": {"s=Override", "s=Fixed"}, "the node of z is refused": {"s=Z", "s=W"},
		"cannot hold": {"max = 300", "max = 70000"}, "does not take this kind of login": {`user = "chipform"`, "", block("password", `env = "PLC_PASSWORD"`), ""},
		"Password in the open": {"rate = 20", "rate = 20\nsecurity = \"none\""},
	} {
		run := applyReal(t, folderWith(t, with(spec, changes...)), "yes\n")
		if run.says(want); strings.Contains(run.stdout.String()+run.stderr.String(), password) {
			t.Errorf("with %q, the password was printed", want)
		}
	}
}

func TestPeerATerminalShowsTheCutLive(t *testing.T) {
	plc := newPLC(t)
	dir := folderWith(t, with(plc.spec(), "# CONTROLLER", block("overload", "limit = 3000")))
	plc.change(func(s *plcState) { s.starts, s.override = true, 0.9 })
	chipform(t, dir, "plan", "-out=saved")
	screen := mustRun(t, "script", "-qec", "TERM=xterm chipform -no-color -chdir='"+dir+"' apply -real -units=inch saved", "/dev/null")
	frames := strings.Split(screen, "\x1b[J")
	t.Log(frames[len(frames)/2], frames[len(frames)-1])
	for _, want := range []string{"position 1.5", "setpoint 211.3 lbf, limit 674.4 lbf", "feed rate command", "at most", "the operator has paused or slowed"} {
		if len(frames) < 5 || !strings.Contains(strings.Join(strings.Fields(screen), " "), want) {
			t.Errorf("%d frames do not show %q", len(frames), want)
		}
	}
}
