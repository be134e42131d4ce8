package protocol

import (
	"context"
	"sync/atomic"

	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

var callsUnderWay atomic.Int64

func (server) Status(context.Context, *pb.StatusRequest) (*pb.StatusReply, error) {
	return &pb.StatusReply{Calls: callsUnderWay.Load()}, nil
}

// Calls asks a running plugin how many calls it is still working on. A plugin need not tell.
func Calls(ctx context.Context, plugin Plugin) (int, error) {
	reply, err := plugin.(client).rpc.Status(ctx, &pb.StatusRequest{})
	return int(reply.GetCalls()), err
}
