package command

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
)

// answers has the lines of standard input. One reader serves every question, so that none loses another's line.
var answers = sync.OnceValue(func() <-chan string {
	lines := make(chan string)
	go func() {
		defer close(lines)
		for scanner := bufio.NewScanner(os.Stdin); scanner.Scan(); {
			lines <- scanner.Text()
		}
	}()
	return lines
})

func saysYes(ctx context.Context, out io.Writer) bool {
	defer fmt.Fprintln(out)
	select {
	case <-ctx.Done():
		return false
	case answer := <-answers():
		return strings.EqualFold(strings.TrimSpace(answer), "yes")
	}
}

// operator speaks on standard error, which leaves standard output to -json.
type operator struct {
	*app
	command *cli.Command
	// reviewed is true once the plan has been printed.
	reviewed bool
	// drawn counts the lines of the live view on the screen.
	drawn int
	// alarms are the last that were told.
	alarms string
}

func (o *operator) Review(plan *formats.Plan) {
	o.progress.clear()
	if o.reviewed = !o.json; o.reviewed {
		o.printPage(o.command, present.NewPage(plan, systemOf(o.command)), plan.Diagnostics)
		_ = o.stdout.Flush()
	} else {
		text.Printer{Out: os.Stderr, Color: o.colors(os.Stderr)}.Page(present.NewPage(plan, systemOf(o.command)), false)
	}
}

func (o *operator) Confirm(ctx context.Context, question string) error {
	// On a terminal, what was typed during a cut is no answer to what is asked after it.
	for typedAhead := isTerminal(os.Stdin); typedAhead; {
		select {
		case _, typedAhead = <-answers():
		case <-time.After(50 * time.Millisecond):
			typedAhead = false
		}
	}
	fmt.Fprintln(os.Stderr)
	o.Tell(question)
	if fmt.Fprint(os.Stderr, `Only "yes" goes ahead: `); !saysYes(ctx, os.Stderr) {
		return errors.New(`The answer was not "yes".`)
	}
	return nil
}

func (o *operator) Tell(news string) {
	o.progress.clear()
	text.Printer{Out: os.Stderr}.Say(systemOf(o.command).Text(news))
}

func (o *operator) Watch(live *core.Live) {
	if !o.progress.enabled {
		if live != nil && strings.Join(live.Alarms, "; ") != o.alarms {
			if o.alarms = strings.Join(live.Alarms, "; "); o.alarms != "" {
				o.Tell(live.Address + ": " + o.alarms + ".")
			}
		}
		return
	}
	var view bytes.Buffer
	if o.progress.clear(); live != nil {
		var rows []present.Row
		for _, figure := range live.Figures {
			rows = append(rows, present.RowOf(figure, systemOf(o.command)))
		}
		text.Printer{Out: &view, Color: o.colors(os.Stderr)}.Live(live.Address, rows, live.Alarms)
	}
	// Lines do not wrap while it draws, so that their count stays true.
	fmt.Fprintf(os.Stderr, "\r%s\x1b[J\x1b[?7l%s\x1b[?7h", strings.Repeat("\x1b[A", o.drawn), &view)
	o.drawn = bytes.Count(view.Bytes(), []byte("\n"))
}
