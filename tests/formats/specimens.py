"""Small files as other tools write them, all for one image of 400 x 300."""

import json

import numpy as np
import PIL.Image

from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
OUTLINE = "20,20 380,20 380,60 20,60"


def line(name="l1", text="in principio", outline=OUTLINE, baseline="20,50 380,50", more=""):
    return (
        f'<TextLine id="{name}">'
        + (f'<Coords points="{outline}"/>' if outline else "")
        + (f'<Baseline points="{baseline}"/>' if baseline else "")
        + more
        + (f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>" if text else "")
        + "</TextLine>"
    )


def region(content, name="r1"):
    outline = '<Coords points="10,10 390,10 390,290 10,290"/>'
    return f'<TextRegion id="{name}">{outline}{content}</TextRegion>'


def page_xml(content=None, image="f1.png", size=(400, 300)):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="{NAMESPACE}">
<Metadata><Creator>a scribe</Creator><Created>2020-01-01T00:00:00</Created>
<LastChange>2020-01-01T00:00:00</LastChange></Metadata>
<Page imageFilename="{image}" imageWidth="{size[0]}" imageHeight="{size[1]}">
{region(line()) if content is None else content}
</Page></PcGts>"""


RICH_PAGE = page_xml("""
<Border><Coords points="1,1 399,1 399,299 1,299"/></Border>
<ReadingOrder><OrderedGroup id="g" caption="by hand">
 <RegionRefIndexed index="1" regionRef="table"/>
 <OrderedGroupIndexed index="0" id="article"><RegionRefIndexed index="0" regionRef="main"/>
 </OrderedGroupIndexed></OrderedGroup></ReadingOrder>
<Relations><Relation id="link" type="link"><SourceRegionRef regionRef="main"/>
 <TargetRegionRef regionRef="picture"/></Relation></Relations>
<UserDefined><UserAttribute name="ms-workbench:status" value='"done"'/>
 <UserAttribute name="ms-workbench:ruling"
  value='{"id": "rule", "points": "0,50 400,50", "origin": "person"}'/></UserDefined>
<TableRegion id="table" rows="1"><Coords points="10,100 390,100 390,200 10,200"/>
 <TableCell id="cell" row="0" col="2"><Coords points="10,100 200,100 200,200 10,200"/>
  <TextLine id="l3"><Coords points="20,110 190,110 190,150 20,150"/>
   <Baseline points="20,140 190,140"/><TextEquiv><Unicode>xii</Unicode></TextEquiv></TextLine>
  <CornerPts>0 1 2 3</CornerPts></TableCell></TableRegion>
<TextRegion id="main" type="paragraph" custom="structure {type:MainZone;}" shelf="A 12"
  primaryLanguage="Latin"><Coords points="10,10 390,10 390,95 10,95" conf="0.5"/>
 <TextLine id="l1" comments="faded" custom="abbrev {offset:3; length:3; expansion:dominus;}">
  <Coords points="20,20 380,20 380,55 20,55"/><Baseline points="20,45 200,47 380,45"/>
  <Word id="w1"><Coords points="20,20 90,20 90,55 20,55"/>
   <Glyph id="c1"><Coords points="20,20 50,20 50,55 20,55"/>
    <TextEquiv><Unicode>e</Unicode></TextEquiv></Glyph>
   <TextEquiv><Unicode>et</Unicode></TextEquiv><TextStyle bold="true"/></Word>
  <Word id="w2"><Coords points="100,20 380,20 380,55 100,55"/>
   <TextEquiv><Unicode>dns</Unicode></TextEquiv></Word>
  <TextEquiv index="2" conf="0.1"><Unicode>et dus</Unicode></TextEquiv>
  <TextEquiv index="1" conf="0.9"><Unicode>et dns</Unicode></TextEquiv></TextLine>
 <TextLine id="l2"><Coords points="20,58 380,58 380,90 20,90"/><Baseline points="20,80 380,80"/>
  <TextEquiv><Unicode>dixit</Unicode></TextEquiv></TextLine>
 <TextEquiv><Unicode>et dns
dixit</Unicode></TextEquiv></TextRegion>
<ImageRegion id="picture"><Coords points="10,210 90,210 90,290 10,290"/></ImageRegion>""")


def alto_xml(version=4, unit="pixel", scale=1):
    def box(*values):
        names = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
        return " ".join(f'{n}="{v * scale}"' for n, v in zip(names, values, strict=True))

    baseline = " ".join(str(v * scale) for v in ((20, 50, 380, 50) if version == 4 else (50,)))
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v{version}#">
<Description><MeasurementUnit>{unit}</MeasurementUnit>
<sourceImageInformation><fileName>f1.png</fileName></sourceImageInformation></Description>
<Tags><OtherTag ID="t" LABEL="MainZone"/></Tags>
<Layout><Page ID="p" PHYSICAL_IMG_NR="1" WIDTH="{400 * scale}" HEIGHT="{300 * scale}"><PrintSpace>
<TextBlock ID="r1" TAGREFS="t" {box(10, 10, 380, 280)}>
<TextLine ID="l1" BASELINE="{baseline}" {box(20, 20, 360, 40)}>
<String ID="w1" CONTENT="in" WC="0.8" CS="true" STYLE="bold" {box(20, 20, 60, 40)}/><SP/>
<String ID="w2" CONTENT="principio" {box(100, 20, 280, 40)}/>
</TextLine></TextBlock></PrintSpace></Page></Layout></alto>"""


def mets_xml(pages):
    """`pages` holds the references to each page's image and layout, in reading order."""

    def group(use, mime, column):
        files = (
            f'<m:file ID="{use}{n}" MIMETYPE="{mime}"><m:FLocat x:href="{page[column]}"/></m:file>'
            for n, page in enumerate(pages)
        )
        return f'<m:fileGrp USE="{use}">{"".join(files)}</m:fileGrp>'

    divisions = [
        f'<m:div ORDER="{n + 1}"><m:fptr FILEID="IMG{n}"/><m:fptr><m:area FILEID="GT{n}"/></m:fptr>'
        "</m:div>"
        for n in range(len(pages))
    ]
    return f"""<m:mets xmlns:m="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink">
<m:fileSec>{group("IMG", "image/png", 0)}{group("GT", "application/xml", 1)}</m:fileSec>
<m:structMap TYPE="PHYSICAL"><m:div>{"".join(divisions[::-1])}</m:div></m:structMap></m:mets>"""


def manifest(version, base, labels):
    def canvas(number, label):
        service, small = f"{base}/image{number}", f"{base}/small{number}.png"
        if version == 2:
            profile = "http://iiif.io/api/image/2/level1.json"
            image = {"@id": small, "service": {"@id": service, "profile": profile}}
            return {"label": label, "images": [{"resource": image}]}
        image = {"id": small, "service": [{"id": service, "type": "ImageService3"}]}
        return {"label": {"none": [label]}, "items": [{"items": [{"body": image}]}]}

    canvases = [canvas(*pair) for pair in enumerate(labels)]
    if version == 2:
        return json.dumps({"@type": "sc:Manifest", "sequences": [{"canvases": canvases}]})
    return json.dumps({"type": "Manifest", "items": canvases})


def pixels(seed=0, size=(400, 300)):
    """Blocks of grey, which survive JPEG and show any turn or mirroring."""
    blocks = np.random.default_rng(seed).integers(20, 240, (5, 5), np.uint8)
    blocks[0, 0] = 255
    return np.array(PIL.Image.fromarray(blocks).resize(size, PIL.Image.Resampling.NEAREST))


def put(folder, files):
    """Write files from their text or bytes; a number makes an image from that seed."""
    for name, content in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, int):
            PIL.Image.fromarray(pixels(content)).save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


