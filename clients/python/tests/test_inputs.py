"""What a caller gives is stored as it was meant, or refused. All data are made up."""

import calendar
import re
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from servers import stored

from riskgrpc import InputError, NotFoundError

DAYS = pd.date_range("2024-03-01", periods=3)
MIDNIGHT = calendar.timegm((2024, 3, 1, 0, 0, 0)) * 10**9
HOUR = 3600 * 10**9


@pytest.mark.parametrize(
    "values",
    [
        [1, -2, 3],
        (1.0, Decimal(-2), Fraction(6, 2)),
        [np.float32(1), np.int8(-2), np.uint64(3)],
        np.array([1, -2, 3], dtype="int8"),
        np.array([1, -2, 3], dtype="float16"),
        np.array([1, -2, 3], dtype=">f8"),
        np.array([3.0, 9, -2, 9, 1])[::-2],
        np.array([1, -2.0, Decimal(3)], dtype=object),
        np.ma.array([1, -2, 3]),
        pd.Series([1, -2, 3], index=[7, 5, 6]),
        pd.Series([1, -2, 3], dtype="Int64"),
        pd.Series([1, -2, 3], dtype="Float32"),
        pd.Series([1, -2, 3], dtype=object),
        pd.Series([1, -2, 3], dtype="category"),
        pd.Series([1.0, -2, 3], dtype="Sparse[float64]"),
        pd.array([1, -2, 3]),
        pd.Index([1, -2, 3]),
    ],
)
def test_every_kind_of_column_gives_the_same_losses_and_pnl_is_negated(client, producer, name, values):
    producer.push(name, losses=values)
    producer.push(name, pnl=values)
    assert stored(client, name) == [1, -2, 3, -1, 2, -3]


def test_an_unsigned_profit_a_scalar_and_a_generator_are_read(client, producer, name):
    producer.push(name, pnl=np.array([200], dtype="uint8"))
    producer.push(name, losses=np.float64(1.5))
    producer.push(name, losses=np.array(2.5))
    producer.push(name, losses=(loss for loss in [3.5]))
    assert stored(client, name) == [-200, 1.5, 2.5, 3.5]


WITH_A_HOLE = [
    [1, None, 3],
    [1.0, float("nan"), 3.0],
    [1, Decimal("NaN"), 3],
    [1, pd.NA, 3],
    np.array([1, np.nan, 3]),
    np.ma.array([1, 2, 3], mask=[0, 1, 0]),
    pd.Series([1, None, 3], dtype="Int64"),
    pd.Series([1, None, 3], dtype="Float64"),
    pd.Series([1, None, 3], dtype=object),
    pd.Series([1, None, 3], dtype="category"),
]


@pytest.mark.parametrize("values", WITH_A_HOLE)
def test_a_missing_value_is_refused_or_skipped_with_its_whole_row(client, producer, name, values):
    with pytest.raises(InputError, match=rf'"{name}": losses\[1\] is missing'):
        producer.push(name, losses=values)
    producer.push(name, losses=values, times=DAYS, weights=[4, 5, 6], states=["a", "b", "c"], missing="skip")
    assert stored(client, name) == [1, 3]
    assert stored(client, name, "times_unix_nanos") == [MIDNIGHT, MIDNIGHT + 48 * HOUR]
    assert (stored(client, name, "weights"), stored(client, name, "states")) == ([4, 6], ["a", "c"])


