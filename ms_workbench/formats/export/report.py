"""What an export would write, and what a trainer would make of it."""

from dataclasses import dataclass, field, replace

from ms_workbench.formats.export.characters import CharacterTable, TextPlace
from ms_workbench.model.page import Page


@dataclass(frozen=True, slots=True)
class Finding:
    """Something that an export repairs, notes or cannot put right."""

    page: str
    element: str
    """The id of a region, line or word; empty for the page as a whole."""
    message: str
    repaired: bool = False
    """Nobody need act: the export deals with it. The project itself is left as it is."""
    harmless: bool = False
    """A trainer would take the line even without the repair."""
    place: str = ""
    """The element as a reader would find it, such as "line 4"."""

    def as_it_stands(self) -> "Finding":
        """For a file that no export will repair. Messages name their repair after a semicolon."""
        if not self.repaired:
            return self
        message = self.message.partition("; ")[0].removesuffix(".") + "."
        return replace(self, message=message, repaired=self.harmless)

    def __str__(self) -> str:
        verdict = "note" if self.harmless else "repaired" if self.repaired else "fault"
        where = " ".join(filter(None, (self.page, self.element, self.place and f"({self.place})")))
        return " ".join(f"{verdict}: {where or 'all pages'}: {self.message}".splitlines())


@dataclass(slots=True)
class Report:
    """What an export holds, and its findings."""

    pages: int = 0
    lines: int = 0
    lines_with_text: int = 0
    untouched: int = 0
    """Pages left out because they hold nothing but automatic layout."""
    findings: list[Finding] = field(default_factory=list)
    characters: CharacterTable = field(default_factory=CharacterTable)

    def add(self, page: Page, places: dict[str, str], *, words: bool = False) -> None:
        """Count a page as it is written. With `words`, its text is its words' labels."""
        self.pages += 1
        for line in page.lines:
            parts = [part for part in (line.words if words else [line]) if part.text.strip()]
            self.lines += 1
            self.lines_with_text += bool(parts)
            for part in parts:
                self.characters.add(TextPlace(page.name, part.id, places[part.id], part.text))

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.repaired]


@dataclass(slots=True)
class Findings:
    """Collects the findings of one page."""

    page: str
    found: list[Finding] = field(default_factory=list)

    def placed(self, places: dict[str, str]) -> list[Finding]:
        return [replace(f, place=places.get(f.element, "")) for f in self.found]

    def fault(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message))

    def repair(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message, repaired=True))

    def note(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message, repaired=True, harmless=True))


def places_on(page: Page) -> dict[str, str]:
    """Each element's id, and the element as a reader would find it."""
    places = {region.id: f"region {n}" for n, region in enumerate(page.regions, 1)}
    for number, line in enumerate(page.lines, 1):
        places[line.id] = f"line {number}"
        places |= {w.id: f"line {number}, word {n}" for n, w in enumerate(line.words, 1)}
    return places
