"""What an export would write, and what a trainer would make of it."""

from dataclasses import dataclass, field, replace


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

    def as_it_stands(self) -> "Finding":
        """For a file that no export will repair. Messages name their repair after a semicolon."""
        if not self.repaired:
            return self
        message = self.message.partition("; ")[0].removesuffix(".") + "."
        return replace(self, message=message, repaired=self.harmless)

    def __str__(self) -> str:
        verdict = "note" if self.harmless else "repaired" if self.repaired else "fault"
        return f"{verdict}: {' '.join(filter(None, (self.page, self.element)))}: {self.message}"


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

    def fault(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message))

    def repair(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message, repaired=True))

    def note(self, element: str, message: str) -> None:
        self.found.append(Finding(self.page, element, message, repaired=True, harmless=True))
