"""Work on pages goes on past a bad page or a lost worker, here and on a real Dask cluster."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ms_workbench.cli import main
from ms_workbench.jobs.job import Job
from ms_workbench.jobs.workers import LocalWorkers
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.project import Project
from tests.scribes import add_scan, leaf


def test_a_page_that_kills_its_worker_or_fails_is_skipped_alone(user_folder):
    tasks = {name: partial(str.upper, name) for name in "abcdef"}
    tasks |= {"b": partial(os._exit, 1), "e": partial(int, "e")}
    with closing(LocalWorkers()) as workers:
        job = Job(workers)
        assert dict(job.map_pages("Page", tasks, tasks.get)) == {n: n.upper() for n in "acdf"}
    lost, failed = sorted(job.problems)
    assert lost.startswith("Page b stopped its worker") and failed.startswith("Page e failed")
    assert "invalid literal" in (user_folder / "errors.log").read_text()


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler on the loopback, and its two workers' processes."""
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(**options) as scheduler:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard"]
        command += ["--local-directory", tmp_path]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(scheduler, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
            yield address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def outlines(folder):
    with Project(folder) as project:
        pages = [project.page(entry.name) for entry in project.entries()]
        return [[part.boundary for part in page.elements] for page in pages], IndexManager(
            project
        ).read()


def test_a_cluster_that_loses_a_worker_gives_the_pages_and_index_of_a_local_run(
    cluster, command, tmp_path, monkeypatch
):
    address, workers = cluster
    near, far = tmp_path / "near", tmp_path / "far"
    with Project(near, create=True) as project:
        for image, page in map(leaf, range(5)):
            add_scan(project, image[:420], replace(page, height=420, regions=(), analysed=False))
    shutil.copytree(near, far)
    monkeypatch.setattr(main, "_show_progress", lambda _, done, __: done and workers[0].kill())
    for step in ("analyse", "index"):
        assert command(step, far, "--scheduler", address)[0] == 0
        assert workers[0].poll() is not None
        assert command(step, near)[0] == 0
    (pages, index), (far_pages, far_index) = outlines(near), outlines(far)
    assert pages == far_pages and all(len(page) > 20 for page in pages)
    assert list(index.pages) == list(far_index.pages) and len(index.pages) == 5
    own, theirs = (
        np.vstack([s.described for s in i.contents.pages.values()]) for i in (index, far_index)
    )
    assert np.allclose(own @ own.T, theirs @ theirs.T, atol=0.02)


def test_an_address_that_is_none_is_refused(project, command):
    pytest.importorskip("distributed")
    status, _, errors = command("index", project.folder, "--scheduler", "nonsense://")
    assert status == 1 and "No Dask scheduler answers at nonsense://" in errors


def test_workers_of_a_script_that_imports_numpy_use_one_thread_each(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import numpy, threadpoolctl\n"
        "from ms_workbench.jobs.workers import LocalWorkers\n"
        "if __name__ == '__main__':\n"
        "    pools = LocalWorkers().submit(threadpoolctl.threadpool_info).result()\n"
        "    print({pool['num_threads'] for pool in pools} | {1})\n"
    )
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, script], env=environment).strip() == b"{1}"
