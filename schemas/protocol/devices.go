package protocol

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

// Session is one end of the stream to a device, or to code. One goroutine may send while another receives.
type Session[Out, In any] struct {
	Send    func(Out) error
	Receive func() (In, error)
	// End says that no more orders will come. Only the engine has it.
	End func() error
}

// Operator is a [Plugin] that has devices.
type Operator interface {
	// Operate obeys the orders for one device, and leaves it safe. Its context also ends when the engine dies.
	Operate(ctx context.Context, session Session[schemas.Report, schemas.Order]) error
}

// Dial starts the engine's end of a session, which lasts as long as its context.
func Dial(ctx context.Context, plugin Plugin) (Session[schemas.Order, schemas.Report], error) {
	return dial[schemas.Order](ctx, plugin.(client).rpc.Operate)
}

func dial[Out, M any, Sent interface {
	*M
	proto.Message
}](ctx context.Context, method func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[M, pb.Report], error)) (session Session[Out, schemas.Report], _ error) {
	stream, err := method(ctx)
	if err != nil {
		return session, err
	}
	session = sessionOver[Out, schemas.Report](func() Sent { return new(M) }, func(message Sent) error { return stream.Send(message) }, stream.Recv)
	session.End = stream.CloseSend
	return session, nil
}

func (s server) Operate(stream grpc.BidiStreamingServer[pb.Order, pb.Report]) (err error) {
	operator, operates := s.plugin.(Operator)
	if !operates {
		return s.UnimplementedPluginServer.Operate(stream)
	}
	ctx, done := life.join(stream.Context())
	defer done()
	defer catchPanic(&err)
	return operator.Operate(ctx, sessionOver[schemas.Report, schemas.Order](func() *pb.Report { return &pb.Report{} }, stream.Send, stream.Recv))
}

func sessionOver[Out, In any, Sent, Received proto.Message](blank func() Sent, send func(Sent) error, receive func() (Received, error)) Session[Out, In] {
	return Session[Out, In]{
		Send: func(plain Out) error {
			message, err := encode(plain, blank())
			if err != nil {
				return err
			}
			return send(message)
		},
		Receive: func() (plain In, _ error) {
			message, err := receive()
			if err != nil {
				return plain, err
			}
			return decode[In](message)
		},
	}
}
