"""The mechanism that decides what a changed setting recomputes."""

import os
import warnings
from collections import Counter
from pathlib import Path

import pytest
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st

from topohotspots.core.support.errors import TopoHotspotsError, TopoHotspotsWarning, warn
from topohotspots.jobs.framework.settings import File, Flag, Integer, Settings, Texts
from topohotspots.jobs.framework.steps import Analysis, Input, step, value_step

CALLS = Counter()


class SumSettings(Settings):
    shift = Integer(0).about("Added to each.")
    factor = Integer(1, minimum=0).about("Multiplies the total.")
    scaled = Flag(False).about("Whether the factor counts.")
    notes = Texts().about("Given as warnings.")
    file = File("txt", "Text").about("Read whole.")


class Sums(Analysis[SumSettings]):
    numbers = Input()

    @step
    def total(self):
        CALLS["total"] += 1
        for note in self.settings.notes or ():
            warn(note)
        return sum(number + self.settings.shift for number in self.numbers)

    @value_step
    def is_odd(self):
        return self.total % 2 == 1

    @step
    def word(self):
        CALLS["word"] += 1
        return "odd" if self.is_odd else "even"

    @step
    def answer(self):
        CALLS["answer"] += 1
        return self.total * (self.settings.factor if self.settings.scaled else 1)

    @step
    def text(self):
        CALLS["text"] += 1
        self.read(Path(self.settings.file))
        return Path(self.settings.file).read_text()


@pytest.fixture
def job():
    CALLS.clear()
    return Sums().connect(numbers=[1, 2])


def test_nothing_is_computed_until_it_is_asked_for_and_then_once(job):
    assert CALLS == {}
    assert job.answer == job.answer == job.total == 3
    assert CALLS == {"total": 1, "answer": 1}


def test_a_change_recomputes_only_the_steps_that_read_it(job):
    assert job.answer == job.with_settings(factor=5).answer == job.with_settings(shift=0).answer
    assert CALLS == {"total": 1, "answer": 1}
    assert job.with_settings(factor=5, scaled=True).answer == 15
    assert job.answer == 3
    assert CALLS == {"total": 1, "answer": 2}


def test_a_value_that_comes_out_equal_spares_the_steps_after_it(job):
    assert job.word == job.with_settings(shift=4).word == "odd"
    assert CALLS == {"total": 2, "word": 1}


def test_an_input_counts_as_the_same_only_with_the_same_version(job):
    assert job.connect(7, numbers=[1]).total == job.connect(7, numbers=[5]).total == 1
    assert job.connect(8, numbers=[5]).total == 5
    assert job.connect(numbers=[6]).total == 6


def test_a_step_follows_the_file_that_it_read(job, tmp_path):
    (file := tmp_path / "a.txt").write_text("one")
    job.update({"file": file})
    assert job.text == job.text == "one"
    file.write_text("two")
    os.utime(file, (1, 1))
    assert (job.text, CALLS["text"]) == ("two", 2)


def test_a_warning_comes_once_for_each_analysis_that_uses_its_result(job):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TopoHotspotsWarning)
        first = job.with_settings(notes="Mind this.")
        assert (first.answer, first.word, first.with_settings(factor=2).answer) == (3, "odd", 3)
    assert [str(warning.message) for warning in caught] == ["Mind this."] * 2
    assert CALLS["total"] == 1


def test_a_failure_is_not_kept_and_spoils_nothing(job):
    job.update({"scaled": True, "factor": -1})
    for _ in range(2):
        with pytest.raises(TopoHotspotsError, match="factor must be a whole number of at least 0"):
            _ = job.answer
    job.update({"factor": 2})
    assert (job.answer, CALLS["total"]) == (6, 1)


def test_a_list_that_is_edited_later_changes_no_setting(job):
    job.update({"notes": (notes := ["a"])})
    notes.append("b")
    assert job.settings.notes == ("a",)


CHANGES = st.fixed_dictionaries(
    {}, optional={"shift": st.integers(0, 3), "factor": st.integers(0, 3), "scaled": st.booleans()}
)


@examples(200)
@given(st.lists(st.tuples(CHANGES, st.sampled_from(["total", "word", "answer"]), st.booleans())))
def test_any_run_of_changes_gives_what_a_new_analysis_gives(changes):
    job, settings = Sums().connect(numbers=[1, 2, 4]), {}
    for change, name, in_place in changes:
        job = job if in_place else job.with_settings(**change)
        job.update(change)
        settings |= change
        assert getattr(job, name) == getattr(Sums(**settings).connect(numbers=[1, 2, 4]), name)
