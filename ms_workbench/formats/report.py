"""What an export would write, and what a trainer would make of it."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Finding:
    page: str
    element: str
    """The id of a region, line or word; empty for the page as a whole."""
    message: str
    repaired: bool = False
    """The export puts it right, so nobody need act. The project itself is left as it is."""


@dataclass(slots=True)
class Report:
    pages: int = 0
    lines: int = 0
    findings: list[Finding] = field(default_factory=list)

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.repaired]