class Bench:
    """A project beside a folder of scans, and what the last import said."""

    def __init__(self, folder):
        self.scans, self.out = folder / "scans", folder / "out"
        self.project = Project(folder / "project", create=True)

    def take(self, files=None, sources=None):
        put(self.scans, files or {})
        self.messages = []
        self.job = Job(on_message=self.messages.append)
        return import_sources(self.project, sources or [self.scans], self.job)

    def read(self, xml):
        self.take({"f1.png": 0, "f1.xml": xml})
        return self.project.page("f1")

    def texts(self, name):
        return [line.text for line in self.project.page(name).lines]


def alto_line(name, *parts, attributes=""):
    """A part is markup, or the content of a String of 40 x 40 with 4 pixels before the next."""
    inside = "".join(
        part
        if part.startswith("<")
        else f'<String ID="{name}_{n}" CONTENT="{part}" HPOS="{20 + 44 * n}" VPOS="20" '
        'WIDTH="40" HEIGHT="40"/>'
        for n, part in enumerate(parts)
    )
    box = 'HPOS="20" VPOS="20" WIDTH="360" HEIGHT="40" BASELINE="50"'
    return f'<TextLine ID="{name}" {box} {attributes}>{inside}</TextLine>'


def alto_block(lines, name="block", attributes=""):
    box = 'HPOS="10" VPOS="10" WIDTH="380" HEIGHT="280"'
    return f'<TextBlock ID="{name}" {box} {attributes}>{lines}</TextBlock>'


def alto_file(*pages, head="", numbers=range(1, 99)):
    layout = "".join(
        f'<Page PHYSICAL_IMG_NR="{number}" WIDTH="400" HEIGHT="300"><PrintSpace>{blocks}'
        "</PrintSpace></Page>"
        for number, blocks in zip(numbers, pages, strict=False)
    )
    namespace = "http://www.loc.gov/standards/alto/ns-v4#"
    return f'<alto xmlns="{namespace}">{head}<Layout>{layout}</Layout></alto>'
