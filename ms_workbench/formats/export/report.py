"""What an export would write, and what a trainer would make of it."""

from dataclasses import dataclass, field, replace

from ms_workbench.model.page import Page


@dataclass(frozen=True, slots=True)
class Finding:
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
        return f"{verdict}: {where}: {self.message}"


@dataclass(slots=True)
class Report:
    pages: int = 0
    lines: int = 0
    findings: list[Finding] = field(default_factory=list)

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.repaired]


@dataclass(slots=True)
class Findings:
    """Collects the findings of one page."""

    page: str
    found: list[Finding] = field(default_factory=list)

    def placed_on(self, page: Page) -> list[Finding]:
        places = {region.id: f"region {n}" for n, region in enumerate(page.regions, 1)}
        for number, line in enumerate(page.lines, 1):
            places[line.id] = f"line {number}"
            places |= {w.id: f"line {number}, word {n}" for n, w in enumerate(line.words, 1)}
        return [replace(f, place=places.get(f.element, "")) for f in self.found]

    def fault(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message))

    def repair(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message, repaired=True))

    def note(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message, repaired=True, harmless=True))
