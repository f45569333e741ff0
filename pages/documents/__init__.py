"""A document free of any medium: a page, a PDF, a workbook and a terminal can each show it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from pages.cells import is_number

SIMULATED = "Simulated data. These values come from an invented market and are not real rates."


@dataclass(frozen=True)
class Heading:
    text: str
    kind: ClassVar[str] = "heading"


@dataclass(frozen=True)
class Text:
    text: str
    kind: ClassVar[str] = "text"


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]
    kind: ClassVar[str] = "facts"


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    kind: ClassVar[str] = "table"

    @property
    def figures(self) -> list[bool]:
        """Which columns hold numbers."""
        columns = ([row[at] for row in self.rows if row[at] not in ("", "-")] for at in range(len(self.headings)))
        return [bool(cells) and all(map(is_number, cells)) for cells in columns]


class Piece(NamedTuple):
    series: int
    start: str  # in per cent, as is the width
    width: str
    words: str


@dataclass(frozen=True)
class Bars:
    """A bar for each row, divided among the series. Only a page and a PDF draw it, so a table must say the same."""

    series: Sequence[str]
    rows: Sequence[tuple[str, Sequence[int]]]
    kind: ClassVar[str] = "bars"

    @property
    def legend(self) -> list[tuple[int, str]]:
        return [(at, name) for at, name in enumerate(self.series) if any(counts[at] for _, counts in self.rows)]

    @property
    def pieces(self) -> list[tuple[str, list[Piece]]]:
        return [(label, list(self._pieces(counts))) for label, counts in self.rows]

    def _pieces(self, counts: Sequence[int]) -> Iterator[Piece]:
        total = sum(counts)
        for at, count in enumerate(counts):
            if count:
                start, width = (f"{100 * part / total:.3f}" for part in (sum(counts[:at]), count))
                yield Piece(at, start, width, f"{self.series[at]}: {count:,} of {total:,}")


@dataclass(frozen=True)
class Plot:
    """A chart, which a page and a workbook draw. A scatter has two series: across, and then up."""

    title: str
    shape: Literal["lines", "bars", "scatter"]
    labels: Sequence[str]
    series: Mapping[str, Sequence[float | None]]
    kind: ClassVar[str] = "plot"


Block = Heading | Text | Facts | Table | Bars | Plot


@dataclass(frozen=True)
class Document:
    title: str
    lead: str
    blocks: Sequence[Block]
    simulated: bool = False

    @property
    def warning(self) -> str:
        return SIMULATED * self.simulated
