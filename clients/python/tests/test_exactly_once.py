"""Each sample is stored once, whatever dies. All data are simulated."""

import signal
import struct
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from servers import Proxy, Server, eventually, stored

from riskgrpc import Client, InputError, OutcomeUnknownError, RejectedError, RiskError, UnavailableError
from riskgrpc._running_hash import running_hash
from riskgrpc._samples import read


def total(client, feed):
    return client.call("GetFeed", name=feed)["feed"]["total"]


def test_a_frame_streamed_through_a_server_that_is_killed_half_way_has_each_row_stored_once(tmp_path):
    rows = 200_000
    times = pd.date_range("2024-03-01", periods=rows, freq="s", tz="UTC")
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(rows, 2)), times, ["rates", "fx"])
    with Server(tmp_path) as server:
        proxy = Proxy(server)
        with Client(proxy.address) as client, Client(server.address) as direct, client.producer("max") as producer:
            direct.create_feed("fx")
            proxy.allowance = frame.size * 16 // 2
            future = producer.enqueue(losses=frame)
            eventually(lambda: proxy.allowance < 0 and total(direct, "fx") > rows / 3)
            proxy.refuses = True
            server.kill()
            proxy.cut()
            server.start()
            assert rows / 3 < total(direct, "fx") < rows * 2 / 3 and not future.done()

            proxy.refuses = False
            assert future.result(60).report.to_frame()["max"].to_dict() == frame.max().to_dict()
            for feed in frame:
                assert stored(direct, feed) == frame[feed].tolist()
                assert stored(direct, feed, "times_unix_nanos") == [(1709251200 + row) * 10**9 for row in range(rows)]
        proxy.close()


def test_writes_whose_answers_were_lost_are_sent_again_and_count_once(client, proxy, name):
    with Client(proxy.address) as unlucky, unlucky.producer() as producer:
        producer.push(name, losses=[-1.0] * 10)
        proxy.drops_answers = True
        futures = [producer.enqueue(name, losses=loss) for loss in range(1024)]
        eventually(lambda: total(client, name) == 10 + 1024)
        with pytest.raises(TimeoutError):
            producer.flush(0.01)
        proxy.cut()
        futures += [producer.enqueue(name, losses=loss) for loss in range(1024, 1100)]
    assert [future.result().duplicate for future in futures] == [True] * 1024 + [False] * 76
    assert stored(client, name)[10:] == list(range(1100))


