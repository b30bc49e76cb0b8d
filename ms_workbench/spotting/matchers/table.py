"""The matchers and the coarse filters, by the names that the command line takes."""

from ms_workbench.spotting.matcher import CoarseFilter, Matcher
from ms_workbench.spotting.matchers.comprehensive import Comprehensive
from ms_workbench.spotting.matchers.contour import Contour
from ms_workbench.spotting.matchers.embedding_filter import EmbeddingFilter
from ms_workbench.spotting.matchers.graph import BlockGraph, WholeGraph
from ms_workbench.spotting.matchers.profile_filter import ProfileFilter
from ms_workbench.spotting.matchers.shape_context import ShapeContext
from ms_workbench.spotting.matchers.topological import Topological
from ms_workbench.spotting.published.dtw import Dtw

MATCHERS: dict[str, Matcher] = {
    "dtw": Dtw(),
    "contour": Contour(),
    "shape-context": ShapeContext(),
    "graph": BlockGraph(),
    "graph-whole": WholeGraph(),
    "comprehensive": Comprehensive(),
    "topological": Topological(),
}
FILTERS: dict[str, CoarseFilter] = {"profiles": ProfileFilter(), "embedding": EmbeddingFilter()}
