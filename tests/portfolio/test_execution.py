import hashlib
import json
import os
import signal
import subprocess
import sys
import time
import zlib

import numpy
import projects
import psutil
import pytest
import scipy

import coverlife
from coverlife import InputError

COUNT = 120
CLIMATE = "month,temperature [degC]\n" + "".join(f"{month},{month + 5}\n" for month in range(1, 13))
BASE = projects.QUAY | {"exposure.temperature": None, "exposure.climate": "site.csv", "analysis.samples": 256}
COMMAND = [sys.executable, "-m", "coverlife", "batch", "base.toml", "members.csv", "-o", "results.csv"]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def members(count):
    lines = (f"M{n},{35 + n * 7 % 50},{1950 + n % 70},{'own.csv' * (n == 2)}\n" for n in range(count))
    return "id,member.cover [mm],built,exposure.climate\n" + "".join(lines)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "base.toml").write_text(projects.text(BASE))
    (tmp_path / "members.csv").write_text(members(12))
    for name in ("site.csv", "own.csv"):
        (tmp_path / name).write_text(CLIMATE)
    return tmp_path


def batch(folder, output="results.csv", changes=None, **options):
    project = coverlife.load(folder / "base.toml").set(changes or {})
    return coverlife.batch(project, folder / "members.csv", folder / output, **options)


def stop_half_way(folder):
    def stop(share):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        batch(folder, progress=stop)
    assert not (folder / "results.csv").exists()
    return folder / "results.csv.resume"


def assert_as_if_never_stopped(folder, result, **options):
    whole = batch(folder, "whole.csv", **options)
    assert (folder / "results.csv").read_bytes() == (folder / "whole.csv").read_bytes()
    assert result.to_dict()["summaries"] == whole.to_dict()["summaries"]
    assert not list(folder.glob("*.resume"))


def why_not_resumed(result):
    (notice,) = (notice for notice in result.notices if notice.code == "run-not-resumed")
    return notice.text


def test_a_stopped_run_resumes_and_a_comment_does_not_prevent_it(folder):
    stop_half_way(folder)
    (folder / "base.toml").write_text("# Checked.\n" + projects.text(BASE))
    result = batch(folder)
    assert 6 <= result.resumed < 12
    assert_as_if_never_stopped(folder, result)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "some_survive"),
    [
        (lambda data: data[:-1], True),
        (lambda data: data[:-200], True),
        (lambda data: data[:-200] + bytes(500), True),
        (lambda data: data[:-50] + data[-50:].replace(b",", b"1,", 1), True),
        (lambda data: data + data.splitlines(keepends=True)[-1], True),
        (lambda data: data[:30], False),
        (lambda data: b"", False),
    ],
    ids=["no line end", "torn", "zeros", "altered", "doubled", "torn heading", "empty"],
)
def test_a_damaged_record_is_run_again(folder, damage, some_survive):
    journal = stop_half_way(folder)
    journal.write_bytes(damage(journal.read_bytes()))
    result = batch(folder)
    assert bool(result.resumed) == some_survive
    assert_as_if_never_stopped(folder, result)


def test_members_finished_out_of_order_leave_gaps_that_are_filled(folder):
    journal = stop_half_way(folder)
    lines = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join([lines[0], lines[3], lines[1]]))
    assert_as_if_never_stopped(folder, batch(folder))


def test_records_added_after_a_torn_one_are_kept(folder):
    journal = stop_half_way(folder)
    journal.write_bytes(journal.read_bytes()[:-200])
    stop_half_way(folder)
    assert batch(folder).resumed >= 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "edit", "options", "named"),
    [
        ("base.toml", ("100 years", "90 years"), {}, "the project had"),
        ("members.csv", ("M0,35", "M0,36"), {}, "the members table"),
        ("site.csv", ("1,6", "1,7"), {}, "a file that"),
        ("own.csv", ("1,6", "1,7"), {}, "a file that"),
        ("own.csv", ("", ""), {"changes": {"member.cover.sd": "4 mm"}}, "the options"),
        ("own.csv", ("", ""), {"seed": 2}, "the options"),
        ("own.csv", ("", ""), {"columns": {"built": "none"}}, "the reading of its columns"),
    ],
)
def test_changed_inputs_are_noticed(folder, file, edit, options, named):
    stop_half_way(folder)
    (folder / file).write_text((folder / file).read_text().replace(*edit))
    result = batch(folder, **options)
    assert result.resumed == 0 and named in why_not_resumed(result)
    assert_as_if_never_stopped(folder, result, **options)


