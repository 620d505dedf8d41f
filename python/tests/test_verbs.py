"""Each verb, its errors and its limits."""

import _thread
import itertools
import pickle
import threading
import time
from pathlib import Path

import pytest

import remo

SPECS = Path(__file__).parents[2] / "specs"
POSETS = remo.Spec.parse("type A = 4 rel le : A * A axiom partial_order(le)")
ENDLESS = {"scope": {"A": 16}, "jobs": 1}


def test_check_gives_outcomes_by_name_with_their_evidence():
    spec = remo.Spec.parse(
        "type A = 1..3 rel R : A * A\nproperty twice: ~~R = R\nproperty p: some A && R = ~R"
    )
    outcomes = spec.check()
    assert [outcome.verdict for outcome in outcomes] == ["holds", "fails"]
    assert outcomes["twice"] and not outcomes["p"] and not outcomes
    part, model = outcomes["p"].failing_part, outcomes["p"].model
    assert (part.text, part.line, len(model["A"])) == ("R = ~R", 3, 2)
    assert model.eval("R - ~R") == {(a, b) for a, b in model["R"] if a != b}
    assert spec.check(scope={"A": range(1, 2)}) and spec.check(only="tw*")
    assert not spec.check(given=outcomes["p"])


def test_count_and_enumerate_agree():
    assert POSETS.count() == remo.Count(16, 219)
    assert len({frozenset(model["le"]) for model in POSETS.enumerate(labelled=True)}) == 219
    assert sum(1 for _ in POSETS.enumerate(scope={"A": (1, 3)})) == 8


def test_prove_holds_at_every_size():
    spec = remo.Spec.parse(
        "word { a, b } property some_letter: some a || some b property p: some a"
    )
    assert [outcome.verdict for outcome in spec.prove()] == ["holds", "fails"]


def test_an_alloy_trace_is_evaluated_state_by_state():
    outcome = remo.Spec.read(SPECS / "alloy/lock.als").check()["served"]
    assert outcome.verdict == "fails" and outcome, "the file expects it to fail"
    assert [state.eval("Waiting") for state in outcome.states] == [
        state["Waiting"] for state in outcome.states
    ]
    assert outcome.states[outcome.loops_to].eval("always p not in Holding") is True
    model = remo.Spec.parse("one sig A { n: Int } run { A.n = -3 }").find().model
    assert model["n"] == {("A$0", -3)}


def test_a_picture_takes_a_view():
    outcome = remo.Spec.parse("type A = 1 type B = 1 rel f : A * B axiom some f").find()
    assert "f: B0" in outcome.draw(hide="B")._repr_svg_()
    assert "f: B0" not in outcome.draw(project=[])
    assert outcome.draw("dot")._repr_svg_() is None
    assert remo.Spec.parse("type A = 1 axiom no A").find()._repr_svg_() is None


def test_errors_have_their_places():
    with pytest.raises(remo.InputError) as raised:
        remo.Spec.parse("type A = 3\naxiom some B\naxiom some C", "s.remo")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.column) == ("s.remo", 2, 12)
    assert [one.line for one in error.diagnostics] == [2, 3]
    assert "axiom some C" in str(error)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"scopes": {}}, TypeError),
        ({"graph": [(1, 2)]}, TypeError),
        ({"max_memory": "1G"}, TypeError),
        ({"scope": {"A": -1}}, ValueError),
        ({"timeout": float("nan")}, ValueError),
        ({"scope": {"B": 1}}, remo.InputError),
        ({"engine": "fast"}, remo.InputError),
        ({"given": "no-such-file.json"}, remo.InputError),
    ],
)
def test_bad_options_are_refused(options, error):
    with pytest.raises(error):
        POSETS.find(**options)


def test_a_warning_about_the_spec_is_a_python_warning():
    with pytest.warns(remo.Note, match="empty"):
        spec = remo.Spec.parse("sig A {} sig B {} check { no A & B }")
    assert spec.warnings[0].line == 1


def test_a_limit_is_never_a_verdict():
    with pytest.warns(remo.Note, match="dearest line"), pytest.raises(remo.LimitError):
        POSETS.count(timeout=0.05, **ENDLESS)
    outcome = POSETS.find(timeout=0, **ENDLESS)
    assert outcome.verdict == "unknown"
    with pytest.raises(remo.LimitError):
        bool(outcome)


def becomes_idle():
    """Whether the process stops computing, as it does once the work has ended."""
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.002:
            return True
    return False


def test_an_enumeration_without_end_is_lazy_and_stops_when_dropped():
    assert len(list(itertools.islice(POSETS.enumerate(scope={"A": 12}), 5))) == 5
    assert becomes_idle()


def test_ctrl_c_ends_a_call_during_which_other_threads_run():
    # The timer's thread can only interrupt if the call has released the interpreter's lock.
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        POSETS.count(**ENDLESS)
    assert becomes_idle()
    assert POSETS.count().classes == 16