def test_threads_that_share_a_producer_keep_their_order_through_cuts(client, proxy, name):
    def push(thread):
        for row in range(300):
            future = producer.enqueue(name, losses=thread * 1000 + row)
            if row == 50 * (thread + 1):
                future.result()
                proxy.cut()

    with Client(proxy.address) as unlucky, unlucky.producer() as producer, ThreadPoolExecutor() as threads:
        list(threads.map(push, range(4)))
    by_thread = sorted(stored(client, name), key=lambda loss: loss // 1000)
    assert by_thread == [thread * 1000 + row for thread in range(4) for row in range(300)]


def test_a_producer_moves_to_the_next_address(server, client, proxy, name):
    with Client([proxy.address, server.address]) as replicated, replicated.producer() as producer:
        producer.push(name, losses=1)
        proxy.refuses = True
        proxy.cut()
        producer.push(name, losses=2)
    assert stored(client, name) == [1, 2]


def test_a_failed_commit_is_tried_again_and_an_oversized_request_is_not(tmp_path):
    server = Server(tmp_path, "--set", "Limits:MaxRequestBytes=100000", faults="before_commit:fail:2-4")
    with server, Client(server.address) as client, client.producer() as producer:
        for loss in range(20):
            producer.enqueue("desk", losses=loss)
        with pytest.raises(RejectedError) as refusal:
            producer.push("desk", losses=np.ones(20_000))
        assert refusal.value.code == "RESOURCE_EXHAUSTED"
        producer.push("desk", losses=20)
        assert stored(client, "desk") == list(range(21))


def test_a_rejected_push_leaves_the_producer_usable(client, producer, name):
    producer.push(name, losses=1)
    with pytest.raises(RejectedError) as refusal:
        producer.push(name, losses=[2, 1e61])
    assert (refusal.value.code, refusal.value.feed, refusal.value.stored) == ("INVALID_ARGUMENT", name, {})
    producer.push(name, losses=3)
    assert stored(client, name) == [1, 3]


def test_nothing_is_stored_after_a_rejected_enqueue_until_the_caller_has_been_told(client, producer, name):
    with pytest.raises(RejectedError, match="1e\\+?60|1E\\+60"):
        for loss in [1, 1e61, *range(5000)]:
            producer.enqueue(name, losses=loss)
    producer.push(name, losses=2)
    assert stored(client, name) == [1, 2]


def test_leaving_the_block_raises_a_failure_that_nobody_saw(server, name):
    with pytest.raises(RejectedError), Client(server.address) as client:
        client.producer().enqueue(name, losses=1e61)


def test_a_call_that_is_rejected_part_way_says_how_much_is_stored(client, producer, name):
    losses = np.arange(200_000.0)
    losses[100_000] = 1e61
    with pytest.raises(RejectedError) as refusal:
        producer.push(name, losses=losses)
    count = refusal.value.stored[name]
    assert 0 < count <= 100_000 and stored(client, name) == losses[:count].tolist()


def test_a_feed_that_began_afresh_refuses_its_old_producer(client, producer, name):
    producer.push(name, losses=[])
    client.call("DeleteFeed", name=name)
    with pytest.raises(RejectedError) as refusal:
        producer.push(name, losses=1)
    assert refusal.value.code == "FAILED_PRECONDITION"


def test_an_outage_that_outlasts_the_timeout_is_unknown_and_finishes_the_producer(client, proxy, name):
    with Client(proxy.address, reconnect_timeout=0.1) as impatient:
        producer = impatient.producer()
        producer.push(name, losses=1)
        proxy.drops_answers = proxy.refuses = True
        producer.enqueue(name, losses=2)
        eventually(lambda: total(client, name) == 2)
        proxy.cut()
        with pytest.raises(OutcomeUnknownError):
            producer.flush()
        with pytest.raises(RiskError, match="finished"):
            producer.push(name, losses=2)


def test_closing_with_a_timeout_reports_what_is_unanswered(client, proxy, name):
    with Client(proxy.address) as unlucky:
        producer = unlucky.producer()
        producer.push(name, losses=1)
        proxy.drops_answers = True
        future = producer.enqueue(name, losses=2)
        eventually(lambda: total(client, name) == 2)
        with pytest.raises(OutcomeUnknownError):
            producer.close(0.01)
        assert isinstance(future.exception(0), OutcomeUnknownError)


def test_a_server_that_was_never_reached_stored_nothing_and_the_producer_goes_on(client, proxy, name):
    proxy.refuses = True
    with Client(proxy.address, connect_timeout=0.1) as early, early.producer() as producer:
        with pytest.raises(UnavailableError, match="is that its gRPC port"):
            producer.push(name, losses=1)
        proxy.refuses = False

        def pushed():
            try:
                return producer.push(name, losses=2)
            except UnavailableError:
                return None

        eventually(pushed)
    assert stored(client, name) == [2]


def test_an_unsafe_call_whose_answer_is_lost_is_not_repeated(client, proxy, name):
    client.create_feed(name)
    with Client(proxy.address) as unlucky, ThreadPoolExecutor() as threads:
        proxy.drops_answers_after = struct.pack("<d", 1234.5)
        future = threads.submit(unlucky.call, "Append", batches=[{"feed": name, "losses": [1234.5]}])
        eventually(lambda: total(client, name) == 1)
        proxy.cut()
        assert isinstance(future.exception(), OutcomeUnknownError)
    assert stored(client, name) == [1234.5]


def test_a_watch_goes_on_after_an_outage(producer, proxy, name, caplog):
    producer.push(name, losses=1)
    with Client(proxy.address) as unlucky:
        reports = unlucky.watch(name, "max", min_interval=timedelta(0))
        assert next(reports)[name]["max"] == 1
        proxy.cut()
        producer.push(name, losses=2)
        assert next(reports)[name]["max"] == 2
    assert "lost the server" in caplog.text


def test_a_callback_that_would_wait_for_its_own_thread_is_refused(client, proxy, name):
    errors, done = [], threading.Event()

    def callback(_):
        with pytest.raises(RiskError, match="callback") as error:
            producer.flush()
        errors.append(error)
        done.set()

    proxy.refuses = True
    with Client(proxy.address) as unlucky, unlucky.producer() as producer:
        producer.enqueue(name, losses=1).add_done_callback(callback)
        proxy.refuses = False
        assert done.wait(60) and errors


def run_python(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *arguments], timeout=60).returncode


