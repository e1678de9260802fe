package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	pb "example.com/risk/riskgrpc/v1"
	"github.com/google/uuid"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"
)

// trade shows what a position would do to the book's limits and, if they allow it and the user agrees, books it.
func trade(ctx context.Context, client pb.RiskServiceClient, book, scenarioSet, path string, losses []string) error {
	position := &pb.Position{Path: path}
	for _, text := range losses {
		loss, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return err
		}
		position.Losses = append(position.Losses, loss)
	}

	question := &pb.WhatIfRequest{Book: book, ScenarioSet: scenarioSet, Positions: []*pb.Position{position}}
	var answer *pb.WhatIfResponse
	if err := retry(func() (err error) { answer, err = client.WhatIf(ctx, question); return }); err != nil {
		return err
	}
	showLimits(answer.Limits)
	if !answer.Allowed {
		return errors.New("a limit blocks this trade")
	}

	fmt.Println("book it? [y/N]")
	if reply := bufio.NewScanner(os.Stdin); !reply.Scan() || strings.TrimSpace(reply.Text()) != "y" {
		return errors.New("not booked")
	}
	return commit(ctx, client, &pb.UpdateBookRequest{
		Book: book, ScenarioSet: scenarioSet, Positions: question.Positions,
		// Made once, so that the server recognises the update if its answer is lost and it is sent again.
		UpdateId: uuid.NewString(),
		// WhatIf reserves nothing: another trade may have used the headroom since.
		EnforceLimits: true,
	})
}

func commit(ctx context.Context, client pb.RiskServiceClient, update *pb.UpdateBookRequest) error {
	var response *pb.UpdateBookResponse
	var trailer metadata.MD
	err := retry(func() (err error) {
		response, err = client.UpdateBook(ctx, update, grpc.Trailer(&trailer))
		return err
	})
	if err != nil {
		// The limits that refused an update are in a trailer.
		for _, serialized := range trailer.Get("riskgrpc-rejection-bin") {
			var rejection pb.Rejection
			if proto.Unmarshal([]byte(serialized), &rejection) == nil {
				showLimits(rejection.Limits)
			}
		}
		return err
	}

	line := fmt.Sprintf("booked at revision %d", response.Revision)
	if response.Duplicate {
		line += " (already stored)"
	}
	fmt.Println(line)
	return nil
}

func showLimits(checks []*pb.LimitCheck) {
	for _, check := range checks {
		// Of a limit on a node outside its prefix, a key is told only the name and whether it blocks.
		figures := "not shown to this key"
		if check.Limit.Measure != "" {
			before, after := valueOr(check.Before, "undefined"), valueOr(check.After, "undefined")
			figures = fmt.Sprintf("%s -> %s, threshold %s", before, after, valueOr(&check.Limit.Threshold, ""))
		}
		verdict := "passes"
		if check.Blocks {
			verdict = "BLOCKS"
		}
		fmt.Printf("%s %s %s: %s\n", verdict, check.Node, check.Limit.Name, figures)
	}
}
