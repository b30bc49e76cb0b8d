import PIL.Image

from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Query, Spot
from ms_workbench.sample.pages import render_page
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.project import Project
from tests.search.engines import cached_engine


def test_a_white_on_black_microfilm_gives_the_layout_and_hits_of_its_positive(tmp_path):
    image = render_page(0)[0][:700]
    PIL.Image.fromarray(image).save(tmp_path / "positive.png")
    PIL.Image.fromarray(255 - image).save(tmp_path / "negative.png")
    with Project(tmp_path / "project", create=True) as project:
        import_sources(project, [tmp_path], Job())
        analyse(project, Job())
        IndexManager(project).update(Job())
        positive, negative = (
            [w.box for w in project.page(n).words] for n in ("positive", "negative")
        )
        assert len(positive) > 30
        assert negative == positive
        box = max(positive, key=lambda box: box.width)
        hits = cached_engine(project).search(Query(example=Spot("positive", box)), 2).hits
        assert hits[1].spot == Spot("negative", box)
