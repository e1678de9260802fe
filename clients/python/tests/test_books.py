"""Books and the gate. All data are made up."""

import pickle
import re
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from servers import eventually, stored

from riskgrpc import Client, InputError, LimitError, NotFoundError, RejectedError

DAYS = pd.date_range("2024-03-01", periods=4)


def revision(client, book):
    return client.call("GetBook", name=book)["book"]["revision"]


def test_the_gate_refuses_a_trade_and_says_why(client, book):
    trade = dict(pnl={"rates/T-2": [-50, 0, 0, 0]}, scenario_set="monday")
    with client.book_writer(book, "max") as writer:
        receipt = writer.update(losses={"rates/T-1": [60, 0, 0, 0]}, scenario_set="monday", enforce_limits=True)
        assert receipt.report[f"{book}/rates"]["max"] == 60

        outcome = client.what_if(book, "max", **trade)
        assert not outcome and (outcome.before[book]["max"], outcome.after[book]["max"]) == (60, 110)
        assert client.what_if(book, remove="rates/T-1", **trade)

        with pytest.raises(LimitError) as refusal:
            writer.update(**trade, enforce_limits=True)
        (check,) = pickle.loads(pickle.dumps(refusal.value)).limits
        assert (check.name, check.threshold, check.before, check.after, check.blocks) == ("desk", 100, 60, 110, True)
        assert outcome.limits == (check,) and stored(client, book) == [60, 0, 0, 0]

        (breach,) = writer.update(**trade).breaches
        assert (breach.kind, breach.value) == ("breach", 110)
        assert [limit.state for limit in client.limits(book, include_beneath=True)] == ["breached"]
        assert [event.kind for event in writer.update(remove="rates/T-2").breaches] == ["recovery"]


def test_updates_whose_answers_were_lost_count_once(client, proxy, book):
    with Client(proxy.address) as unlucky, unlucky.book_writer(book) as writer:
        writer.update(losses={"fx/the-first-trade": [0] * 4}, scenario_set="monday")
        before = revision(client, book)
        proxy.drops_answers = True
        futures = [writer.enqueue(losses={f"fx/{trade}": [1] * 4}, scenario_set="monday") for trade in range(20)]
        eventually(lambda: revision(client, book) == before + 20)
        proxy.cut()
    assert all(future.result().duplicate for future in futures)
    assert (revision(client, book), stored(client, book)) == (before + 20, [20] * 4)


def test_a_refusal_whose_answer_was_lost_cannot_overtake_a_later_update_of_its_position(client, proxy, book):
    with Client(proxy.address) as unlucky:
        writer = unlucky.book_writer(book)
        writer.update(losses={"rates/a-long-first-name": [90] * 4}, scenario_set="monday")
        proxy.drops_answers = True
        writer.enqueue(losses={"rates/T": [50] * 4}, scenario_set="monday", enforce_limits=True)
        writer.enqueue(losses={"rates/T": [5] * 4}, scenario_set="monday")
        eventually(lambda: "gate.refuse" in str(client.call("ListAudit", prefix=book)))
        client.set_limit(f"{book}/rates", "max", 1000, name="desk")
        proxy.cut()
        writer.close()
    assert stored(client, f"{book}/rates/T") == [5] * 4


def test_a_refused_enqueue_does_not_stop_later_ones_and_flush_raises_it(client, book):
    with client.book_writer(book) as writer:
        refused = writer.enqueue(losses={"rates/big": [500] * 4}, scenario_set="monday", enforce_limits=True)
        assert isinstance(refused.exception(), LimitError)
        writer.enqueue(losses={"rates/small": [5] * 4}, scenario_set="monday", enforce_limits=True)
        with pytest.raises(LimitError):
            writer.flush()
    assert stored(client, book) == [5] * 4


def test_a_later_process_resumes_by_id_or_by_bookmark(client, book):
    trade = dict(losses={"fx/T": [1] * 4}, scenario_set="monday", update_id="trade-7", source_position=7)
    with client.book_writer(book, name="blotter") as first:
        assert first.source_position() is None and not first.update(**trade).duplicate
    with client.book_writer(book, name="blotter") as second:
        assert second.source_position() == 7 and second.update(**trade).duplicate


def test_a_writer_needs_its_own_book(client, book):
    with client.book_writer(book) as writer:
        client.call("DeleteBook", name=book)
        with pytest.raises(NotFoundError):
            client.book_writer(book)
        client.create_book(book, scenario_set="monday", scenarios=4)
        with pytest.raises(RejectedError):
            writer.update(losses={"T": [1] * 4}, scenario_set="monday")


