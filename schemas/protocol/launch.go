package protocol

import (
	"context"
	"math"
	"os"
	"os/signal"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

//go:generate go run ./internal/generate

// Name is what go-plugin dispenses a [Plugin] under.
const Name = "chipform"

// Handshake holds the protocol's major version.
var Handshake = plugin.HandshakeConfig{
	ProtocolVersion:  1,
	MagicCookieKey:   "CHIPFORM_PLUGIN",
	MagicCookieValue: "metal-does-not-come-back",
}

// PluginSet is the protocol as go-plugin takes it. The engine passes nil.
func PluginSet(impl Plugin) plugin.PluginSet {
	return plugin.PluginSet{Name: &binding{impl: impl}}
}

type binding struct {
	plugin.NetRPCUnsupportedPlugin
	impl Plugin
}

func (b *binding) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	pb.RegisterPluginServer(s, server{plugin: b.impl})
	return nil
}

func (b *binding) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return client{pb.NewPluginClient(conn)}, nil
}

// Serve runs impl as a plugin process, until the engine stops it or dies.
// Nothing may be printed on standard output before it.
func Serve(impl Plugin) {
	// Ctrl-C reaches the whole process group, but the engine decides what stops.
	// A write after the engine's death must not kill the plugin mid-way either.
	signal.Ignore(os.Interrupt, syscall.SIGPIPE)
	if os.Getenv(Handshake.MagicCookieKey) == Handshake.MagicCookieValue {
		go life.exitWithHost(os.Stdin)
	}
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: Handshake,
		Plugins:         PluginSet(impl),
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(math.MaxInt32))...)
		},
	})
}

// Sever drops the connection to a plugin without a word, as the death of the engine would.
func Sever(connection plugin.ClientProtocol) { _ = connection.(*plugin.GRPCClient).Conn.Close() }
