package protocol

import (
	"context"
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

// client is the engine's end of the connection.
type client struct{ rpc pb.PluginClient }

func (c client) Describe(ctx context.Context) (schemas.Manifest, error) {
	manifest, err := c.rpc.Describe(ctx, &pb.DescribeRequest{})
	if err != nil {
		return schemas.Manifest{}, err
	}
	return decode[schemas.Manifest](manifest)
}

func (c client) Evaluate(ctx context.Context, request EvaluateRequest, events Events) (Reply, error) {
	return call(ctx, c.rpc.Evaluate, request, &pb.EvaluateRequest{}, events)
}

func (c client) Model(ctx context.Context, request ModelRequest, events Events) (Reply, error) {
	return call(ctx, c.rpc.Model, request, &pb.ModelRequest{}, events)
}

func (c client) Probe(ctx context.Context, request ProbeRequest, events Events) (Reply, error) {
	return call(ctx, c.rpc.Probe, request, &pb.ProbeRequest{}, events)
}

func (c client) Simulate(ctx context.Context, request SimulateRequest, events Events) (Reply, error) {
	if events.Exchange == nil {
		return call(ctx, c.rpc.Simulate, request, &pb.SimulateRequest{}, events)
	}
	message, err := encode(request, &pb.SimulateRequest{})
	if err != nil {
		return Reply{}, err
	}
	return converse(ctx, c.rpc.Step, &pb.Input{Input: &pb.Input_Simulate{Simulate: message}}, events)
}

func (c client) Advise(ctx context.Context, request AdviseRequest, events Events) (Reply, error) {
	return call(ctx, c.rpc.Advise, request, &pb.AdviseRequest{}, events)
}

func (c client) Export(ctx context.Context, request ExportRequest, events Events) (Reply, error) {
	return call(ctx, c.rpc.Export, request, &pb.ExportRequest{}, events)
}

func (c client) Assess(ctx context.Context, request AssessRequest, events Events) (Reply, error) {
	message, err := encode(request, &pb.AssessRequest{})
	if err != nil {
		return Reply{}, err
	}
	return converse(ctx, c.rpc.Assess, &pb.Input{Input: &pb.Input_Assess{Assess: message}}, events)
}

func (c client) Design(ctx context.Context, request DesignRequest, events Events) (Reply, error) {
	message, err := encode(request, &pb.DesignRequest{})
	if err != nil {
		return Reply{}, err
	}
	return converse(ctx, c.rpc.Design, &pb.Input{Input: &pb.Input_Design{Design: message}}, events)
}

type twoWayMethod func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[pb.Input, pb.Event], error)

// converse makes a call in which the plugin may ask questions.
func converse(ctx context.Context, method twoWayMethod, first *pb.Input, events Events) (Reply, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := method(ctx)
	if err != nil {
		return Reply{}, err
	}
	send := func(input *pb.Input) error {
		// After io.EOF, the next Recv gives the real reason.
		if err := stream.Send(input); !errors.Is(err, io.EOF) {
			return err
		}
		return nil
	}
	if err := send(first); err != nil {
		return Reply{}, err
	}
	return receive(stream.Recv, events, send)
}

var errNoAnswers = errors.New("it asked a question that this call cannot answer")

func answer(asked *pb.Questions, events Events) (*pb.Input, error) {
	if events.Ask == nil {
		return nil, errNoAnswers
	}
	batch, err := decode[questionBatch](asked)
	if err != nil {
		return nil, err
	}
	answers, err := events.Ask(batch.Questions)
	if err != nil {
		return nil, err
	}
	message, err := encode(answerBatch{answers}, &pb.Answers{})
	return &pb.Input{Input: &pb.Input_Answers{Answers: message}}, err
}

func step(sample *pb.Exchange, events Events) (*pb.Input, error) {
	if events.Exchange == nil {
		return nil, errNoAnswers
	} else if err := checkFinite(sample.GetValues()...); err != nil {
		return nil, err
	}
	outputs, err := events.Exchange(sample.GetProgram(), sample.GetValues())
	return &pb.Input{Input: &pb.Input_Exchange{Exchange: &pb.Exchange{Program: sample.GetProgram(), Values: outputs}}}, err
}

type streamingMethod[M any] func(context.Context, M, ...grpc.CallOption) (grpc.ServerStreamingClient[pb.Event], error)

func call[M proto.Message](ctx context.Context, method streamingMethod[M], request any, message M, events Events) (Reply, error) {
	if _, err := encode(request, message); err != nil {
		return Reply{}, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := method(ctx, message)
	if err != nil {
		return Reply{}, err
	}
	return receive(stream.Recv, events, func(*pb.Input) error { return errNoAnswers })
}

// receive passes events on until the reply. It skips those of a later minor version.
func receive(next func() (*pb.Event, error), events Events, send func(*pb.Input) error) (Reply, error) {
	for {
		event, err := next()
		if errors.Is(err, io.EOF) {
			return Reply{}, errors.New("it ended the call without a reply")
		}
		if err != nil {
			return Reply{}, err
		}
		var input *pb.Input
		switch event := event.GetEvent().(type) {
		case *pb.Event_Reply:
			return decode[Reply](event.Reply)
		case *pb.Event_Progress:
			var progress schemas.Progress
			if progress, err = decode[schemas.Progress](event.Progress); err == nil && events.Progress != nil {
				events.Progress(progress)
			}
		case *pb.Event_Samples:
			var samples schemas.Samples
			if samples, err = decode[schemas.Samples](event.Samples); err == nil && events.Samples != nil {
				err = events.Samples(samples)
			}
		case *pb.Event_Questions:
			input, err = answer(event.Questions, events)
		case *pb.Event_Exchange:
			input, err = step(event.Exchange, events)
		}
		if err == nil && input != nil {
			err = send(input)
		}
		if err != nil {
			return Reply{}, err
		}
	}
}
