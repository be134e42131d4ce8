package protocol

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

// Debug serves impl to any number of engines, until it is interrupted. It writes how to attach one.
func Debug(impl Plugin, out io.Writer) error {
	// Only this user can enter the folder, and so command the plugin's devices.
	dir, err := os.MkdirTemp("", "chipform")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	listener, err := net.Listen("unix", filepath.Join(dir, "plugin"))
	if err != nil {
		return err
	}
	s := grpc.NewServer(grpc.MaxRecvMsgSize(math.MaxInt32), grpc.WaitForHandlers(true))
	pb.RegisterPluginServer(s, server{plugin: impl})
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, func() {
		stop()
		s.Stop()
	})
	fmt.Fprintf(out, "Serving until Ctrl-C. In another terminal, run:\n  chipform -attach=unix:%s plan\n", listener.Addr())
	return s.Serve(listener)
}

// Attach connects to a plugin that runs already, at unix:PATH or at a port of this computer.
func Attach(address string) (Plugin, io.Closer, error) {
	if host, _, err := net.SplitHostPort(address); !strings.HasPrefix(address, "unix:") && (err != nil || host != "localhost" && !net.ParseIP(host).IsLoopback()) {
		return nil, nil, errors.New("it is neither unix:PATH nor a port of this computer, as in 127.0.0.1:50051")
	}
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	return client{pb.NewPluginClient(connection)}, connection, err
}
