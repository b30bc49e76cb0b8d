"""The types that a project offers for regions and lines: SegmOnto's, until they are edited."""

from collections.abc import Sequence

from ms_workbench.model.page import Line, Region
from ms_workbench.storage.project import Project

_SEGMONTO = {
    "region types": [
        "MainZone",
        "MarginTextZone",
        "RunningTitleZone",
        "NumberingZone",
        "QuireMarksZone",
        "DropCapitalZone",
        "GraphicZone",
        "MusicZone",
        "TableZone",
        "TitlePageZone",
        "SealZone",
        "StampZone",
        "DamageZone",
        "DigitizationArtefactZone",
        "CustomZone",
    ],
    "line types": [
        "DefaultLine",
        "HeadingLine",
        "InterlinearLine",
        "DropCapitalLine",
        "MusicLine",
        "CustomLine",
    ],
}


def types_for(project: Project, kind: type[Line | Region]) -> list[str]:
    name = "line types" if kind is Line else "region types"
    return project.setting(name, None) or _SEGMONTO[name]


def set_types(project: Project, regions: Sequence[str], lines: Sequence[str]) -> None:
    """An empty list brings SegmOnto's back."""
    project.edit("Edit types", settings={"region types": regions, "line types": lines})
