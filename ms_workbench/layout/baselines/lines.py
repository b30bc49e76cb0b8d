"""From baselines to lines with outlines and words, whatever found the baselines."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from ms_workbench.layout.baselines.bands import band_of
from ms_workbench.layout.baselines.outlines import clipped, line_outline, word_outline
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage, Path
from ms_workbench.layout.words.segmentation import InkPieces, find_pieces
from ms_workbench.layout.words.spaces import read_spaces
from ms_workbench.model.geometry import Points, as_points, boundary_of, polygon
from ms_workbench.model.page import Line, Page, Word


def fit_lines(
    sheet: NormalizedPage, writing: Mask, baselines: Sequence[Points], others: Sequence[Points] = ()
) -> list[Line]:
    """A line for each baseline, which leaves the `others` their ink. Nothing is clipped yet."""
    fits = pieces_along(sheet, writing, baselines, others)
    return [
        Line(
            boundary=as_points(sheet.on_page(outline)),
            baseline=baseline,
            words=words_of(pieces, sheet, pieces.cuts()),
        )
        for baseline, (outline, pieces) in zip(baselines, fits, strict=True)
    ]


def pieces_along(
    sheet: NormalizedPage, writing: Mask, baselines: Sequence[Points], others: Sequence[Points]
) -> list[tuple[Path, InkPieces]]:
    """For each baseline, its line's outline on the sheet and its pieces of ink."""
    placed = [sheet.place(baseline) for baseline in (*baselines, *others)]
    boxes = [shapely.box(*line.min(0), *(line.max(0) + 1)) for line in placed]
    tree, bands = shapely.STRtree(boxes), []
    for n in range(len(baselines)):
        near = [placed[k] for k in tree.query(boxes[n], "dwithin", 2.2 * sheet.pitch) if k != n]
        bands.append(band_of(placed[n], near, writing, sheet.pitch))
    outlines = [line_outline(band) for band in bands]
    return list(zip(outlines, find_pieces(bands, read_spaces(sheet, bands, outlines)), strict=True))


def words_of(pieces: InkPieces, sheet: NormalizedPage, cuts: Sequence[int]) -> tuple[Word, ...]:
    pad = 0.16 * pieces.band.x_height
    outlines = (word_outline(ink, pieces.slant, pad) for ink in pieces.words(cuts))
    return tuple(Word(boundary=as_points(sheet.on_page(pieces.band.on_sheet(o)))) for o in outlines)


def frame_of(page: Page) -> shapely.Polygon:
    return shapely.box(0, 0, max(page.width - 1, 1), max(page.height - 1, 1))


def confined(line: Line, limit: shapely.Polygon) -> Line | None:
    """The line cut back to a region or to the page, with its words inside it."""
    outline = clipped(polygon(line.boundary), limit)
    if outline is None:
        return None
    boundary = boundary_of(outline)
    return replace(line, boundary=boundary, words=words_within(line.words, polygon(boundary)))


def words_within(words: Sequence[Word], outline: shapely.Polygon) -> tuple[Word, ...]:
    inner = inset(outline)
    kept = []
    for word in words:
        whole = polygon(word.boundary)
        shape = clipped(whole, inner)
        if shape is None or shape.area < 0.2 * whole.area:
            continue
        kept.append(replace(word, boundary=boundary_of(shape.simplify(0.05))))
    return tuple(kept)


def baseline_inside(baseline: Points, outline: shapely.Polygon) -> Points:
    """The longest stretch of a baseline that lies inside an outline; empty if there is none."""
    line = shapely.LineString(baseline)
    pieces = shapely.get_parts(line.intersection(inset(outline)))
    longest = max(pieces, key=lambda piece: piece.length, default=None)
    if longest is None or longest.length < 2:
        return ()
    points = as_points(longest.coords)
    first, last = (line.project(shapely.Point(points[k])) for k in (0, -1))
    return points if first < last else points[::-1]


def inset(outline: shapely.Polygon) -> shapely.Polygon:
    """What lies in this stays inside the outline when an export rounds both to whole pixels."""
    return outline.buffer(-1.5, join_style="mitre")
