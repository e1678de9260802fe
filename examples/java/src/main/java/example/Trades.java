package example;

import io.grpc.Channel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.ProtoUtils;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import riskgrpc.v1.LimitCheck;
import riskgrpc.v1.Position;
import riskgrpc.v1.Rejection;
import riskgrpc.v1.RiskServiceGrpc;
import riskgrpc.v1.RiskServiceGrpc.RiskServiceBlockingStub;
import riskgrpc.v1.UpdateBookRequest;
import riskgrpc.v1.UpdateBookResponse;
import riskgrpc.v1.WhatIfRequest;
import riskgrpc.v1.WhatIfResponse;

/** Takes a trade through a book's gate. */
final class Trades {
  private static final Metadata.Key<Rejection> REJECTION =
      Metadata.Key.of(
          "riskgrpc-rejection-bin", ProtoUtils.metadataMarshaller(Rejection.getDefaultInstance()));

  private Trades() {}

  /** Shows what a position would do to the limits, and books it if they and the user agree. */
  static void trade(
      Channel channel, String book, String scenarioSet, Position position, BufferedReader input)
      throws IOException, InterruptedException {
    var client = RiskServiceGrpc.newBlockingStub(channel);
    var question =
        WhatIfRequest.newBuilder()
            .setBook(book)
            .setScenarioSet(scenarioSet)
            .addPositions(position)
            .build();
    WhatIfResponse answer = Retry.untilAnswered(() -> client.whatIf(question));
    show(answer.getLimitsList());
    if (!answer.getAllowed()) {
      Status blocked = Status.FAILED_PRECONDITION.withDescription("a limit blocks this trade");
      throw blocked.asRuntimeException();
    }

    System.out.println("book it? [y/N]");
    String reply = input.readLine();
    if (reply == null || !reply.strip().equals("y")) {
      throw Status.CANCELLED.withDescription("not booked").asRuntimeException();
    }
    commit(
        client,
        UpdateBookRequest.newBuilder()
            .setBook(book)
            .setScenarioSet(scenarioSet)
            .addPositions(position)
            // Made once, so that the server recognises the update if it has to be sent again.
            .setUpdateId(UUID.randomUUID().toString())
            // WhatIf reserves nothing: another trade may have used the headroom since.
            .setEnforceLimits(true)
            .build());
  }

  private static void commit(RiskServiceBlockingStub client, UpdateBookRequest update)
      throws InterruptedException {
    try {
      UpdateBookResponse response = Retry.untilAnswered(() -> client.updateBook(update));
      String remark = response.getDuplicate() ? " (already stored)" : "";
      System.out.println("booked at revision " + response.getRevision() + remark);
    } catch (StatusRuntimeException e) {
      // The limits that refused an update are in a trailer.
      if (e.getTrailers() != null && e.getTrailers().containsKey(REJECTION)) {
        show(e.getTrailers().get(REJECTION).getLimitsList());
      }
      throw e;
    }
  }

  private static void show(List<LimitCheck> checks) {
    for (LimitCheck check : checks) {
      String verdict = check.getBlocks() ? "BLOCKS" : "passes";
      String name = check.getLimit().getName();
      System.out.printf("%s %s %s: %s%n", verdict, check.getNode(), name, figures(check));
    }
  }

  private static String figures(LimitCheck check) {
    // Of a limit on a node outside its prefix, a key is told only the name and whether it blocks.
    if (check.getLimit().getMeasure().isEmpty()) {
      return "not shown to this key";
    }
    String before = check.hasBefore() ? Numbers.text(check.getBefore()) : "undefined";
    String after = check.hasAfter() ? Numbers.text(check.getAfter()) : "undefined";
    return before + " -> " + after + ", threshold " + Numbers.text(check.getLimit().getThreshold());
  }
}
