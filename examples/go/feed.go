package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"strconv"
	"strings"

	pb "example.com/risk/riskgrpc/v1"
	"github.com/google/uuid"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

var measures = []string{"var(0.99)", "es(0.975)"}

// push sends each line's loss to the feed, exactly once, and prints the risk after it.
func push(ctx context.Context, client pb.RiskServiceClient, feed string, input io.Reader) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream := pushStream{client: client}

	// The producer's name and offset let the server recognise a batch that it has already stored.
	producer, offset, feedID := uuid.NewString(), uint64(0), ""
	lines := bufio.NewScanner(input)
	for lines.Scan() {
		line := strings.TrimSpace(lines.Text())
		if line == "" {
			continue
		}
		loss, err := strconv.ParseFloat(line, 64)
		if err != nil {
			return err
		}

		batch := &pb.Batch{
			Feed: feed, FeedId: feedID, Producer: producer, Offset: proto.Uint64(offset), Losses: []float64{loss},
		}
		request := &pb.PushRequest{Batches: []*pb.Batch{batch}, Query: &pb.Query{Measures: measures}}
		var response *pb.PushResponse
		if err := retry(func() (err error) { response, err = stream.send(ctx, request); return }); err != nil {
			return err
		}

		switch rejection := response.GetRejection(); {
		case rejection == nil:
			offset += uint64(len(batch.Losses))
			feedID = response.GetReport().Feeds[0].FeedId
			showReport(response.GetReport(), response.Duplicate)
		case codes.Code(rejection.Code) == codes.InvalidArgument:
			// Nothing was stored, so the offset stays, and the stream goes on.
			log.Print("rejected: ", rejection.Message)
		default:
			return errors.New(rejection.Message)
		}
	}
	return lines.Err()
}

// pushStream is a Push stream that is opened on first use, and again after it has failed.
type pushStream struct {
	client pb.RiskServiceClient
	stream pb.RiskService_PushClient
}

func (p *pushStream) send(ctx context.Context, request *pb.PushRequest) (response *pb.PushResponse, err error) {
	if p.stream == nil {
		if p.stream, err = p.client.Push(ctx); err != nil {
			return nil, err
		}
	}
	// Send gives io.EOF if the stream has ended, and Recv then says why.
	if err = p.stream.Send(request); err == nil || errors.Is(err, io.EOF) {
		response, err = p.stream.Recv()
	}
	if err != nil {
		p.stream = nil
		return nil, err
	}
	if rejection := response.GetRejection(); codes.Code(rejection.GetCode()) == codes.Unavailable {
		return nil, status.Error(codes.Unavailable, rejection.Message)
	}
	return response, nil
}

// watch prints the feed's risk, now and after each change.
func watch(ctx context.Context, client pb.RiskServiceClient, feed string) error {
	request := &pb.WatchRequest{Query: &pb.Query{Feeds: []string{feed}, Measures: measures}}
	return retry(func() error {
		stream, err := client.Watch(ctx, request)
		if err != nil {
			return err
		}
		for {
			response, err := stream.Recv()
			if err != nil {
				return err
			}
			showReport(response.GetReport(), false) // A heartbeat has no report, so it shows nothing.
		}
	})
}

func showReport(report *pb.Report, duplicate bool) {
	for _, feed := range report.GetFeeds() {
		line := fmt.Sprintf("%s total=%d", feed.Feed, feed.Total)
		for _, estimate := range feed.Estimates {
			line += fmt.Sprintf(" %s=%s", estimate.Measure, valueOr(estimate.Value, estimate.Note))
		}
		if duplicate {
			line += " (already stored)"
		}
		fmt.Println(line)
	}
}

// valueOr takes the field itself, because its getter would turn an absent value into 0.
func valueOr(value *float64, absent string) string {
	if value == nil {
		return absent
	}
	return strconv.FormatFloat(*value, 'f', -1, 64)
}
