package linuxcnc

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/chipform/chipform/plugins/internal/channels"
)

// shell is a connection to linuxcncrsh. Every question that takes a spindle's number must give
// one: without it, linuxcncrsh crashes and takes LinuxCNC with it.
type shell struct {
	mutex   sync.Mutex
	socket  net.Conn
	answers *bufio.Reader
	enable  string
}

func passwordOf(secret *channels.Secret, what, usual string) (string, error) {
	if secret == nil {
		return usual, nil
	}
	password, err := secret.Reveal(what)
	if err == nil && strings.ContainsAny(password, " \t\r\n") {
		err = fmt.Errorf("the %s has a space in it, which linuxcncrsh cannot take. Correct it", what)
	}
	return password, err
}

func (d device) dialShell() (*shell, error) {
	password, err := passwordOf(d.Password, "password", "EMC")
	enable, enableErr := passwordOf(d.EnablePassword, "enable password", "EMCTOO")
	if err = cmp.Or(err, enableErr); err != nil {
		return nil, err
	}
	socket, err := net.DialTimeout("tcp", fmt.Sprint("127.0.0.1:", d.Port), patience)
	if err != nil {
		return nil, fmt.Errorf(`linuxcncrsh does not answer on port %d. Add "loadusr linuxcncrsh -- -ini YOUR.ini" to a HAL file`, d.Port)
	}
	s := &shell{socket: socket, answers: bufio.NewReader(socket), enable: enable}
	hello, err := s.say("hello " + password + " chipform 1.1")
	if err == nil && !strings.HasPrefix(hello, "HELLO ACK") {
		err = errors.New("linuxcncrsh refuses the password. Give the right one in a password block")
	}
	// The first is answered by its own echo.
	for _, line := range []string{"set echo off", "set verbose on"} {
		if err == nil {
			_, err = s.say(line)
		}
	}
	if err == nil {
		err = s.set()
	}
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	return s, nil
}

func (s *shell) say(line string) (answer string, err error) {
	_ = s.socket.SetDeadline(time.Now().Add(patience))
	for _, err = fmt.Fprint(s.socket, line, "\r\n"); err == nil && answer == ""; answer = strings.TrimSpace(answer) {
		answer, err = s.answers.ReadString('\n')
	}
	if err != nil {
		// A late answer must not be taken for the next.
		_ = s.socket.Close()
		return "", fmt.Errorf("linuxcncrsh has stopped answering: %w", err)
	}
	return answer, nil
}

// set asks to be enabled each time, since only the last client to ask may command.
func (s *shell) set(orders ...string) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	answer, err := s.say("set enable " + s.enable)
	if err == nil && !strings.HasSuffix(answer, " ACK") {
		return errors.New("linuxcncrsh refuses the enable password. Give the right one in an enable_password block")
	}
	for i := 0; i < len(orders) && err == nil; i++ {
		if answer, err = s.say("set " + orders[i]); err == nil && !strings.HasSuffix(answer, " ACK") {
			err = fmt.Errorf("LinuxCNC refuses %q. Check that the machine is on", orders[i])
		}
	}
	return err
}

// get returns an answer without its first word.
func (s *shell) get(question string) (string, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	topic, _, _ := strings.Cut(strings.ToUpper(question), " ")
	answer, err := s.say("get " + question)
	// An error's text may have run over several lines.
	for err == nil && !strings.HasPrefix(answer, topic) && !strings.HasSuffix(answer, "NAK") {
		answer, err = s.answers.ReadString('\n')
		answer = strings.TrimSpace(answer)
	}
	return strings.TrimSpace(strings.TrimPrefix(answer, topic)), err
}

// complaints drains LinuxCNC's errors, as an aside for a clause. A display may have taken them first.
func (s *shell) complaints() (aside string) {
	const most = 20
	var all []string
	for text, err := s.get("error"); err == nil && text != "OK" && len(all) < most; text, err = s.get("error") {
		all = append(all, text)
	}
	if all == nil {
		return ""
	}
	return " (" + strings.Join(all, "; ") + ")"
}
