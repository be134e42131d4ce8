package host

import (
	"context"
	"time"

	"github.com/chipform/chipform/schemas/protocol"
)

// Attach joins a plugin that someone else has started. It may stand at a breakpoint, so no silence is too long.
func Attach(ctx context.Context, address string) (*Plugin, error) {
	p := &Plugin{Timeout: 1000 * time.Hour, child: &child{exited: make(chan struct{})}}
	var err error
	if p.remote, p.attached, err = protocol.Attach(address); err != nil {
		return nil, err
	}
	if p.Manifest, err = p.remote.Describe(ctx); err != nil {
		p.Close()
		return nil, &Failure{Cause: messageOf(err)}
	}
	return p, nil
}
