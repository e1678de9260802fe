package example;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;

/** Repeats a call for as long as its failure is transient. */
final class Retry {
  interface Call<T> {
    T run() throws InterruptedException;
  }

  private Retry() {}

  /** The server may have stored what a failed call sent, so each attempt must send the same. */
  static <T> T untilAnswered(Call<T> call) throws InterruptedException {
    while (true) {
      try {
        return call.run();
      } catch (StatusRuntimeException e) {
        if (!isTransient(e.getStatus())) {
          throw e;
        }
        System.err.println("trying again: " + e.getStatus().getDescription());
        Thread.sleep(500);
      }
    }
  }

  private static boolean isTransient(Status status) {
    // A proxy that resets the stream, as nginx does for its size, shows as INTERNAL or CANCELLED.
    boolean wasReset = String.valueOf(status.getDescription()).contains("HTTP/2 error code");
    // A write to a connection that has just closed shows as UNKNOWN.
    boolean wasClosed = status.getCause() instanceof IOException;
    return status.getCode() == Status.Code.UNAVAILABLE || wasReset || wasClosed;
  }
}
