"""Reading results, and the calls that have no method of their own. All data are made up."""

import re
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import riskgrpc
from riskgrpc import Client, InputError, NotFoundError, RejectedError, RiskError, _calls
from riskgrpc.v1 import risk_pb2


def test_an_undefined_value_is_none_and_a_zero_is_zero(client, producer, name):
    empty = f"{name}-empty"
    producer.push(losses={name: [0, 0], empty: []})
    report = client.evaluate([name, empty], "es(0.5)")
    assert (report[name]["es(0.5)"], report[empty]["es(0.5)"], report[empty].newest_time) == (0, None, None)
    assert report[empty].estimates["es(0.5)"].note
    column = report.to_frame()["es(0.5)"]
    assert column[name] == 0 and column[empty] is pd.NA
    (feed,) = client.call("Evaluate", query=dict(feeds=empty, measures="es(0.5)"))["report"]["feeds"]
    assert feed["estimates"][0]["value"] is None


def test_a_limit_is_held_only_when_its_value_is_known(client, producer, name):
    client.create_feed(name, window_count=1)
    status = client.set_limit(name, "max", np.float32(10))
    assert (status.state, status.value) == ("unknown", None)
    for loss, state in [(10, "held"), (11, "breached"), (0, "held")]:
        producer.push(name, losses=loss)
        assert [(limit.state, limit.value) for limit in client.limits(name)] == [(state, loss)]
    responses = client.stream("WatchBreaches", feed=name, history_only=True)
    kinds = [event["kind"] for response in responses for event in response["events"]]
    assert kinds == ["LIMIT_EVENT_KIND_BREACH", "LIMIT_EVENT_KIND_RECOVERY"]


@pytest.mark.parametrize("threshold", [None, float("nan"), "10", True])
def test_a_threshold_is_a_number(client, threshold):
    with pytest.raises(InputError, match="threshold"):
        client.set_limit("desk", "max", threshold)


def test_a_rolling_series_is_that_of_pandas_and_joins_its_input(client, producer, name):
    times = pd.date_range("2024-03-01 09:00:00.000000001", periods=300, freq="min", tz="Europe/London")
    series = pd.Series(np.random.default_rng(3).normal(size=300), times)
    producer.push(name, losses=series)
    frame = client.rolling(name, ["max", "mean"], window=50).to_frame()
    expected = series.rolling(50).agg(["max", "mean"]).dropna()
    assert list(frame.index) == list(expected.index)
    np.testing.assert_allclose(frame.to_numpy(dtype=float), expected, atol=1e-12)


def test_a_rolling_series_without_times_is_indexed_by_sample(client, producer, name):
    producer.push(name, losses=[1, 2, 3, 4, 5, 6], weights=[0, 0, 1, 1, 1, 1])
    rolling = client.rolling(name, "max", window=2, step=2)
    assert rolling.values == {"max": [None, 4, 6]} and list(rolling.to_frame().index) == [1, 3, 5]


def test_a_query_takes_definitions_confidence_and_an_instant(client, producer, name):
    client.create_feed(name, history=timedelta(hours=1))
    producer.push(name, losses=range(100))
    instant = datetime.now(timezone.utc)
    estimate = client.evaluate(name, "mean", confidence=0.95).get(name).estimates["mean"]
    assert estimate.lower < estimate.value == 49.5 < estimate.upper
    # The 97.5% point of the standard normal, from a table.
    model = client.evaluate("model", "var(0.975)", definitions={"model": "normal(0, 1)"})["model"]
    assert model["var(0.975)"] == pytest.approx(1.959964)
    producer.push(name, losses=1)
    assert client.evaluate(name, as_of=instant)[name].count == 100


def test_call_converts_durations_times_and_nested_messages(client, producer, name):
    feed = client.call("CreateFeed", name=name, settings=dict(window_duration=timedelta(days=2)))["feed"]
    assert (feed["settings"]["window_duration"], feed["settings"]["history"]) == (timedelta(days=2), None)
    (record,) = client.call("ListAudit", prefix=name)["records"]
    assert client.call("ListAudit", prefix=name, since_unix_nanos=record["time_unix_nanos"])["records"] == [record]
    assert client.call("ListAudit", prefix=name, until_unix_nanos=pd.Timestamp("2001-01-01"))["records"] == []
    producer.push(name, losses=[1, 2])
    client.call("Amend", feed=name, index=0, amendment_id="a", replacement=dict(loss=0))
    assert client.evaluate(name, "mean")[name]["mean"] == 1


@pytest.mark.parametrize(
    "method, fields, message",
    [
        ("Push", {}, "is not one of Amend, Append"),
        ("GetFeed", dict(feed="a"), "there is no field feed; GetFeedRequest has name"),
        ("GetFeed", dict(name=1), "name: "),
        ("ListFeeds", dict(page_size=-1), "page_size: "),
        ("CreateFeed", dict(settings=dict(history=60)), "settings.history is a timedelta"),
        ("CreateFeed", dict(settings=5), "settings is a dict"),
        ("Amend", dict(replacement=dict(loss=1), void_sample=True), "not both"),
    ],
)
def test_call_refuses_what_the_contract_lacks(client, method, fields, message):
    with pytest.raises(InputError, match=re.escape(message)):
        client.call(method, **fields)


def test_every_unary_call_is_reachable_and_known_to_be_safe_or_unsafe_to_repeat(client):
    methods = {method.name for method in risk_pb2.DESCRIPTOR.services_by_name["RiskService"].methods}
    unary = methods - {"Push", "PushBook", "Watch", "WatchBreaches", "ExportFeed", "Rolling"}
    assert unary - _calls.READS - _calls.IDEMPOTENT_WRITES == {"Append", "DeleteBook", "DeleteFeed", "DeleteLimit"}
    for method in unary:
        try:
            client.call(method)
        except RejectedError as error:
            assert error.code == "INVALID_ARGUMENT", method


def test_a_refusal_has_the_servers_code_and_words(client, name):
    with pytest.raises(NotFoundError, match=name):
        client.rolling(name, "max", window=1)
    with pytest.raises(RejectedError, match="did you mean") as refusal:
        client.evaluate(name, "es(97.5)")
    assert refusal.value.code == "INVALID_ARGUMENT"


def test_a_closed_client_says_so(server):
    with Client(server.address) as client:
        producer = client.producer()
    for call in (client.producer, lambda: client.evaluate("desk"), lambda: producer.push("desk", losses=1)):
        with pytest.raises(RiskError, match="closed"):
            call()


def test_the_public_names_are_those_exported():
    assert {name for name in vars(riskgrpc) if not name.startswith("_")} == {*riskgrpc.__all__, "v1"}