def test_a_process_that_was_killed_resumes_where_the_server_is(server, client, name):
    code = """if True:
        import os, signal, sys, riskgrpc
        producer = riskgrpc.Client(sys.argv[1]).producer(name="ledger")
        futures = [producer.enqueue(sys.argv[2], losses=row) for row in range(500)]
        futures[-1].result()
        os.kill(os.getpid(), signal.SIGKILL)
    """
    assert run_python(code, server.address, name) == -signal.SIGKILL
    with client.producer(name="ledger") as producer:
        with pytest.raises(InputError, match="has 500 samples .* give resume=True"):
            producer.push(name, losses=range(1000))
        for other in (range(1, 1001), range(499)):
            with pytest.raises(InputError, match="do not begin with them"):
                producer.push(name, losses=other, resume=True)
        for _ in range(2):
            assert producer.push(name, losses=range(1000), resume=True).duplicate
        producer.push(name, losses=1000)
    assert stored(client, name) == list(range(1001))


def test_resuming_checks_every_column_and_each_feed_has_its_own_place(client, name):
    frame = pd.DataFrame(
        {name: [0.0, np.nan, 2, 3], f"{name}2": [-0.0, 5, 6, 7]}, pd.date_range("1969-12-30", periods=4)
    )
    columns = dict(weights=[1, 2, 3, 4], states=["é", "", "b", "b"], background=[-0.0, 1, 2, 3])
    with client.producer(name="ledger") as first:
        first.push(losses=frame[:3], missing="skip", **{role: column[:3] for role, column in columns.items()})
    with client.producer(name="ledger") as second:
        second.push(losses=frame, missing="skip", resume=True, **columns)
    assert (stored(client, name), stored(client, f"{name}2")) == ([0, 2, 3], [0, 5, 6, 7])


def test_the_hash_is_that_of_the_contracts_example():
    assert running_hash(read("desk", [1.5, -2.0], None)["desk"]) == 0x266D264486DAEABF


def test_a_bookmark_outlives_its_producer_and_must_rise(client, name):
    with client.producer(name="queue") as first:
        assert first.source_position(name) is None
        first.push(name, losses=1, source_position=0)
    with client.producer(name="queue") as second:
        assert second.source_position(name) == 0
        with pytest.raises(RejectedError, match="source_position"):
            second.push(name, losses=1, source_position=0)
        second.push(name, losses=2, source_position=7)
    assert stored(client, name) == [1, 2]


def test_lists_need_neither_pandas_nor_numpy_and_a_process_that_just_ends_delivers(server, client, name):
    code = """if True:
        import datetime, sys
        sys.modules.update(numpy=None, pandas=None)
        import riskgrpc
        producer = riskgrpc.Client(sys.argv[1]).producer("mean")
        receipt = producer.push(sys.argv[2], pnl=[1, None], times=[datetime.date(2024, 3, 1)] * 2, missing="skip")
        assert receipt.report[sys.argv[2]]["mean"] == -1
        for row in range(300):
            producer.enqueue(sys.argv[2], losses=row)
    """
    assert run_python(code, server.address, name) == 0
    assert stored(client, name) == [-1, *range(300)]


def test_a_client_is_refused_in_a_forked_child(server):
    code = """if True:
        import os, sys, riskgrpc
        client = riskgrpc.Client(sys.argv[1])
        if os.fork():
            sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
        try:
            client.evaluate("desk")
        except riskgrpc.RiskError as error:
            os._exit(7 if "after a fork" in str(error) else 1)
    """
    assert run_python(code, server.address) == 7
