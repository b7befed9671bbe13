"""Grid maps, read from text as people type it or save it from a spreadsheet."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ltlarena import LimitError, LtlarenaError, read_text

MAX_CELLS = 250_000

Place = tuple[int, int]

# In clockwise order.
DIRECTIONS = {"up": (-1, 0), "right": (0, 1), "down": (1, 0), "left": (0, -1)}

_LABEL = re.compile(r"[^\W\d]\w*")


class Cell(NamedTuple):
    labels: frozenset[str] = frozenset()
    obstacle: bool = False
    trap: bool = False


class _Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Map:
    """Rows of cells. `source` names the map in errors."""

    rows: tuple[tuple[Cell, ...], ...]
    source: str

    def __getitem__(self, place: Place) -> Cell:
        return self.rows[place[0]][place[1]]

    @property
    def shape(self) -> Place:
        return len(self.rows), len(self.rows[0])

    def contains(self, place: Place) -> bool:
        return 0 <= place[0] < len(self.rows) and 0 <= place[1] < len(self.rows[0])

    def neighbour(self, place: Place, direction: str) -> Place:
        """Where a move leads. A trap, an obstacle or the edge leaves the robot where it is."""
        down, right = DIRECTIONS[direction]
        there = (place[0] + down, place[1] + right)
        blocked = self[place].trap or not self.contains(there) or self[there].obstacle
        return place if blocked else there

    def free_place(self, value: Sequence[int], setting: str) -> Place:
        """A setting as a place where the robot can stand."""
        height, width = self.shape
        if len(value) != 2 or not self.contains(place := (value[0], value[1])):
            raise LtlarenaError(
                f"env.{setting}={list(value)} is not a cell of {self.source}, which has {height} "
                f"rows and {width} columns. Give [row,column], counted from 0."
            )
        if self[place].obstacle:
            raise LtlarenaError(
                f"The {setting} cell {place} of {self.source} is an obstacle. Choose a free cell "
                f"with env.{setting}=[row,column]. (If that line is a comment, begin it with //.)"
            )
        return place


def load_map(path: str | None, text: str | None) -> Map:
    """The map in the file `path`, or else the one in `text`."""
    if path is not None:
        return parse_map(read_text(path), path)
    if text is None:
        raise LtlarenaError("This environment needs a map. Give its file with env.path=FILE.")
    return parse_map(text, "the map")


def parse_map(text: str, source: str) -> Map:
    lines = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("//")[0]
        is_comment = "//" in raw and not line.strip(' \t"')
        if line.strip(" ") and not is_comment and not re.match(r'\s*"?(sep=.|#+[^\s#,;"])', line):
            lines.append(_Line(number, line))
    rows = _split(_without_remarks(lines, source))
    if not rows:
        raise LtlarenaError(f"{source} has no cells. Write one line for each row, such as: . . a")
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    if width * len(rows) > MAX_CELLS:
        raise LimitError(f"{source} has more than the limit of {MAX_CELLS:,} cells.")
    for number, cells in rows:
        if len(cells) != width:
            raise LtlarenaError(
                f"{source}, line {number}: the map is ragged. This row has {len(cells)} cells and "
                f"others have {width}. Write . for an empty cell, and begin a comment with //."
            )
    grid = tuple(
        tuple(_cell(text, f"{source}, line {number}, cell {i}") for i, text in enumerate(cells, 1))
        for number, cells in rows
    )
    return Map(grid, source)


def _without_remarks(lines: list[_Line], source: str) -> list[_Line]:
    """Drop lines such as `# my lab`. As # is also an obstacle, refuse one that could be a row."""
    words = {line: line.text.split() for line in lines}
    prose = {
        line
        for line, (first, *rest) in ((line, w) for line, w in words.items() if len(w) > 1)
        if set(first) == {"#"} and rest[0][0] not in ",;" and not {".", "#"} & set(rest)
    }
    plain = [line for line in lines if line not in prose]
    cells = [row for _, row in _split(plain)]
    known = {label for row in cells for cell in row for label in _LABEL.findall(cell)}
    for line in sorted(prose):
        rest = words[line][1:]
        if cells and any(mark in plain[0].text for mark in ",;"):
            continue
        if all(re.fullmatch(r"\(?[\w+]+\)?", word) for word in rest):
            strange = [w for w in rest if w.isalpha() and len(w) > 1 and w not in known]
            fits = not cells or len(words[line]) == len(cells[0])
            if not strange or (fits and len(rest) == 1):
                plain.append(line)
            elif fits:
                raise LtlarenaError(
                    f"{source}, line {line.number}: {line.text.strip()!r} could be a comment or a "
                    "row. Begin a comment with //, or separate the map's cells with commas."
                )
    return sorted(plain)


def _split(lines: list[_Line]) -> list[tuple[int, list[str]]]:
    """Cut lines into cells. Only a spreadsheet's separators can have an empty cell between them."""

    def cut(separator: str) -> list[tuple[int, list[str]]]:
        return [
            (number, next(csv.reader([text], delimiter=separator, skipinitialspace=True)))
            for number, text in lines
            if text.strip() or separator in text
        ]

    for separator in ";,":
        if any(separator in line.text for line in lines):
            return cut(separator)
    spaced = [(n, re.sub(r"\s*\+\s*", "+", text).split()) for n, text in lines if text.strip()]
    if any("\t" in line.text for line in lines):
        tabbed = cut("\t")
        even = [len({len(cells) for _, cells in rows}) == 1 for rows in (spaced, tabbed)]
        dotted = any("." in cells for _, cells in spaced)
        if even[1] and not (even[0] and dotted):
            return tabbed
    return spaced


def _cell(text: str, place: str) -> Cell:
    text = text.strip()
    if text == "#":
        return Cell(obstacle=True)
    trap = text.startswith("(") and text.endswith(")")
    inner = text[1:-1].strip() if trap else text
    labels = [] if inner in ("", ".") else [label.strip() for label in inner.split("+")]
    if not all(_LABEL.fullmatch(label) for label in labels):
        raise LtlarenaError(
            f"{place}: {text!r} is not a cell. Write . (empty), # (obstacle), labels joined by + "
            "or a trap such as (a), and put spaces or commas between cells."
        )
    return Cell(frozenset(labels), trap=trap)
