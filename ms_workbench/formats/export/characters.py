"""The characters of an export's text: their normal form, their counts and their places."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args

from ms_workbench.model.page import Line, Page
from ms_workbench.text.graphemes import clusters

NormalForm = Literal["NFC", "NFD", "NFKC", "NFKD"]
NORMAL_FORMS: tuple[NormalForm, ...] = get_args(NormalForm)
MOST_PLACES = 100


class TextPlace(NamedTuple):
    """A line or word, with its text as it is written."""

    page: str
    element: str
    place: str
    text: str


@dataclass
class CharacterTable:
    """Counts code points, since trainers make a class of each."""

    counts: Counter[str] = field(default_factory=Counter)
    places: dict[str, list[TextPlace]] = field(default_factory=dict)
    """The first `MOST_PLACES` of each character."""
    _clusters: set[str] = field(default_factory=set)

    def add(self, place: TextPlace) -> None:
        self.counts.update(place.text)
        for character in set(place.text):
            if len(places := self.places.setdefault(character, [])) < MOST_PLACES:
                places.append(place)
        if not place.text.isascii():
            self._clusters.update(clusters(place.text))

    def rarest_first(self) -> list[tuple[str, int]]:
        return sorted(self.counts.items(), key=lambda pair: pair[::-1])

    def spelled_two_ways(self) -> str:
        """A grapheme that occurs in several of its equivalent spellings, if there is one."""
        forms = Counter(unicodedata.normalize("NFC", cluster) for cluster in self._clusters)
        return min((form for form, count in forms.items() if count > 1), default="")


def normalised(page: Page, form: NormalForm | None) -> Page:
    """With the text of its lines and words in that form. Positions in the text are not kept up."""
    if form is None:
        return page

    def line(old: Line) -> Line:
        words = tuple(replace(w, text=unicodedata.normalize(form, w.text)) for w in old.words)
        return replace(old, text=unicodedata.normalize(form, old.text), words=words)

    regions = (replace(region, lines=tuple(map(line, region.lines))) for region in page.regions)
    return replace(page, regions=tuple(regions))
