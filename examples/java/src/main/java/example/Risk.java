package example;

import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.MetadataUtils;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import riskgrpc.v1.Position;

/**
 * Pushes the losses on standard input to a feed, each exactly once, watches a feed's risk, or takes
 * a trade through a book's gate. It sends the API key in RISKGRPC_KEY, if that is set.
 */
public final class Risk {
  private static final String USAGE =
      "usage: risk push|watch ADDRESS FEED\n"
          + "       risk trade ADDRESS BOOK SCENARIO_SET PATH LOSS...";

  private Risk() {}

  /** Runs one command, and exits with 1 if it fails. */
  public static void main(String[] args) throws IOException, InterruptedException {
    try {
      run(args);
    } catch (StatusRuntimeException e) {
      System.err.println(e.getStatus().getDescription());
      System.exit(1);
    }
  }

  private static void run(String[] args) throws IOException, InterruptedException {
    if (args.length < 3) {
      throw usage();
    }
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    ManagedChannel channel = connect(args[1]);
    try {
      if (args[0].equals("push") && args.length == 3) {
        Feeds.push(channel, args[2], input);
      } else if (args[0].equals("watch") && args.length == 3) {
        Feeds.watch(channel, args[2]);
      } else if (args[0].equals("trade") && args.length >= 6) {
        var losses = Arrays.stream(args).skip(5).map(Double::valueOf).toList();
        var position = Position.newBuilder().setPath(args[4]).addAllLosses(losses).build();
        Trades.trade(channel, args[2], args[3], position, input);
      } else {
        throw usage();
      }
    } finally {
      channel.shutdownNow();
    }
  }

  private static ManagedChannel connect(String address) {
    var headers = new Metadata();
    String key = System.getenv().getOrDefault("RISKGRPC_KEY", "");
    if (!key.isEmpty()) {
      var authorization = Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
      headers.put(authorization, "Bearer " + key);
    }
    return Grpc.newChannelBuilder(address, InsecureChannelCredentials.create())
        .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
        // Pings notice a server that died without closing the connection.
        .keepAliveTime(30, TimeUnit.SECONDS)
        .build();
  }

  private static StatusRuntimeException usage() {
    return Status.INVALID_ARGUMENT.withDescription(USAGE).asRuntimeException();
  }
}
