"""Draws assets/explorer.svg from the real explorer, through tmux.

Usage: python3 assets/explorer.py target/release/bmcscope
"""

import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from xml.sax.saxutils import escape

COLUMNS, ROWS = 104, 28
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
PAPER, INK = "#14171c", "#d8dee9"
PALETTE = {1: "#ef7b83", 2: "#98c379", 3: "#e5c07b", 5: "#c98be0", 6: "#56b6c2"}
EIGHTHS = "▁▂▃▄▅▆▇█"
# The arms of each line character: left, right, up, down. Fonts leave gaps in them.
ARMS = {
    "─": "lr",
    "━": "lr",
    "│": "ud",
    "┌": "rd",
    "┐": "ld",
    "└": "ru",
    "┘": "lu",
    "┬": "lrd",
}
REACH = {"l": "h-4.5", "r": "h4.5", "u": "v-9", "d": "v9"}


@dataclass(frozen=True)
class Style:
    """The look of a cell."""

    colour: str = INK
    is_bold: bool = False
    is_dim: bool = False
    is_reversed: bool = False


def capture(binary: Path) -> str:
    """The home screen with its escape sequences, once all work is done."""
    with tempfile.TemporaryDirectory() as home:
        tmux = ["tmux", "-u", "-f", "/dev/null", "-S", f"{home}/socket"]
        variables = [f"XDG_{kind}_HOME={home}" for kind in ("CONFIG", "STATE")]
        command = ["env", "NO_COLOR=", "LC_ALL=C.UTF-8", *variables, str(binary)]
        size = ["-x", str(COLUMNS), "-y", str(ROWS)]
        subprocess.run([*tmux, "new", "-d", *size, shlex.join(command)], check=True)
        try:
            for _ in range(300):
                time.sleep(0.1)
                screen = subprocess.check_output([*tmux, "capture-pane", "-pe"])
                if b"cpu " in screen:
                    return screen.decode()
        finally:
            subprocess.run([*tmux, "kill-server"], check=False)
    sys.exit("the explorer did not finish its first run")


def restyled(style: Style, codes: list[int]) -> Style:
    """The style after one SGR sequence."""
    match codes:
        case []:
            return style
        case [38, 5, index, *rest]:
            return restyled(replace(style, colour=PALETTE.get(index, INK)), rest)
    after = {
        0: Style(),
        1: replace(style, is_bold=True),
        2: replace(style, is_dim=True),
        7: replace(style, is_reversed=True),
        39: replace(style, colour=INK),
    }
    return restyled(after.get(codes[0], style), codes[1:])


def cells(screen: str) -> Iterator[tuple[int, int, str, Style]]:
    """Each character with its column, row and style."""
    style = Style()
    for row, line in enumerate(screen.splitlines()):
        column = 0
        for codes, letter in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if letter:
                yield column, row, letter, style
                column += 1
            else:
                style = restyled(style, [int(code or 0) for code in codes.split(";")])


def shapes(column: int, row: int, letter: str, style: Style) -> Iterator[str]:
    """The SVG elements of one cell."""
    x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
    colour = "#737b88" if style.is_dim else style.colour
    middle = x + CELL_WIDTH / 2
    if style.is_reversed or letter in EIGHTHS:
        height = CELL_HEIGHT * (EIGHTHS.find(letter) % 8 + 1) / 8
        outline = f"M{x} {y + CELL_HEIGHT}h{CELL_WIDTH}v-{height}h-{CELL_WIDTH}z"
        yield f'<path d="{outline}" fill="{colour}"/>'
    if letter in ARMS:
        centre = f"M{middle} {y + CELL_HEIGHT / 2}"
        arms = "".join(centre + REACH[arm] for arm in ARMS[letter])
        width = ' stroke-width="3"' if letter == "━" else ""
        yield f'<path d="{arms}" stroke="{colour}"{width}/>'
    elif letter not in EIGHTHS + " ":
        fill = PAPER if style.is_reversed else colour
        weight = ' font-weight="bold"' if style.is_bold else ""
        place = f'x="{middle}" y="{y + 14}"'
        yield f'<text {place} fill="{fill}"{weight}>{escape(letter)}</text>'


def main() -> None:
    """Writes the picture beside this script."""
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    screen = capture(Path(sys.argv[1]).resolve())
    width, height = COLUMNS * CELL_WIDTH + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN
    body = "".join(shape for cell in cells(screen) for shape in shapes(*cell))
    Path(__file__).with_suffix(".svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
        ' font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15"'
        ' text-anchor="middle" shape-rendering="crispEdges">'
        "<title>The home screen of the explorer</title>"
        f'<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>'
        f"{body}</svg>\n",
        encoding="utf-8",
    )


if __name__ == "__main__":
    main()
