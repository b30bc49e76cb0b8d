"""A word's skeleton as a graph of structural points: ends, junctions and sharp turns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled
from ms_workbench.imaging.skeleton import FREE, Skeleton
from ms_workbench.search.vectors import Rows

Floats = NDArray[np.float64]

_ARM = 4  # pixels before and after a turn
_SHARP = np.pi / 4


class WordGraph(NamedTuple):
    """Two vertices may share several edges, and a loop is an edge from a vertex to itself."""

    points: Floats
    edges: Rows
    """The two vertices of each."""
    paths: list[Floats]
    """The pixels of each edge, from its first vertex to its second."""
    lengths: Floats
    """Of each edge, in pixels of the skeleton."""
    parts: Rows
    """The connected component of each vertex. They are numbered from left to right."""

    @property
    def pixels(self) -> Floats:
        return np.concatenate([self.points, *(path[1:-1] for path in self.paths)])


def graph_of(skeleton: Skeleton) -> WordGraph:
    """A dot is one vertex, and a ring that meets nothing has one at its top."""
    points = list(skeleton.junctions)
    edges: list[tuple[int, int]] = []
    paths = []

    def vertex(point: Floats) -> int:
        points.append(point)
        return len(points) - 1

    for pixels, (first, last) in skeleton.branches:
        path = pixels.astype(float)
        if first == last == FREE and len(path) <= max(skeleton.stroke, 3):
            vertex(path.mean(0))
            continue
        if first == last == FREE and np.abs(path[0] - path[-1]).max() <= 1:
            path = np.roll(path, -path[:, 1].argmin(), axis=0)
            first = last = vertex(path[0])
            path = path[1:]
        before = [] if first == FREE else [points[first][None]]
        after = [] if last == FREE else [points[last][None]]
        path = np.concatenate([*before, path, *after])
        turns = sharp_turns(path).tolist()
        stops = [vertex(path[0]) if first == FREE else first, *(vertex(path[t]) for t in turns)]
        stops.append(vertex(path[-1]) if last == FREE else last)
        cuts = [0, *turns, len(path) - 1]
        for n in range(len(cuts) - 1):
            edges.append((stops[n], stops[n + 1]))
            paths.append(path[cuts[n] : cuts[n + 1] + 1])
    places = np.array(points, float).reshape(-1, 2)
    pairs = np.array(edges, np.intp).reshape(-1, 2)
    lengths = np.array([max(len(path) - 1, 1) for path in paths], float)
    return WordGraph(places, pairs, paths, lengths, _parts(places, pairs))


@compiled
def sharp_turns(path: Floats) -> Rows:
    """The places along a path where it turns more sharply than anywhere near."""
    turn = np.zeros(len(path))
    for t in range(_ARM, len(path) - _ARM):
        ax, ay = path[t + _ARM, 0] - path[t, 0], path[t + _ARM, 1] - path[t, 1]
        bx, by = path[t, 0] - path[t - _ARM, 0], path[t, 1] - path[t - _ARM, 1]
        turn[t] = abs(np.arctan2(ax * by - ay * bx, ax * bx + ay * by))
    found, count = np.empty(len(path), np.intp), 0
    for t in range(_ARM, len(path) - _ARM):
        sharpest = turn[t] > _SHARP + 1e-9
        for step in range(1, _ARM + 1):
            sharpest &= turn[t] > turn[t - step] and turn[t] >= turn[t + step]
        if sharpest:
            found[count] = t
            count += 1
    return found[:count]


def _parts(points: Floats, edges: Rows) -> Rows:
    leader = list(range(len(points)))

    def root(vertex: int) -> int:
        while leader[vertex] != vertex:
            vertex = leader[vertex]
        return vertex

    for a, b in edges.tolist():
        leader[root(a)] = root(b)
    parts = np.unique([root(v) for v in range(len(points))], return_inverse=True)[1]
    middles = np.bincount(parts, points[:, 0]) / np.bincount(parts)
    return middles.argsort().argsort()[parts]
