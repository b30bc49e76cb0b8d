"""The rule of a three-way merge, for single values, sets of elements and their order."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Element, Origin, is_automatic

T = TypeVar("T")
U = TypeVar("U")


class Conflict(NamedTuple):
    """Something that the two sides changed in different ways, in words that help to choose."""

    key: str
    """Names it in a later merge."""
    what: str
    mine: str
    theirs: str
    box: Box | None = None


@dataclass(frozen=True)
class Versions(Generic[T]):
    """One thing as it was, as I have it, and as they have it."""

    bases: Sequence[T]
    mine: T
    theirs: T

    def map(self, part: Callable[[T], U]) -> "Versions[U]":
        return Versions([part(base) for base in self.bases], part(self.mine), part(self.theirs))

    def of(self, name: str) -> "Versions[Any]":
        return self.map(lambda whole: getattr(whole, name))

    @property
    def mine_changed(self) -> bool:
        return any(base != self.mine for base in self.bases)

    @property
    def theirs_changed(self) -> bool:
        return any(base != self.theirs for base in self.bases)

    @property
    def clash(self) -> bool:
        return self.mine != self.theirs and self.mine_changed and self.theirs_changed

    @property
    def newer(self) -> T:
        """The side that changed; mine if both did. For what is not worth a question."""
        return self.mine if self.mine_changed else self.theirs


class Subject(NamedTuple):
    """What a conflict would be about."""

    key: str
    what: str
    box: Box | None = None

    def part(self, name: str, title: str | None = None) -> "Subject":
        title = name.replace("_", " ") if title is None else title
        return Subject(f"{self.key}/{name}", ", ".join(filter(None, (self.what, title))), self.box)


def shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (", ".join(value) if isinstance(value, tuple) else str(value or "")) or "(none)"


@dataclass
class Chooser:
    """Decides for each value whose side it comes from, and notes the conflicts."""

    take: Collection[str]
    disputed: Collection[str]
    conflicts: dict[str, Conflict] = field(default_factory=dict)

    def is_conflict(self, subject: Subject, versions: Versions[Any]) -> bool:
        return versions.clash or (subject.key in self.disputed and versions.mine != versions.theirs)

    def ask(self, subject: Subject, versions: Versions[T], show: Callable[[T], str]) -> T:
        """Note a conflict. It goes my way unless its key is to be taken."""
        said = versions.map(show)
        mine, theirs = said.mine, said.theirs
        if mine == theirs:
            mine, theirs = f"{mine}, as changed here", f"{theirs}, as changed there"
        conflict = Conflict(subject.key, subject.what, mine, theirs, subject.box)
        self.conflicts.setdefault(subject.key, conflict)
        return versions.theirs if subject.key in self.take else versions.mine

    def value(self, subject: Subject, versions: Versions[T], show: Callable[[T], str] = shown) -> T:
        if self.is_conflict(subject, versions):
            return self.ask(subject, versions, show)
        return versions.newer

    def element(self, subject: Subject, versions: Versions[Any], *names: str) -> Any:
        """Mine, with the fields of every element and the named ones merged."""
        values = {
            name: self.value(subject.part(name), versions.of(name))
            for name in ("tags", "note", *names)
        }
        origin = versions.of("origin")
        return replace(
            versions.mine,
            **values,
            carried=versions.of("carried").newer,
            origin=Origin.PERSON if origin.clash else origin.newer,
        )

    def members(
        self,
        versions: Versions[Mapping[str, T]],
        subject_of: Callable[[str, T], Subject],
        merge: Callable[[Subject, Versions[Any]], T],
        show: Callable[[T], str],
    ) -> dict[str, T]:
        """What remains of things with ids. `merge` gets those that both sides have but differ in.

        A base that lacks such a thing has None for it.
        """
        kept = {}
        for name, either in {**versions.theirs, **versions.mine}.items():
            one = _member(versions, name)
            if one.mine == one.theirs:
                kept[name] = either
                continue
            subject = subject_of(name, either)
            if one.mine and one.theirs:
                kept[name] = _persons(one) or merge(subject, one)
            elif one.clash and all(one.bases) and _is_automatic(either):
                continue  # one side deleted what the other only analysed again
            elif found := self.value(
                subject.part("exists", ""), one, lambda v: show(v) if v else "(deleted)"
            ):
                kept[name] = found
        return kept

    def order(
        self, subject: Subject, versions: Versions[Sequence[str]], kept: Iterable[str]
    ) -> list[str]:
        """The kept ids, in the order of the side that changed it."""
        kept = dict.fromkeys(kept)
        common = set(kept).intersection(versions.mine, versions.theirs, *versions.bases)
        numbers = {name: str(number) for number, name in enumerate(versions.mine, 1)}
        orders = versions.map(lambda ids: tuple(numbers[name] for name in ids if name in common))
        is_mine = self.value(subject, orders) == orders.mine
        first, second = (versions.mine, versions.theirs)[:: 1 if is_mine else -1]
        ordered, place = [name for name in first if name in kept], 0
        for name in second:
            if name in kept:
                if name not in ordered:
                    ordered.insert(place, name)
                place = ordered.index(name) + 1
        return ordered + [name for name in kept if name not in ordered]


def _member(versions: Versions[Mapping[str, T]], name: str) -> Versions[T | None]:
    return versions.map(lambda members: members.get(name))


def _is_automatic(value: object) -> bool:
    return isinstance(value, Element) and is_automatic(value)


def _persons(versions: Versions[Any]) -> Any:
    """Where both sides changed an automatic element, and analysis did one, the other side's."""
    if versions.clash and all(base is None or _is_automatic(base) for base in versions.bases):
        if _is_automatic(versions.theirs):
            return versions.mine
        if _is_automatic(versions.mine):
            return versions.theirs
    return None


def with_blank_bases(versions: Versions[Any]) -> Versions[Any]:
    """An element that both sides added grew from one with nothing in it."""
    blank = type(versions.mine)(id=versions.mine.id, boundary=())
    return versions.map(lambda element: element or blank)
