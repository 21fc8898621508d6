"""The briefing as a few PowerPoint slides. Charts and tables are native, and can be edited."""

import io
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from components.exports.slide_charts import add_chart, color, printable
from components.views.briefing.parts import Briefing, Entry, Picture

# All lengths are in inches.
_WIDTH, _HEIGHT = 13.333, 7.5
_MARGIN = 0.6
_INNER = _WIDTH - 2 * _MARGIN
_TOP, _BOTTOM = 1.45, 6.85
_CARDS = 4.85  # the top of the key numbers
_TITLE_ONLY = 5  # among the default template's layouts
_LONGEST_LINK = 2_000  # PowerPoint refuses a file with a much longer one
_SMALLEST_TYPE = 11


class _Text(NamedTuple):
    """One paragraph; `size` is in points."""

    text: str
    size: float = 16
    color: str = "ink"
    bold: bool = False

    def height(self, width: float) -> float:
        """An estimate on the safe side: nothing here can measure the reader's fonts."""
        across = max(1.0, (width - 0.2) * 72 / (0.56 * self.size))
        lines = sum(math.ceil(len(line) / across) or 1 for line in self.text.split("\n"))
        return (1.2 * lines + 0.4) * self.size / 72


def _height(paragraphs: Sequence[_Text], width: float) -> float:
    return sum(paragraph.height(width) for paragraph in paragraphs)


def _shrunk(paragraphs: Sequence[_Text], width: float, height: float) -> Sequence[_Text]:
    while _height(paragraphs, width) > height and max(p.size for p in paragraphs) > _SMALLEST_TYPE:
        paragraphs = [p._replace(size=max(0.92 * p.size, _SMALLEST_TYPE)) for p in paragraphs]
    return paragraphs


def _pages(heights: Sequence[float], room: float) -> list[slice]:
    """Consecutive items, as many to a slide as there is room for."""
    pages, first = [], 0
    for place in range(1, len(heights)):
        if sum(heights[first : place + 1]) > room:
            pages.append(slice(first, place))
            first = place
    return [*pages, slice(first, len(heights))]


def _write(frame: Any, paragraphs: Sequence[_Text], gap: float = 0.4) -> None:
    frame.word_wrap = True
    for place, item in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
        paragraph.text = printable(item.text)
        paragraph.alignment = PP_ALIGN.LEFT
        paragraph.space_after = Pt(gap * item.size)
        for font in (paragraph.font, *(run.font for run in paragraph.runs)):
            font.size = Pt(round(item.size))
            font.bold = item.bold
            font.color.rgb = color(item.color)


def _box(left: float, top: float, width: float, height: float) -> tuple[int, int, int, int]:
    return Inches(left), Inches(top), Inches(width), Inches(height)


def _place(
    slide: Any, paragraphs: Sequence[_Text], left: float, top: float, width: float, height: float
) -> Any:
    shape = slide.shapes.add_textbox(*_box(left, top, width, height))
    shape.text_frame.auto_size = MSO_AUTO_SIZE.NONE
    _write(shape.text_frame, _shrunk(paragraphs, width, height))
    return shape


def _widen(file: Any) -> None:
    """The library's template is 4:3. Its layouts widen too, for the slides that users add."""
    factor = Inches(_WIDTH) / file.slide_width
    shapes = [shape for each in (file.slide_master, *file.slide_layouts) for shape in each.shapes]
    boxes = [(shape.left, shape.top, shape.width, shape.height) for shape in shapes]
    for shape, (left, top, width, height) in zip(shapes, boxes, strict=True):
        shape.left, shape.top = round(left * factor), top
        shape.width, shape.height = round(width * factor), height
    file.slide_width, file.slide_height = Inches(_WIDTH), Inches(_HEIGHT)