@pytest.mark.parametrize(
    "times, nanos",
    [
        (date(2024, 3, 1), 0),
        (datetime(2024, 3, 1), 0),
        (DAYS[:1], 0),
        (np.array(["2024-03-01"], dtype="datetime64[D]"), 0),
        (np.array(["2024-03-01T09"], dtype="datetime64[s]"), 9 * HOUR),
        (np.array(["2024-03-01T09"], dtype=">M8[ms]"), 9 * HOUR),
        (np.datetime64("2024-03-01T09:00:00.000000001"), 9 * HOUR + 1),
        (datetime(2024, 3, 1, 9, 0, 0, 1, timezone(timedelta(hours=-5))), 14 * HOUR + 1000),
        (pd.Timestamp("2024-03-01 09:00:00.000000001", tz="Asia/Tokyo"), 1),
        (DAYS[:1].tz_localize("America/New_York"), 5 * HOUR),
        (pd.Series(DAYS[:1].tz_localize("America/New_York")), 5 * HOUR),
        # From pandas 2 on, an index keeps this unit.
        (pd.DatetimeIndex(np.array(["2024-03-01T09"], dtype="datetime64[s]"), tz="UTC"), 9 * HOUR),
    ],
)
def test_a_time_in_any_unit_or_zone_is_stored_in_utc_nanoseconds(client, producer, name, times, nanos):
    producer.push(name, losses=1, times=times)
    assert stored(client, name, "times_unix_nanos") == [MIDNIGHT + nanos]


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(), "give either losses="),
        (dict(losses=1, pnl=1), "give either losses="),
        (dict(losses=1, missing="drop"), 'missing is "error" or "skip"'),
        (dict(losses=[1.0, np.inf], missing="skip"), "losses[1] is infinite"),
        (dict(losses=np.array([1, -np.inf]), missing="skip"), "losses[1] is infinite"),
        (dict(losses=[10**400]), "losses[0]: int too large"),
        (dict(losses=[1, True]), "losses[1] is True (bool), not a number"),
        (dict(losses=np.array([True])), "not a number"),
        (dict(losses=pd.Series([True], dtype="boolean")), "not a number"),
        (dict(losses="12"), "'12' (str), not a number"),
        (dict(losses=b"12"), "is a bytes"),
        (dict(losses={1.0, 2.0}), "is a set"),
        (dict(losses=pd.Series(["1,5"])), "not a number"),
        (dict(losses=np.array([1j])), "not a number"),
        (dict(losses=np.array([1], dtype="timedelta64[ns]")), "not a number"),
        (dict(losses=DAYS.to_numpy()), "not a number"),
        (dict(losses=np.ones((2, 2))), "has the shape (2, 2)"),
        (dict(losses=[[1, 2]]), "not a number"),
        (dict(losses=pd.DataFrame({"a": [1]})), "is a table"),
        (dict(losses=[1, 2], weights=[1]), "has 2 values, but weights has 1"),
        (dict(losses=[1, 2], weights=[]), "has 2 values, but weights has 0"),
        (dict(losses=[1, 2], states="ab"), "has 2 values, but states has 1"),
        (dict(losses=[1], states=[None]), "states[0] is None"),
        (dict(losses=[1], weights=[np.nan], missing="skip"), "weights[0] is missing"),
        (dict(losses=pd.Series([1, 2]), weights=pd.Series([1, 2], index=[1, 0])), "different indexes"),
        (dict(losses=1, times=1_700_000_000), "not a datetime or a date"),
        (dict(losses=1, times=np.array([1_700_000_000])), "not a datetime or a date"),
        (dict(losses=1, times="2024-03-01"), "not a datetime or a date"),
        (dict(losses=1, times=datetime(2024, 3, 1, 9)), "no time zone"),
        (dict(losses=1, times=[pd.NaT]), "times[0] is missing"),
        (dict(losses=1, times=date(9999, 12, 31)), "between the years"),
        (dict(losses=1, times=np.array(["9999-12-31"], dtype="datetime64[D]")), "between the years"),
        (dict(losses=pd.Series([1, 2, 3], DAYS + pd.Timedelta(hours=9))), "no time zone"),
        (dict(losses=pd.Series([1, 2], pd.DatetimeIndex(["2024-03-01", None]))), "index[1] is missing"),
        (dict(losses=pd.Series([1, 2, 3], DAYS[::-1])), "not oldest first"),
        (dict(losses=pd.Series([1, 2, 3], DAYS[::-1].date)), "not oldest first"),
        (dict(losses=pd.Series([1, 2, 3], DAYS.astype(str))), "not a datetime or a date"),
        (dict(losses=pd.Series([1, 2, 3], DAYS.to_period("D"))), "not a datetime or a date"),
        (dict(losses=pd.Series([1], pd.MultiIndex.from_tuples([(DAYS[0], "a")]))), "not a datetime or a date"),
        (dict(losses=1, resume=True), "need a producer with a name"),
    ],
)
def test_what_could_be_misread_is_refused_and_nothing_is_sent(client, producer, name, arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        producer.push(name, **arguments)
    with pytest.raises(NotFoundError):
        client.evaluate(name)


@pytest.mark.parametrize(
    "table, message",
    [
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), 'two columns named "a"'),
        ({"a/b": [1], ("a", "b"): [2]}, 'two columns named "a/b"'),
        (pd.DataFrame([[1, 2]]), "not a string"),
        (pd.DataFrame({"date": DAYS, "a": [1, 2, 3]}), '"date": losses[0] is Timestamp'),
        (pd.DataFrame(), "no columns"),
        (pd.Series([1], name="a"), "has no name"),
    ],
)
def test_a_table_needs_numeric_columns_with_names_of_their_own(producer, table, message):
    with pytest.raises(InputError, match=re.escape(message)):
        producer.push(losses=table)


def test_a_frame_gives_a_feed_for_each_column_with_the_times_of_its_index(client, producer, name):
    columns = pd.MultiIndex.from_tuples([(name, "rates", "usd"), (name, "fx", "")])
    frame = pd.DataFrame([[1, np.nan], [2, 5], [3, 6]], DAYS, columns)
    report = producer.push(pnl=frame, background=[10, 20, 30], missing="skip").report
    assert {feed: values["mean"] for feed, values in report.items()} == {f"{name}/rates/usd": -2, f"{name}/fx": -5.5}
    assert stored(client, f"{name}/fx", "times_unix_nanos") == [MIDNIGHT + 24 * HOUR, MIDNIGHT + 48 * HOUR]
    assert stored(client, f"{name}/fx", "background") == [-20, -30]


def test_each_series_of_a_dict_keeps_its_own_times(client, producer, name):
    producer.push(losses={"x" + name: pd.Series([1], DAYS[:1]), name: pd.Series([2], DAYS[1:2]), "y" + name: [3]})
    assert stored(client, name, "times_unix_nanos") == [MIDNIGHT + 24 * HOUR]
    assert stored(client, "y" + name, "times_unix_nanos") == []


def test_an_array_may_be_changed_as_soon_as_enqueue_returns(client, producer, name):
    scratch = np.zeros(2)
    for value in range(200):
        scratch[:] = value
        producer.enqueue(name, losses=scratch)
    producer.flush()
    assert stored(client, name) == np.repeat(range(200), 2).tolist()


def test_a_column_beyond_the_size_of_a_request_is_sent_in_parts(client, producer, name):
    losses = np.arange(1_100_001.0)
    report = producer.push(name, losses=losses).report[name]
    assert (report.count, report["mean"]) == (len(losses), 550_000)
    assert stored(client, name) == losses.tolist()


def test_a_frame_with_more_feeds_than_a_request_may_name_is_sent_in_parts(producer, name):
    frame = pd.DataFrame([range(1100)], columns=[f"{name}/{column}" for column in range(1100)])
    assert producer.push(losses=frame).report.to_frame()["mean"].to_dict() == frame.iloc[0].to_dict()
