// Risk pushes the losses on standard input to a feed, each exactly once, watches a feed's risk, or takes a trade
// through a book's gate. It sends the API key in RISKGRPC_KEY, if that is set.
package main

//go:generate protoc -I ../../protos --go_out=. --go-grpc_out=. riskgrpc/v1/risk.proto

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"strings"
	"time"

	pb "example.com/risk/riskgrpc/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

var errUsage = errors.New(`usage: risk push|watch ADDRESS FEED
       risk trade ADDRESS BOOK SCENARIO_SET PATH LOSS...`)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 4 {
		log.Fatal(errUsage)
	}
	if err := run(context.Background(), os.Args[1], os.Args[2], os.Args[3:]); err != nil {
		log.Fatal(status.Convert(err).Message())
	}
}

func run(ctx context.Context, command, address string, args []string) error {
	// Pings notice a server that died without closing the connection.
	pings := grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second})
	// Debian 12's gRPC is older than grpc.NewClient and insecure.NewCredentials, which new code would use.
	conn, err := grpc.Dial(address, grpc.WithInsecure(), pings)
	if err != nil {
		return err
	}
	defer conn.Close()
	if key := os.Getenv("RISKGRPC_KEY"); key != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+key)
	}

	client := pb.NewRiskServiceClient(conn)
	switch {
	case command == "push" && len(args) == 1:
		return push(ctx, client, args[0], os.Stdin)
	case command == "watch" && len(args) == 1:
		return watch(ctx, client, args[0])
	case command == "trade" && len(args) >= 4:
		return trade(ctx, client, args[0], args[1], args[2], args[3:])
	default:
		return errUsage
	}
}

// retry repeats call for as long as its failure is transient. The server may already have stored what a failed call
// sent, so each attempt must send the same request.
func retry(call func() error) error {
	for {
		err := call()
		if !isTransient(err) {
			return err
		}
		log.Print("trying again: ", status.Convert(err).Message())
		time.Sleep(500 * time.Millisecond)
	}
}

func isTransient(err error) bool {
	failure := status.Convert(err)
	// A proxy that resets the stream, as nginx does for its size, shows as Internal or Canceled.
	wasReset := strings.Contains(failure.Message(), "RST_STREAM")
	return failure.Code() == codes.Unavailable || wasReset || errors.Is(err, io.EOF)
}