def test_another_version_is_noticed(folder, monkeypatch):
    stop_half_way(folder)
    monkeypatch.setattr("coverlife.portfolio.journal.__version__", "99")
    result = batch(folder)
    assert result.resumed == 0 and "version of coverlife" in why_not_resumed(result)


def journal_line(record):
    text = json.dumps(record).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def test_a_journal_of_the_last_release_is_not_mixed_in(folder):
    """It has the same version number, but verdicts that have since been corrected, and notices without codes."""
    journal = stop_half_way(folder)
    figures = (
        "service_life probability beta meets_target median deterministic target design_life horizon origin"
    )
    figures += " life_to_rank risk_to_rank"
    outcome = "start stop findings forecast seconds effective"
    parts = ["0.1.0", numpy.__version__, scipy.__version__, tuple(figures.split()), tuple(outcome.split())]
    heading = json.loads(journal.read_bytes().splitlines()[0][9:])
    version = hashlib.sha256("".join(map(repr, parts)).encode()).hexdigest()
    heading |= {
        "the version of coverlife, NumPy or SciPy": version,
        "the members table": "digested otherwise",
    }
    finding = [0, 0, 0, [146.0, *[1.0] * 11], "ok", [{"severity": "grave", "keys": [], "text": "No code."}]]
    journal.write_bytes(journal_line(heading) + journal_line([0, 1, [finding], [], 0.1, []]))
    result = batch(folder)
    assert result.resumed == 0 and "since the version of coverlife, NumPy or SciPy had" in why_not_resumed(
        result
    )
    assert_as_if_never_stopped(folder, result)


def test_a_second_run_at_the_same_time_is_refused_and_does_no_harm(folder):
    def intrude(share):
        with pytest.raises(InputError, match="Another run"):
            batch(folder, seed=2)

    assert_as_if_never_stopped(folder, batch(folder, progress=intrude))


def test_the_work_survives_results_that_cannot_be_written(folder):
    with pytest.raises(InputError, match="folder"):
        batch(folder, progress=lambda share: (folder / "results.csv").mkdir(exist_ok=True))
    (folder / "results.csv").rmdir()
    assert batch(folder).resumed == 12


def wait_until(condition):
    deadline = time.monotonic() + 120  # only so that a fault cannot hang the suite
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_the_command_resumes_after_a_signal_and_leaves_no_worker(folder, stop, status):
    (folder / "members.csv").write_text(members(COUNT))
    journal = folder / "results.csv.resume"
    with subprocess.Popen(
        [*COMMAND, "--workers", "2", "--samples", "32768"],
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A suite that runs in the background would pass on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 2)
            workers = psutil.Process(command.pid).children()
            os.killpg(command.pid, getattr(signal, stop))  # as a terminal does
            said = command.communicate(timeout=120)[1]
        finally:
            command.kill()
    assert (command.returncode, len(workers)) == (status, 2)
    assert "Traceback" not in said and ("resumes" in said) == (stop == "SIGINT")
    wait_until(lambda: all(map(has_ended, workers)))
    assert not (folder / "results.csv").exists()
    assert journal.exists()

    def stop_at_once(share):  # other tests carry on to the end
        assert 0 < share < 1
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        batch(folder, samples=32768, progress=stop_at_once)


def own_workers():
    children = (child for child in psutil.Process().children() if not has_ended(child))
    return [child for child in children if "coverlife.portfolio.worker" in child.cmdline()]


@pytest.mark.slow
def test_a_worker_that_dies_is_replaced(folder):
    (folder / "members.csv").write_text(members(16))
    killed = []

    def kill_the_workers_once(share):
        if share and not killed:
            killed.extend(own_workers())
            for worker in killed:
                worker.kill()

    result = batch(folder, workers=2, progress=kill_the_workers_once)
    assert len(killed) == 2 and not own_workers()
    assert_as_if_never_stopped(folder, result)


def test_workers_that_cannot_start_end_the_run_with_a_message(folder, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(folder / "no python"))
    with pytest.raises(InputError, match="stopped 3 times"):
        batch(folder, workers=2)
    assert not list(folder.glob("results*"))


@pytest.mark.slow
def test_a_script_without_a_main_guard_runs_once(folder):
    (folder / "script.py").write_text(
        "import coverlife\nprint('start')\n"
        "print(coverlife.batch(coverlife.load('base.toml'), 'members.csv', workers=2).members)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["start", "12"], "")
