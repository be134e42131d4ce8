package protocol

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol/internal/pb"
)

// server is the plugin's end of the connection.
type server struct {
	pb.UnimplementedPluginServer
	plugin Plugin
}

type eventStream = grpc.ServerStreamingServer[pb.Event]

func (s server) Describe(ctx context.Context, _ *pb.DescribeRequest) (_ *pb.Manifest, err error) {
	defer catchPanic(&err)
	manifest, err := s.plugin.Describe(ctx)
	if err != nil {
		return nil, err
	}
	return encode(manifest, &pb.Manifest{})
}

func (s server) Evaluate(request *pb.EvaluateRequest, stream eventStream) error {
	return handle(s.plugin.Evaluate, request, stream, nil)
}

func (s server) Model(request *pb.ModelRequest, stream eventStream) error {
	return handle(s.plugin.Model, request, stream, nil)
}

func (s server) Probe(request *pb.ProbeRequest, stream eventStream) error {
	return handle(s.plugin.Probe, request, stream, nil)
}

func (s server) Simulate(request *pb.SimulateRequest, stream eventStream) error {
	return handle(s.plugin.Simulate, request, stream, nil)
}

func (s server) Advise(request *pb.AdviseRequest, stream eventStream) error {
	return handle(s.plugin.Advise, request, stream, nil)
}

func (s server) Export(request *pb.ExportRequest, stream eventStream) error {
	return handle(s.plugin.Export, request, stream, nil)
}

type inputStream = grpc.BidiStreamingServer[pb.Input, pb.Event]

func (s server) Assess(stream inputStream) error {
	return handleFirst(s.plugin.Assess, (*pb.Input).GetAssess, stream)
}

func (s server) Design(stream inputStream) error {
	return handleFirst(s.plugin.Design, (*pb.Input).GetDesign, stream)
}

func (s server) Step(stream inputStream) error {
	return handleFirst(s.plugin.Simulate, (*pb.Input).GetSimulate, stream)
}

func handleFirst[R any, M proto.Message](method func(context.Context, R, Events) (Reply, error), request func(*pb.Input) M, stream inputStream) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	return handle(method, request(first), stream, stream.Recv)
}

func handle[R any](method func(context.Context, R, Events) (Reply, error), message proto.Message,
	stream eventStream, next func() (*pb.Input, error)) (err error) {
	callsUnderWay.Add(1)
	defer callsUnderWay.Add(-1)
	defer catchPanic(&err)
	request, err := decode[R](message)
	if err != nil {
		return err
	}
	out := &sender{stream: stream, next: next}
	reply, err := method(stream.Context(), request, Events{out.progress, out.samples, out.ask, out.exchange})
	if err != nil {
		return err
	}
	encoded, err := encode(reply, &pb.Reply{})
	if err != nil {
		return err
	}
	return out.send(&pb.Event{Event: &pb.Event_Reply{Reply: encoded}})
}

// catchPanic keeps the cause, which the engine would otherwise see as a bare EOF.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic: %v", cause)
	}
}

// sender lets a call send events from several goroutines.
type sender struct {
	sending, asking sync.Mutex
	stream          eventStream
	next            func() (*pb.Input, error)
}

func (s *sender) send(event *pb.Event) error {
	s.sending.Lock()
	defer s.sending.Unlock()
	return s.stream.Send(event)
}

// progress drops its errors: a broken stream also cancels the call's context.
func (s *sender) progress(progress schemas.Progress) {
	if message, err := encode(progress, &pb.Progress{}); err == nil {
		_ = s.send(&pb.Event{Event: &pb.Event_Progress{Progress: message}})
	}
}

func (s *sender) samples(samples schemas.Samples) error {
	message, err := encode(samples, &pb.Samples{})
	if err != nil {
		return err
	}
	return s.send(&pb.Event{Event: &pb.Event_Samples{Samples: message}})
}

// converse sends an event, and waits for its answer.
func (s *sender) converse(event *pb.Event) (*pb.Input, error) {
	if s.next == nil {
		return nil, errors.New("this call can ask the engine nothing")
	}
	s.asking.Lock()
	defer s.asking.Unlock()
	if err := s.send(event); err != nil {
		return nil, err
	}
	return s.next()
}

func (s *sender) ask(questions []schemas.Question) ([]schemas.Answer, error) {
	message, err := encode(questionBatch{questions}, &pb.Questions{})
	if err != nil {
		return nil, err
	}
	input, err := s.converse(&pb.Event{Event: &pb.Event_Questions{Questions: message}})
	if err != nil {
		return nil, err
	}
	batch, err := decode[answerBatch](input.GetAnswers())
	return batch.Answers, err
}

func (s *sender) exchange(program string, inputs []float64) ([]float64, error) {
	input, err := s.converse(&pb.Event{Event: &pb.Event_Exchange{Exchange: &pb.Exchange{Program: program, Values: inputs}}})
	return input.GetExchange().GetValues(), err
}
