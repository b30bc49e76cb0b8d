from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.engine import SearchEngine


def cached_engine(project):
    """On the index as it was last written."""
    return SearchEngine(project, DEFAULT, {DEFAULT: IndexManager(project).read()})
