import pytest

from tests.formats.specimens import Bench


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    with bench.project:
        yield bench
