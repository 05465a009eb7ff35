"""HTML in which every plain string is escaped, so that text from a bag stays text."""

from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """Markup that is safe as it is."""


def tag(name: str, /, *children: str, **attributes: object) -> Html:
    """An element. `class_` is `class`, and `data_time` is `data-time`."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    if name in ("img", "input", "meta", "link"):
        return Html(f"<{name}{pairs}>")
    inside = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    return Html(f"<{name}{pairs}>{inside}</{name}>")


def table(head: Sequence[str], rows: Iterable[Sequence[str]], class_: str = "numbers") -> Html:
    """A table whose first column names the rows. A row of one cell is a heading."""
    lines = [
        tag("tr", tag("th", row[0], scope="row"), *(tag("td", cell) for cell in row[1:]))
        if len(row) > 1
        else tag("tr", tag("th", row[0], colspan=len(head)), class_="group")
        for row in rows
    ]
    top = tag("thead", tag("tr", *(tag("th", cell, scope="col") for cell in head)))
    return tag("div", tag("table", top, tag("tbody", *lines), class_=class_), class_="scroll")