@pytest.mark.parametrize(
    "scenarios, table, message",
    [
        (DAYS, pd.DataFrame({"T": range(4)}, DAYS + timedelta(1)), "row 0 is for 2024-03-02"),
        (DAYS, pd.DataFrame({"T": range(3)}, DAYS[:3]), "has 3 rows"),
        (4, {"S": pd.Series(range(4), DAYS), "T": pd.Series(range(4), DAYS + timedelta(1))}, 'that of "S"'),
        (4, pd.DataFrame({"T": [2, 1, 3, 4]}).sort_values("T"), "the index does not rise"),
        (4, pd.DataFrame({"T": range(4)}, DAYS).T, "not a string"),
        (4, pd.DataFrame({"T": [1, np.nan, 3, 4]}), "losses[1] is missing"),
    ],
)
def test_rows_that_are_not_the_books_scenarios_are_refused(client, name, scenarios, table, message):
    client.create_book(name, scenario_set="monday", scenarios=scenarios)
    with client.book_writer(name) as writer, pytest.raises(InputError, match=re.escape(message)):
        writer.update(losses=table, scenario_set="monday")
    with pytest.raises(InputError, match=re.escape(message)):
        client.what_if(name, losses=table, scenario_set="monday")


def test_a_book_is_rolled_to_the_next_days_scenarios(client, name):
    client.create_book(name, scenario_set="monday", scenarios=DAYS)
    with client.book_writer(name) as writer:
        writer.update(losses=pd.DataFrame({"T": [1, 2, 3, 4]}, DAYS), scenario_set="monday")
        for shift in (2, 1):
            days = DAYS + timedelta(shift)
            client.call("StageScenarios", book=name, scenario_set=dict(id="next", count=4, times_unix_nanos=days))
            priced = dict(scenario_set="next", priced_at_revision=revision(client, name))
            writer.update(losses=pd.DataFrame({"T": [2, 3, 4, 5]}, days), **priced)
            if shift == 2:
                client.call("StageScenarios", book=name, scenario_set=dict(id="other", count=4))
    client.call("RollBook", book=name, scenario_set="next")
    assert stored(client, name) == [2, 3, 4, 5]


def test_a_timeline_waits_for_a_desk_that_is_behind(client, name):
    client.create_timeline(name, interval=timedelta(days=1))
    frame = pd.DataFrame({"rates": [1, 2, 3, 4], "fx": [10, np.nan, 30, np.nan]}, DAYS)
    with client.book_writer(name, "max") as writer:
        report = writer.update(losses=frame, missing="skip").report[name]
        assert (report["max"], report.pending, report.waiting_for) == (33, 1, ("fx",))
        writer.update(close="fx")
    assert stored(client, name) == [11, 2, 33, 4]


def test_a_table_beyond_one_update_is_refused_unless_it_may_be_split(client, name):
    values = np.random.default_rng(2).integers(-100, 100, size=(250, 4100))
    frame = pd.DataFrame(values, columns=[f"T-{trade}" for trade in range(4100)])
    client.create_book(name, scenario_set="monday", scenarios=250)
    with client.book_writer(name) as writer:
        with pytest.raises(RejectedError) as refusal:
            writer.update(losses=frame, scenario_set="monday")
        assert refusal.value.code == "RESOURCE_EXHAUSTED"
        with pytest.raises(InputError, match="split cannot"):
            writer.update(losses=frame, scenario_set="monday", split=True, enforce_limits=True)
        writer.update(losses=frame, scenario_set="monday", split=True)
    assert stored(client, name) == values.sum(axis=1).tolist()
    assert client.breakdown(name, "max").to_frame()["standalone"].to_dict() == frame.max().to_dict()


def test_deep_paths_are_split_within_the_size_of_a_report(client, book):
    with client.book_writer(book, "max") as writer:
        table = {f"{desk}/a/b/c/d/e": [1, 2, 3, 4] for desk in range(300)}
        assert writer.update(losses=table, scenario_set="monday", split=True).report[book]["max"] == 1200


@pytest.mark.parametrize("nothing", [None, {}, pd.DataFrame()])
def test_an_empty_trade_does_not_pass_the_gate(client, book, nothing):
    with client.book_writer(book) as writer, pytest.raises(InputError):
        writer.update(pnl=nothing, scenario_set="monday", enforce_limits=True)
    with pytest.raises(InputError):
        client.what_if(book, pnl=nothing, scenario_set="monday")


def test_a_breakdown_has_the_figures_of_its_definition(client, book):
    with client.book_writer(book) as writer:
        writer.update(losses={"rates/swap": [8, 0, 12, -4], "hedges/put": [-3, 1, -5, 3]}, scenario_set="monday")
    # The totals are 5, 1, 7 and -1, so es(0.5) is the mean of the first and the third scenario.
    breakdown = client.breakdown(book, "es(0.5)")
    assert (breakdown.value, breakdown.diversification, breakdown.penalty) == (6, 6, 0)
    assert breakdown.to_frame().to_dict("index") == {
        "hedges": dict(standalone=2, contribution=-4, incremental=-4),
        "rates": dict(standalone=10, contribution=10, incremental=4),
    }


def test_an_undefined_breakdown_has_no_zeros(client, name):
    client.create_timeline(name)
    with client.book_writer(name) as writer:
        writer.update(losses={"rates": []})
    breakdown = client.breakdown(name, "es(0.5)")
    assert (breakdown.value, breakdown.diversification, breakdown.penalty) == (None, None, None)
    assert breakdown.to_frame().isna().all(axis=None)
