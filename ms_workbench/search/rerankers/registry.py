"""The rerankers and the coarse filters, by the names that the command line takes."""

from ms_workbench.search.descriptors.published.dtw import Dtw
from ms_workbench.search.rerankers.base import CoarseFilter, Reranker
from ms_workbench.search.rerankers.comprehensive import Comprehensive
from ms_workbench.search.rerankers.contour import Contour
from ms_workbench.search.rerankers.filters.embedding import EmbeddingFilter
from ms_workbench.search.rerankers.filters.profile import ProfileFilter
from ms_workbench.search.rerankers.graph import BlockGraph, WholeGraph
from ms_workbench.search.rerankers.shape_context import ShapeContext
from ms_workbench.search.rerankers.topological import Topological

RERANKERS: dict[str, Reranker] = {
    "dtw": Dtw(),
    "contour": Contour(),
    "shape-context": ShapeContext(),
    "graph": BlockGraph(),
    "graph-whole": WholeGraph(),
    "comprehensive": Comprehensive(),
    "topological": Topological(),
}
FILTERS: dict[str, CoarseFilter] = {"profiles": ProfileFilter(), "embedding": EmbeddingFilter()}
