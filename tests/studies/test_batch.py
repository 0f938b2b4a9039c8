import tracemalloc

import numpy as np
import pandas as pd
import pytest

from coupling import batch as batches
from coupling.batch import Batch
from coupling.journal import decode, encode
from coupling.versions import code_hash, installed
from scenarios.errors import NoPlanError
from scenarios.job import Clock
from tests.studies import runs

SQUARES = [(number, number * number) for number in range(40)]


def squares(out, stop=None, study="a", count=40):
    with Batch(out=out, study=study) as batch:
        return list(batch.map(runs.press_ctrl_c_at, stop, range(count), Clock(), series=1)), batch


def test_a_small_job_stays_in_this_process():
    with Batch(jobs=8) as batch:
        assert list(batch.map(runs.square, 0, range(40), Clock(), series=1)) == SQUARES
        assert batch.workers is None


def test_a_killed_worker_loses_nothing_and_errors_reach_the_caller(tmp_path):
    with Batch(jobs=2) as batch:
        marker = tmp_path / "died"
        assert list(batch.map(runs.die_once_at_five, marker, range(8), Clock(), series=1, seconds=9)) == SQUARES[:8]
        assert marker.exists()
        with pytest.raises(NoPlanError, match="nothing for 7"):
            list(batch.map(runs.fail, None, [7], Clock(), series=2))


def test_an_interrupted_study_resumes_and_then_leaves_no_journal(tmp_path):
    done, batch = squares(tmp_path, stop=25)
    batch.finished()
    assert done == SQUARES[:25] and not batch.complete
    done, batch = squares(tmp_path)
    assert (done, batch.resumed) == (SQUARES, 25)
    batch.finished()
    assert not list(tmp_path.iterdir())


def test_a_changed_input_starts_afresh(tmp_path):
    squares(tmp_path, stop=25)
    assert squares(tmp_path, study="b")[1].resumed == 0


def test_fewer_items_than_the_journal_holds_give_only_those(tmp_path):
    squares(tmp_path)
    assert squares(tmp_path, count=5)[0] == SQUARES[:5]


@pytest.mark.parametrize("damage", [lambda text: text[:-3], lambda text: text.replace(b",16,", b",17,")])
def test_a_torn_or_damaged_line_is_run_again(tmp_path, damage):
    journal = squares(tmp_path, stop=25)[1].journal.path
    journal.write_bytes(damage(journal.read_bytes()))
    done, batch = squares(tmp_path)
    assert done == SQUARES and 0 < batch.resumed < 25
    assert squares(tmp_path)[1].resumed == 40


def test_numbers_arrays_and_tables_come_back_exactly():
    table = pd.DataFrame({"name": ["a\n\tb", None], "day": [1, 2], "tonnes": [0.1 + 0.2, np.nan]})
    table["point"] = pd.array([None, 3], "Int64")
    number, array, back = decode(encode([np.float64(1 / 3), np.eye(2, 3, dtype="f4").T, table]))
    assert number == 1 / 3 and array.dtype == "f4" and (array == np.eye(3, 2)).all()
    pd.testing.assert_frame_equal(back, table, check_exact=True)


def test_memory_does_not_grow_with_the_number_of_runs(tmp_path):
    def peak(count):
        tracemalloc.start()
        with Batch(out=tmp_path, study=count) as batch:
            assert sum(1 for _ in batch.map(runs.square, 0, range(count), Clock(), series=1)) == count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(100_000) < 2_000_000  # the results alone would take 3.6 MB


def test_a_time_limit_is_shared_among_the_runs():
    with Batch() as batch:
        allowed = dict(batch.map(runs.seconds_allowed, None, range(4), Clock(4000), series=1, share_time=True))
    assert list(allowed.values()) == pytest.approx([1000, 4000 / 3, 2000, 4000], rel=0.05)


@pytest.mark.parametrize("solver", ["highspy", "pyscipopt"])
def test_another_version_of_a_solver_starts_afresh(tmp_path, monkeypatch, solver):
    squares(tmp_path, stop=25)
    monkeypatch.setattr(
        batches, "installed", lambda names: installed(names) | dict.fromkeys({solver} & set(names), "99")
    )
    assert squares(tmp_path)[1].resumed == 0


def test_line_ends_do_not_make_another_version_but_a_changed_line_does(tmp_path):
    sources = {"unix": b"a = 1\nb = 2\n", "windows": b"a = 1\r\nb = 2\r\n", "changed": b"a = 1\nb = 3\n"}
    for name, source in sources.items():
        (tmp_path / name / "opt").mkdir(parents=True)
        (tmp_path / name / "opt" / "model.py").write_bytes(source)
    assert code_hash(tmp_path / "unix") == code_hash(tmp_path / "windows") != code_hash(tmp_path / "changed")
