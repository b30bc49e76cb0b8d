import numba
import pytest
from numba.core import caching

from ms_workbench.imaging.compiled import compiled


@pytest.mark.parametrize("has_user_folder", [True, False])
def test_a_loop_runs_where_numba_finds_no_folder_to_cache_in(
    user_folder, monkeypatch, has_user_folder
):
    def ensure_cache_path(locator):
        if not (has_user_folder and locator.get_cache_path().startswith(str(user_folder))):
            raise PermissionError
        original(locator)

    original = caching._CacheLocator.ensure_cache_path
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", ensure_cache_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    @compiled
    def doubled(number):
        return 2 * number

    assert doubled(21) == 42
    assert any(user_folder.rglob("*.nbc")) == has_user_folder