class _Deck:
    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.file = Presentation()
        _widen(self.file)
        properties = self.file.core_properties
        properties.title = printable(briefing.title)[:255]
        properties.author = properties.last_modified_by = properties.comments = ""

    def slide(self, title: str) -> Any:
        slide = self.file.slides.add_slide(self.file.slide_layouts[_TITLE_ONLY])
        heading = slide.shapes.title
        heading.left, heading.top, heading.width, heading.height = _box(_MARGIN, 0.4, _INNER, 0.95)
        heading.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        _write(heading.text_frame, _shrunk([_Text(title, 30, "accent", True)], _INNER, 0.95), 0)
        footer = _Text("What a model implies, not a forecast.", 11, "muted")
        _place(slide, [footer], _MARGIN, _BOTTOM + 0.1, _INNER / 2, 0.35)
        return slide

    def opening(self) -> None:
        briefing = self.briefing
        slide = self.slide(briefing.title)
        said = [_Text(alert, 14, "warn") for alert in briefing.alerts[:2]]
        if len(briefing.alerts) > 2:
            said.append(
                _Text("More warnings follow, under “What could make this wrong”.", 14, "warn")
            )
        said.append(_Text(briefing.basis, 14, "muted"))
        above = min(_height(said, _INNER), 1.5)
        _place(slide, said, _MARGIN, _TOP, _INNER, above)
        answer = [_Text(briefing.answer, 26, bold=True)]
        shape = _place(slide, answer, _MARGIN, _TOP + above, _INNER, _CARDS - _TOP - above)
        shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        width = (_INNER - 0.4) / 3
        for place, number in enumerate(briefing.numbers):
            lines = [
                _Text(number.value, 30 if len(number.value) < 15 else 22, "accent", True),
                _Text(number.meaning, 16 if len(number.meaning) < 50 else 13),
            ]
            lines += [_Text(f"Range: {number.range}", 14, "muted")] if number.range else []
            card = _place(
                slide, lines, _MARGIN + 0.1 + place * (width + 0.2), _CARDS, width, _BOTTOM - _CARDS
            )
            card.fill.solid()
            card.fill.fore_color.rgb = color("tint")
            card.text_frame.margin_left = card.text_frame.margin_top = Inches(0.2)

    def picture(self, picture: Picture, beside: Sequence[str] = ()) -> None:
        slide = self.slide(picture.title)
        width = _INNER * (0.6 if beside else 1)
        frame = add_chart(slide.shapes, picture, _box(_MARGIN, _TOP, width, _BOTTOM - _TOP - 0.4))
        frame._element.nvGraphicFramePr.cNvPr.set("descr", printable(picture.title))
        if picture.caption:
            _place(slide, [_Text(picture.caption, 13, "muted")], _MARGIN, _BOTTOM - 0.4, width, 0.4)
        if beside:
            left = _MARGIN + width + 0.3
            _place(
                slide, list(map(_Text, beside)), left, _TOP, _WIDTH - _MARGIN - left, _BOTTOM - _TOP
            )

    def table(
        self,
        title: str,
        rows: list[list[list[_Text]]],
        below: Sequence[_Text] = (),
        side_by_side: bool = False,
    ) -> None:
        """Each cell is a list of paragraphs. The first row is repeated on each slide."""
        shares = [
            min(max(len(text.text) for cell in column for text in cell), 55) + 8
            for column in zip(*rows, strict=True)
        ]
        if side_by_side:
            shares = [5] + [4] * (len(shares) - 1)
        widths = [_INNER * share / sum(shares) for share in shares]
        heights = [0.04 + 0.9 * max(map(_height, row, widths)) for row in rows]
        room = _BOTTOM - _TOP - heights[0] - _height(below, _INNER)
        for number, page in enumerate(_pages(heights[1:], max(room, 2))):
            slide = self.slide(f"{title}, continued" if number else title)
            shown = [rows[0], *rows[1:][page]]
            tall = [heights[0], *heights[1:][page]]
            box = _box(_MARGIN + 0.1, _TOP, _INNER, sum(tall))
            table = slide.shapes.add_table(len(shown), len(widths), *box).table
            for column, width in zip(table.columns, widths, strict=True):
                column.width = Inches(width)
            for place, (row, cells) in enumerate(zip(table.rows, shown, strict=True)):
                row.height = Inches(tall[place])
                for cell, paragraphs in zip(row.cells, cells, strict=True):
                    cell.fill.solid()
                    cell.fill.fore_color.rgb = color(
                        "accent" if not place else "card" if place % 2 else "page"
                    )
                    cell.margin_top = cell.margin_bottom = Inches(0.02)
                    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                    _write(cell.text_frame, paragraphs, 0)
        if below:
            # At the foot, as rows may come out taller than was estimated.
            top = max(_TOP + sum(tall), _BOTTOM - _height(below, _INNER)) + 0.1
            _place(slide, below, _MARGIN, top, _INNER, _BOTTOM + 0.1 - top)

    def text(self, title: str, paragraphs: Sequence[_Text]) -> Any:
        """On as many slides as it takes. Gives the last."""
        room = _BOTTOM - _TOP
        for number, page in enumerate(_pages([p.height(_INNER) for p in paragraphs], 1.25 * room)):
            slide = self.slide(f"{title}, continued" if number else title)
            _place(slide, paragraphs[page], _MARGIN, _TOP, _INNER, room)
        return slide

    def options(self) -> None:
        options = self.briefing.options
        remarks = [_Text(remark, 14) for remark in options.remarks]
        size = {2: 16, 3: 14}.get(len(options.names), 12)

        def cell(entry: Entry) -> list[_Text]:
            value = f"{entry.value} ({entry.change})" if entry.change else entry.value
            span = [_Text(f"range {entry.range}", size - 3, "muted")] if entry.range else []
            return [_Text(value, size), *span]

        head = [[_Text(name, size, "on-accent", True)] for name in ("", *options.names)]
        for title, rows, below in (
            ("The options", options.rows, remarks),
            ("What they cost", options.cost_rows, []),
        ):
            body = [[[_Text(label, size)], *map(cell, row)] for label, row in rows.items()]
            if body:
                self.table(title, [head, *body], below, side_by_side=True)
        if options.plane:
            self.picture(options.plane, options.cost_findings)

    def doubts(self) -> None:
        briefing = self.briefing
        said = [_Text(alert, color="warn") for alert in briefing.alerts[2:]]
        said += [_Text("How sure is this?", 18, "accent", True), *map(_Text, briefing.sureness)]
        said += [_Text("Limits of the model", 18, "accent", True), *map(_Text, briefing.risks)]
        self.text("What could make this wrong", said)

    def appendix(self) -> None:
        briefing, appendix = self.briefing, self.briefing.appendix
        if appendix.parameters.rows:
            rows = [[[_Text(name, 11, "on-accent", True)] for name in appendix.parameters.columns]]
            rows += [[[_Text(str(cell), 11)] for cell in row] for row in appendix.parameters.rows]
            self.table("Appendix: parameters", rows)
        said = [_Text(line, 14) for line in appendix.assumptions]
        said += [_Text(line, 12, "muted") for line in appendix.details]
        slide = self.text("Appendix: assumptions and sources", said)
        if len(briefing.link) <= _LONGEST_LINK:
            live = [_Text("Open this scenario live", 11, "accent")]
            shape = _place(slide, live, _WIDTH - _MARGIN - 2.2, _BOTTOM + 0.1, 2.2, 0.35)
            shape.text_frame.paragraphs[0].runs[0].hyperlink.address = briefing.link
        slide.notes_slide.notes_text_frame.text = f"Open this scenario live: {briefing.link}"


def deck(briefing: Briefing) -> bytes:
    slides = _Deck(briefing)
    slides.opening()
    if briefing.notes:
        slides.text("Notes", [_Text(line, 20) for line in briefing.notes.splitlines()])
    # With one scenario there is no table for the remarks to stand under.
    slides.picture(briefing.picture, () if briefing.options.rows else briefing.options.remarks)
    slides.options()
    slides.doubts()
    slides.appendix()
    file = io.BytesIO()
    slides.file.save(file)
    return file.getvalue()
