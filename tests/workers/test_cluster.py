"""Dask clusters of real processes, all on loopback."""

import json
import random
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import distributed
import psutil
import pytest
from distributed import Client, LocalCluster

import codec
from codec._cli.common.scheduler import open_executor
from codec._cli.main import main
from codec._workers import cluster as cluster_module
from codec._workers import health as roster

SEGMENT = 1 << 16
SETTINGS = {"level": 1, "segment_size": SEGMENT}
# Two segments are equal, which tempts Dask to treat their tasks as one.
DATA = bytes(2 * SEGMENT) + bytes(random.Random(1).choices(b"acgt \n", k=6 * SEGMENT + 5))


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy machine may take longer to connect than a user would wait."""
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 120)


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as started:
        yield started


@pytest.fixture
def client(cluster):
    with Client(cluster, set_as_default=False) as connected:
        connected.wait_for_workers(2, timeout=60)
        yield connected


@pytest.fixture
def lone_scheduler(tmp_path):
    """The address and process of a scheduler without workers, so that jobs stay pending."""
    card = tmp_path / "scheduler.json"
    flags = ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    process = psutil.Popen(
        [sys.executable, "-m", "distributed.cli.dask_scheduler", *flags, "--scheduler-file", card],
        stderr=subprocess.DEVNULL,
    )
    try:
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("\n}"))
        yield json.loads(card.read_text())["address"], process
    finally:
        if process.poll() is None:
            process.kill()
        process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("pure", [False, True])
def test_the_library_gives_the_local_bytes(client, pure):
    executor = client.get_executor(pure=pure)
    frame = codec.compress(DATA, **SETTINGS, executor=executor)
    assert frame == codec.compress(DATA, **SETTINGS, threads=1)
    assert codec.decompress(frame, executor=executor) == DATA


def test_a_trained_model_travels_with_its_jobs(client):
    model = codec.Model("mix:level=1,memory=2M", symbols="bytes")
    model.update(DATA[-2000:])
    executor, data = client.get_executor(pure=False), DATA[-SEGMENT - 100 :]
    frame = codec.compress(data, prime=model, segment_size=SEGMENT, executor=executor)
    assert frame == codec.compress(data, prime=model, segment_size=SEGMENT)
    assert codec.decompress(frame, prime=model, executor=executor) == data


def test_what_tasks_print_stays_out_of_the_data(cluster, capsys):
    with open_executor(cluster.scheduler_address) as executor:
        executor.submit(distributed.print, "noise").result()
        executor.submit(time.sleep, 0.2).result()
    assert "noise" not in capsys.readouterr().out


def test_a_client_in_place_of_its_executor_is_explained(client):
    with pytest.raises(TypeError, match="get_executor"):
        codec.compress(DATA, executor=client)


def test_the_command_gives_the_local_bytes(cluster, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # The workers started elsewhere, and cannot see these names.
    (tmp_path / "data").write_bytes(DATA)
    remote, before = ["--scheduler", cluster.scheduler_address], cluster.scheduler.n_tasks
    assert main(["compress", "-1", f"--segment-size={SEGMENT}", "data", *remote]) == 0
    assert (tmp_path / "data.sgc").read_bytes() == codec.compress(DATA, **SETTINGS)
    assert main(["decompress", "data.sgc", "-o", "back", *remote]) == 0
    assert (tmp_path / "back").read_bytes() == DATA
    assert cluster.scheduler.n_tasks - before >= 2 * (len(DATA) // SEGMENT)


def test_entropy_gives_the_local_figures(cluster, client, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one").write_bytes(DATA[-3000:])
    (tmp_path / "two").write_bytes(DATA[-5000:])
    words = ["entropy", "one", "two", "-m", "ctw", "-m", "lz78", "--json"]
    assert main(words) == 0
    local, before = json.loads(capsys.readouterr().out), cluster.scheduler.n_tasks
    assert main([*words, "--scheduler", cluster.scheduler_address]) == 0
    assert json.loads(capsys.readouterr().out) == local
    assert cluster.scheduler.n_tasks - before >= 2


def test_a_worker_killed_in_mid_run_changes_nothing(cluster, client):
    address, pid = min(client.run(lambda: psutil.Process().pid).items())
    victim = psutil.Process(pid)
    with open_executor(cluster.scheduler_address) as executor, ThreadPoolExecutor(1) as caller:
        victim.suspend()  # So that it surely dies with a job in hand.
        try:
            frame = caller.submit(codec.compress, DATA, **SETTINGS, executor=executor)
            wait_until(lambda: cluster.scheduler.workers[address].processing)
        finally:
            victim.kill()
        assert frame.result(timeout=120) == codec.compress(DATA, **SETTINGS)
    wait_until(lambda: address not in cluster.scheduler.workers)  # So that later tests wait anew.


def test_a_frozen_worker_is_passed_over(cluster, client, monkeypatch):
    monkeypatch.setattr(roster, "FROZEN_SECONDS", 2)
    victim = psutil.Process(min(client.run(lambda: psutil.Process().pid).values()))
    with open_executor(cluster.scheduler_address) as executor:
        victim.suspend()
        try:
            frame = codec.compress(DATA, **SETTINGS, executor=executor)
        finally:
            victim.resume()
    assert frame == codec.compress(DATA, **SETTINGS)


def test_a_late_worker_of_another_release_gets_no_work(lone_scheduler):
    address, _ = lone_scheduler
    script = (
        "import codec, distributed.cli.dask_worker as worker;"
        "codec.__version__ = '0.0'; worker.main()"
    )
    flags = ["--host=127.0.0.1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with warnings.catch_warnings(), open_executor(address) as executor:
        warnings.simplefilter("ignore")
        job = executor.submit(abs, -1)
        words = [sys.executable, "-c", script, address, *flags]
        with subprocess.Popen(words, stderr=subprocess.DEVNULL) as worker:
            try:
                with pytest.raises(OSError, match=r"worker tcp://127.0.0.1:\d+ has codec 0.0"):
                    job.result(timeout=120)
            finally:
                worker.kill()


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ([ImportError(), distributed.__version__], "it has no working codec"),
        ([codec.__version__, "1.0"], "it has Dask 1.0"),
    ],
)
def test_what_a_machine_lacks_is_named(answers, words):
    assert words in str(roster.version_mismatch("it", answers))


def test_tls_without_settings_is_explained(cluster):
    address = cluster.scheduler_address.replace("tcp:", "tls:")
    with pytest.raises(OSError, match="certificates"), open_executor(address):
        pass


def test_another_release_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(roster, "VERSION", "0.0")
    with pytest.raises(OSError, match="needs codec 0"), open_executor(cluster.scheduler_address):
        pass


def test_a_scheduler_that_stops_is_reported(lone_scheduler, tmp_path, monkeypatch, capsys):
    address, scheduler = lone_scheduler
    (tmp_path / "data").write_bytes(DATA)
    words = ["compress", str(tmp_path / "data"), "--scheduler", address]
    script = (
        "import sys; from codec._cli import main; from codec._workers import cluster;"
        "cluster.CONNECT_SECONDS = 120; sys.exit(main.main())"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, *words], stderr=subprocess.PIPE, text=True
    ) as command:
        waiting = command.stderr.readline()
        scheduler.kill()
        (complaint,) = command.communicate(timeout=60)[1].splitlines()
    assert "waiting for a worker" in waiting
    assert f"scheduler at {address} has stopped" in complaint
    assert command.returncode == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "scheduler.json"]

    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.2)
    assert main(words) == 1
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err


def test_a_scheduler_that_freezes_is_given_up(lone_scheduler, monkeypatch):
    address, scheduler = lone_scheduler
    with open_executor(address) as executor:
        monkeypatch.setattr(cluster_module, "SILENCE_SECONDS", 0.2)
        scheduler.suspend()
        with pytest.raises(ConnectionError, match="stopped answering"):
            codec.compress(DATA, **SETTINGS, executor=executor)


def test_the_library_says_why_dask_cancelled_a_job(lone_scheduler):
    address, scheduler = lone_scheduler
    with Client(address, set_as_default=False) as client, ThreadPoolExecutor(1) as caller:
        frame = caller.submit(codec.compress, DATA, **SETTINGS, executor=client.get_executor())
        wait_until(lambda: len(client.futures) >= 2)
        scheduler.kill()
        with pytest.raises(ConnectionError, match="scheduler"):
            frame.result(timeout=60)
        with pytest.raises(ConnectionError, match="scheduler"):
            codec.compress(DATA, executor=client.get_executor())


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "ftp://127.0.0.1:1"])
def test_a_malformed_address_is_explained(address):
    with pytest.raises(ValueError, match="tcp://HOST"), open_executor(address):
        pass
