"""From baselines to lines with outlines and words, whatever found the baselines."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from ms_workbench.layout.baselines.bands import band_of
from ms_workbench.layout.baselines.outlines import clipped, line_outline, word_outline
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.words.segmentation import InkPieces, find_pieces
from ms_workbench.layout.words.spaces import spaces_of
from ms_workbench.model.geometry import Points, as_points, boundary_of, polygon
from ms_workbench.model.page import Line, Page, Word
from ms_workbench.recognition.page_reader import PageReader


def fit_lines(
    normalized: NormalizedPage,
    writing: Mask,
    reader: PageReader,
    lines: Sequence[Line],
    others: Sequence[Line] = (),
    limits: Sequence[shapely.Polygon] = (),
) -> list[Line]:
    """The lines with new words, which are not clipped yet. The `others` keep their ink.

    A line without a boundary is given one, cut back to its limit where anything is left of it.
    """
    return [
        replace(line, words=words_of(pieces, normalized, pieces.cuts()))
        for line, pieces in pieces_along(normalized, writing, reader, lines, others, limits)
    ]


def pieces_along(
    normalized: NormalizedPage,
    writing: Mask,
    reader: PageReader,
    lines: Sequence[Line],
    others: Sequence[Line],
    limits: Sequence[shapely.Polygon] = (),
) -> list[tuple[Line, InkPieces]]:
    """Each line with a boundary, and its pieces of ink."""
    placed = [normalized.place(line.baseline) for line in (*lines, *others)]
    boxes = [shapely.box(*line.min(0), *(line.max(0) + 1)) for line in placed]
    tree, bands, outlined = shapely.STRtree(boxes), [], []
    for n, line in enumerate(lines):
        near = [
            placed[k] for k in tree.query(boxes[n], "dwithin", 2.2 * normalized.pitch) if k != n
        ]
        bands.append(band_of(placed[n], near, writing, normalized.pitch))
        if not line.boundary:
            boundary = as_points(normalized.on_page(line_outline(bands[n])))
            inside = clipped(polygon(boundary), limits[n])
            line = replace(line, boundary=boundary_of(inside) if inside else boundary)
        outlined.append(line)
    # They are read in their final outlines, so that the index and the drafts find them cached.
    outputs = reader.read(outlined, others)
    spaces = [
        spaces_of(output, normalized, band) for output, band in zip(outputs, bands, strict=True)
    ]
    return list(zip(outlined, find_pieces(bands, spaces), strict=True))


def words_of(
    pieces: InkPieces, normalized: NormalizedPage, cuts: Sequence[int]
) -> tuple[Word, ...]:
    pad = 0.16 * pieces.band.x_height
    outlines = (word_outline(ink, pieces.slant, pad) for ink in pieces.words(cuts))
    return tuple(
        Word(boundary=as_points(normalized.on_page(pieces.band.on_normalized(o)))) for o in outlines
    )


def frame_of(page: Page) -> shapely.Polygon:
    return shapely.box(0, 0, max(page.width - 1, 1), max(page.height - 1, 1))


def confined(line: Line, limit: shapely.Polygon) -> Line | None:
    """The line with its words inside it; None if it lies outside a region or the page."""
    outline = polygon(line.boundary)
    if clipped(outline, limit) is None:
        return None
    return replace(line, words=words_within(line.words, outline))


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
