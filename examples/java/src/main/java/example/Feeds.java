package example;

import io.grpc.Channel;
import io.grpc.Status;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import riskgrpc.v1.Batch;
import riskgrpc.v1.Estimate;
import riskgrpc.v1.FeedReport;
import riskgrpc.v1.PushRequest;
import riskgrpc.v1.PushResponse;
import riskgrpc.v1.Query;
import riskgrpc.v1.Rejection;
import riskgrpc.v1.Report;
import riskgrpc.v1.RiskServiceGrpc;
import riskgrpc.v1.WatchRequest;

/** Pushes to a feed, and watches one. */
final class Feeds {
  private static final Query MEASURES =
      Query.newBuilder().addAllMeasures(List.of("var(0.99)", "es(0.975)")).build();

  private Feeds() {}

  /** Sends each line's loss to the feed, exactly once, and prints the risk after it. */
  static void push(Channel channel, String feed, BufferedReader input)
      throws IOException, InterruptedException {
    var stream = new PushStream(channel);
    // The producer's name and offset let the server recognise a batch that it has already stored.
    var batch = Batch.newBuilder().setFeed(feed);
    batch.setProducer(UUID.randomUUID().toString()).setOffset(0);

    for (String line = input.readLine(); line != null; line = input.readLine()) {
      if (line.isBlank()) {
        continue;
      }
      batch.clearLosses().addLosses(Double.parseDouble(line));
      var request = PushRequest.newBuilder().addBatches(batch).setQuery(MEASURES).build();
      PushResponse response = Retry.untilAnswered(() -> stream.send(request));

      Rejection rejection = response.getRejection();
      if (!response.hasRejection()) {
        batch.setOffset(batch.getOffset() + batch.getLossesCount());
        batch.setFeedId(response.getReport().getFeeds(0).getFeedId());
        show(response.getReport(), response.getDuplicate());
      } else if (rejection.getCode() == Status.Code.INVALID_ARGUMENT.value()) {
        // Nothing was stored, so the offset stays, and the stream goes on.
        System.err.println("rejected: " + rejection.getMessage());
      } else {
        Status status = Status.fromCodeValue(rejection.getCode());
        throw status.withDescription(rejection.getMessage()).asRuntimeException();
      }
    }
  }

  /** Prints the feed's risk, now and after each change. */
  static void watch(Channel channel, String feed) throws InterruptedException {
    var client = RiskServiceGrpc.newBlockingStub(channel);
    var request = WatchRequest.newBuilder().setQuery(MEASURES.toBuilder().addFeeds(feed)).build();
    Retry.untilAnswered(
        () -> {
          // A heartbeat has no report, so it shows nothing.
          client.watch(request).forEachRemaining(response -> show(response.getReport(), false));
          throw Status.UNAVAILABLE.withDescription("the stream has ended").asRuntimeException();
        });
  }

  private static void show(Report report, boolean duplicate) {
    for (FeedReport feed : report.getFeedsList()) {
      var line = new StringBuilder(feed.getFeed() + " total=" + feed.getTotal());
      for (Estimate estimate : feed.getEstimatesList()) {
        // Ask hasValue first, because getValue turns an absent value into 0.
        String value = estimate.hasValue() ? Numbers.text(estimate.getValue()) : estimate.getNote();
        line.append(' ').append(estimate.getMeasure()).append('=').append(value);
      }
      System.out.println(line + (duplicate ? " (already stored)" : ""));
    }
  }
}
