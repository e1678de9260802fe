package example;

import io.grpc.Channel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import riskgrpc.v1.PushRequest;
import riskgrpc.v1.PushResponse;
import riskgrpc.v1.RiskServiceGrpc;

/** A Push stream that waits for each response, and is opened again after it has failed. */
final class PushStream {
  private final Channel channel;
  // Each outcome gives a response, or throws the status that ended the stream.
  private final BlockingQueue<Supplier<PushResponse>> outcomes = new LinkedBlockingQueue<>();
  private StreamObserver<PushRequest> requests;

  PushStream(Channel channel) {
    this.channel = channel;
  }

  PushResponse send(PushRequest request) throws InterruptedException {
    if (requests == null) {
      requests = RiskServiceGrpc.newStub(channel).push(new Responses());
    }
    requests.onNext(request);
    PushResponse response = outcomes.take().get();
    if (response.getRejection().getCode() == Status.Code.UNAVAILABLE.value()) {
      String message = response.getRejection().getMessage();
      throw Status.UNAVAILABLE.withDescription(message).asRuntimeException();
    }
    return response;
  }

  private final class Responses implements StreamObserver<PushResponse> {
    @Override
    public void onNext(PushResponse response) {
      outcomes.add(() -> response);
    }

    @Override
    public void onError(Throwable error) {
      outcomes.add(
          () -> {
            requests = null;
            throw Status.fromThrowable(error).asRuntimeException();
          });
    }

    @Override
    public void onCompleted() {
      onError(Status.UNAVAILABLE.withDescription("the stream has ended").asException());
    }
  }
}
