package protocol

import (
	"context"

	"google.golang.org/grpc"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

// Sample is one message to a program that is code. Each is answered by one [schemas.Report].
type Sample struct {
	// Start comes first, with no values.
	Start *Start `json:"start"`
	// Values has one for each input of the program.
	Values []float64 `json:"values"`
}

// Start begins one cut.
type Start struct {
	Block  schemas.Block  `json:"block"`
	Design schemas.Design `json:"design"`
	Seed   uint64         `json:"seed"`
}

// Computer is a [Plugin] whose designs may be code.
type Computer interface {
	// Compute steps one design through one cut.
	Compute(session Session[schemas.Report, Sample]) error
}

// DialCode starts the engine's end of the stream to such a design. It lasts as long as its context.
func DialCode(ctx context.Context, plugin Plugin) (Session[Sample, schemas.Report], error) {
	return dial[Sample](ctx, plugin.(client).rpc.Compute)
}

func (s server) Compute(stream grpc.BidiStreamingServer[pb.Sample, pb.Report]) (err error) {
	computer, computes := s.plugin.(Computer)
	if !computes {
		return s.UnimplementedPluginServer.Compute(stream)
	}
	defer catchPanic(&err)
	return computer.Compute(sessionOver[schemas.Report, Sample](func() *pb.Report { return &pb.Report{} }, stream.Send, stream.Recv))
}
