"""index.html: all the figures on one page that needs no other file."""

from __future__ import annotations

from base64 import b64encode
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from .catalogue import RECIPES, caption
from .comparison import Comparison, compare
from .records import Record, file_names, versions
from .scripts import script

TITLE = "<title>Figures of the Moment-SOS hierarchy</title>"
_HEAD = (
    """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
"""
    + TITLE
    + """
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100%; zoom: 0.6 }
pre { overflow-x: auto; background: #f4f4f4; padding: 1rem; font-size: 13px }
td, th { padding: 0 1rem 0 0; text-align: left }
nav a { white-space: nowrap; margin-right: 0.6rem }
section { border-top: 1px solid #ccc; margin-top: 2rem }
.explained { background: #fff3d0 } .unexplained, .failed { background: #ffd9d0 }
</style>
<h1>Figures of the Moment-SOS hierarchy</h1>
<p>The sources are R. Heß, <i>Some approximation schemes in polynomial optimization</i>; J. B.
Lasserre, <i>Connecting optimization with spectral analysis of tri-diagonal matrices</i>; and L.
Wellmeier, <i>A Practical Introduction to Polynomial Optimization using the Moment-SOS
Hierarchy</i>. Each figure is computed by the code below it. Panels, degrees and colours follow the
sources' captions and text, not their images. The captions here are our own.</p>
<p>A number agrees if ours, rounded or cut off, gives the printed digits. An explained disagreement
names its heading in the manual, docs/figures.md.</p>
"""
)


def index_page(folder: Path, records: Mapping[str, Record], failures: Mapping[str, str]) -> str:
    names = [name for name in RECIPES if name in records or name in failures]
    packages = ", ".join(f"{name} {number}" for name, number in versions().items())
    seconds = sum(record["seconds"] for record in records.values())
    sections = (
        f'<section id="{name}"><h2>{name}</h2><p>{escape(caption(name))}</p>'
        + (_failure(failures[name]) if name in failures else _figure(folder, name, records[name]))
        + f"<details><summary>Code</summary><pre>{escape(script(name))}</pre></details></section>"
        for name in names
    )
    links = " ".join(f'<a href="#{name}">{name}</a>' for name in names)
    summary = (
        f"{len(records)} of {len(RECIPES)} figures, computed in {seconds:.0f} s with {packages}."
    )
    return "\n".join([_HEAD, f"<p>{escape(summary)}</p><nav>{links}</nav>", *sections, "</html>\n"])


def _failure(message: str) -> str:
    return f'<p class="failed">Failed: {escape(message)}</p>'


def _figure(folder: Path, name: str, record: Record) -> str:
    picture = b64encode((folder / f"{name}.png").read_bytes()).decode()
    links = ", ".join(f'<a href="{own}">{own}</a>' for own in file_names(name))
    return (
        f'<img alt="{escape(caption(name))}" src="data:image/png;base64,{picture}">'
        f"<p>{record['seconds']:.1f} s. {links}</p>{_table(compare(name, record['facts']))}"
    )


def _table(comparisons: Sequence[Comparison]) -> str:
    if not comparisons:
        return ""
    counts = Counter(row.verdict for row in comparisons)
    summary = ", ".join(f"{verdict}: {count}" for verdict, count in sorted(counts.items()))
    rows = "".join(
        f'<tr class="{row.verdict}"><td>{escape(row.quantity)}<td>{row.printed}'
        f"<td>{row.computed:.8g}<td>{row.verdict}<td>{escape(row.explanation)}"
        for row in sorted(comparisons, key=lambda row: row.verdict, reverse=True)
    )
    return (
        f"<details{' open' * bool(counts['unexplained'])}>"
        f"<summary>Printed against computed ({summary})</summary><table>"
        f"<tr><th>quantity<th>printed<th>computed<th>verdict<th>see{rows}</table></details>"
    )
