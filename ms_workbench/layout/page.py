"""Adds to a page whatever layout it lacks, and leaves imported and person-made work as it is."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from ms_workbench.errors import EditError, InputError
from ms_workbench.imaging.pixels import Image, crop
from ms_workbench.layout.baselines.fitting import baseline_within
from ms_workbench.layout.baselines.lines import (
    baseline_inside,
    confined,
    fit_lines,
    frame_of,
    words_within,
)
from ms_workbench.layout.baselines.outlines import clipped
from ms_workbench.layout.line_finders import (
    FINDERS,
    UNTAUGHT,
    AnalysisOptions,
    PageSurvey,
    TaughtModels,
)
from ms_workbench.layout.marking import with_ruling_and_classes
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.regions.blocks import find_blocks, with_lines, with_regions
from ms_workbench.layout.regions.classification import CellClasses
from ms_workbench.layout.regions.region_assignment import FREE, assign_to_regions
from ms_workbench.layout.script_size import measure_script
from ms_workbench.model.geometry import Points, as_points, direction, length, polygon
from ms_workbench.model.page import Line, Origin, Page, ProfileBox, Region, Status, is_automatic
from ms_workbench.recognition.page_reader import PageReader

_USUAL = AnalysisOptions()


def analyse_page(
    image: Image,
    page: Page,
    options: AnalysisOptions = _USUAL,
    taught: TaughtModels = UNTAUGHT,
    *,
    afresh: bool = False,
    reader: PageReader | None = None,
) -> Page:
    """`afresh` first drops what is automatic. Without a `reader`, the shipped recogniser reads."""
    if page.status is Status.DONE:
        return page
    check_size(image, page)
    reader = reader or PageReader.of(image)
    wordless = {line.id for line in page.lines if _needs_words(line, afresh)}
    if afresh:
        parents = {region.parent for region in page.regions}
        kept = (r for r in page.regions if not is_automatic(r) or r.id in parents)
        page = replace(
            page,
            regions=tuple(map(_without_automatic, kept)),
            profile_boxes=tuple(b for b in page.profile_boxes if not is_automatic(b)),
            ruling=tuple(line for line in page.ruling if not is_automatic(line)),
        )
    texts = [region for region in page.regions if region.kind == "TextRegion"]
    # A few lines drawn before analysis got here are no sign that the page has been laid out.
    laid_out = any(line.origin is not Origin.PERSON for line in page.lines)
    laid_out |= any(region.origin is Origin.IMPORTED for region in texts)
    if afresh or not laid_out:
        searched = {FREE, *(region.id for region in texts)}
    else:
        searched = {region.id for region in texts if not region.lines}

    script = measure_script(image)
    survey = PageSurvey.of(NormalizedPage.of(image, script), image, page, taught)
    regions = tuple(_with_baselines(region, page, survey) for region in page.regions)
    page, cell_classes = replace(page, regions=regions), _classing(survey, image, searched)
    if cell_classes and FREE in searched:
        # Before the lines are found, so that they stop short of an initial.
        page = cell_classes.with_pictures(page)
    page = _completed(page, survey, reader, options, searched, wordless, cell_classes)
    return replace(
        with_ruling_and_classes(page, survey.normalized, survey.marks.writing),
        profile_boxes=page.profile_boxes or _profile_boxes(page, survey),
        skew=script.skew if afresh or not page.skew else page.skew,
        analysed=True,
    )


def analyse_region(
    image: Image,
    page: Page,
    region_id: str,
    options: AnalysisOptions = _USUAL,
    taught: TaughtModels = UNTAUGHT,
    reader: PageReader | None = None,
) -> Page:
    """Find one region's lines and words again, at the size and skew of its own writing."""
    check_size(image, page)
    reader = reader or PageReader.of(image)
    region = next((region for region in page.regions if region.id == region_id), None)
    if region is None:
        raise EditError(f"Page {page.name} no longer has that region.")
    wordless = {line.id for line in region.lines if _needs_words(line, afresh=True)}
    script = measure_script(crop(image, region.box))
    normalized = NormalizedPage.of(
        image, script, region.box.grown(script.pitch, script.pitch).corners
    )
    survey = PageSurvey.of(normalized, image, page, taught)
    kept = _with_baselines(_without_automatic(region), page, survey)
    regions = tuple(kept if other is region else other for other in page.regions)
    return _completed(
        replace(page, regions=regions), survey, reader, options, {region_id}, wordless
    )


def _classing(survey: PageSurvey, image: Image, searched: Collection[str]) -> CellClasses | None:
    model = survey.taught.classes
    return CellClasses.of(survey.normalized, image, model) if model and searched else None


def check_size(image: Image, page: Page) -> None:
    if image.shape[:2] != (page.height, page.width):
        raise InputError(
            f"The image of page {page.name} is now {image.shape[1]} x {image.shape[0]} pixels, "
            f"but was {page.width} x {page.height} when it was imported."
        )


def _needs_words(line: Line, afresh: bool) -> bool:
    return not line.words or (afresh and any(map(is_automatic, line.words)))


def _without_automatic(region: Region) -> Region:
    lines = (
        replace(line, words=tuple(word for word in line.words if not is_automatic(word)))
        for line in region.lines
        if not is_automatic(line)
    )
    return replace(region, lines=tuple(lines))


def _completed(
    page: Page,
    survey: PageSurvey,
    reader: PageReader,
    options: AnalysisOptions,
    searched: Collection[str],
    wordless: Collection[str],
    cell_classes: CellClasses | None = None,
) -> Page:
    """Find lines in the `searched` regions, and words for them and for the `wordless` lines."""
    frame, normalized, backwards = frame_of(page), survey.normalized, options.right_to_left
    baselines = FINDERS[options.lines](survey) if searched else []
    limits = {r.id: clipped(polygon(r.boundary), frame) for r in page.regions} | {FREE: frame}
    found = [
        (region_id, limit, baseline)
        for region_id, stretch in assign_to_regions(baselines, page, normalized, searched)
        if (limit := limits[region_id]) and (baseline := baseline_inside(stretch, limit))
    ]
    known = {line.id: line for line in page.lines}
    usable = [line for line in known.values() if length(line.baseline) > 0]
    lacking = [line for line in usable if line.id in wordless]
    fitted = fit_lines(
        normalized,
        survey.marks.strokes,
        reader,
        lacking + [Line(boundary=(), baseline=baseline) for *_, baseline in found],
        [line for line in usable if line.id not in wordless],
        [frame] * len(lacking) + [limit for _, limit, _ in found],
    )
    for line, fit in zip(lacking, fitted, strict=False):
        known[line.id] = _with_words(line, fit, frame)
    new: dict[str, list[Line]] = {region_id: [] for region_id in limits}
    for (region_id, limit, _), fit in zip(found, fitted[len(lacking) :], strict=True):
        if (inside := confined(fit, limit)) and inside.words:
            words = inside.words[:: -1 if backwards else 1]
            line = replace(inside, words=words, right_to_left=backwards)
            new[region_id].append(cell_classes.with_noise(line) if cell_classes else line)
    regions = [
        with_lines(
            replace(r, lines=tuple(known[line.id] for line in r.lines)), new[r.id], normalized
        )
        for r in page.regions
    ]
    blocks = find_blocks(new[FREE], normalized, frame)
    blocks = cell_classes.typed(blocks, frame) if cell_classes else blocks
    return replace(page, regions=with_regions(regions, blocks, normalized))


def _with_baselines(region: Region, page: Page, survey: PageSurvey) -> Region:
    lines = (_with_baseline(line, survey, frame_of(page)) for line in region.lines)
    return replace(region, lines=tuple(lines))


def _with_baseline(line: Line, survey: PageSurvey, frame: shapely.Polygon) -> Line:
    if line.baseline or not (outline := clipped(polygon(line.boundary), frame)):
        return line
    normalized, writing = survey.normalized, survey.marks.writing
    found = baseline_within(normalized.place(outline.exterior.coords), writing, normalized.pitch)
    return replace(line, baseline=baseline_inside(as_points(normalized.on_page(found)), outline))


def _with_words(line: Line, fit: Line, frame: shapely.Polygon) -> Line:
    outline = clipped(polygon(line.boundary), frame)
    kept = shapely.union_all([polygon(word.boundary) for word in line.words])
    new = [
        word
        for word in (words_within(fit.words, outline) if outline else ())
        if (shape := polygon(word.boundary)).intersection(kept).area < 0.3 * shape.area
    ]
    if not new:
        return line
    forward = direction(line.baseline) * (-1 if line.right_to_left else 1)
    words = sorted([*line.words, *new], key=lambda word: float(forward @ word.box.centre))
    return replace(line, words=tuple(words))


def _profile_boxes(page: Page, survey: PageSurvey) -> tuple[ProfileBox, ...]:
    """The profile boxes of the runs that lie in lines, line by line."""
    normalized, runs = survey.normalized, survey.runs
    x, y = normalized.on_page([run.centre.mean(0) for run in runs]).T
    boxes: dict[int, Points] = {}
    for line in page.lines:
        inside = np.flatnonzero(shapely.contains_xy(polygon(line.boundary), x, y))
        for n in inside[x[inside].argsort()]:
            corners = np.clip(
                normalized.on_page(runs[n].corners), 0, (page.width - 1, page.height - 1)
            )
            boxes[n] = as_points(corners)
    return tuple(ProfileBox(boundary=corners) for corners in boxes.values())
