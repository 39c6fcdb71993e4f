"""What the importers' tests share: files made on the spot, and short views of the result."""

import re
from pathlib import Path

import openpyxl

from rwa_ampl.importers import import_network

FIXTURES = Path(__file__).parents[1] / "fixtures" / "import"
RING = """\
wavelengths: 40
nodes: [Lyon, Dijon, Basel, Turin]
links:
  - {from: Lyon, to: Dijon, km: 190}
  - {from: Dijon, to: Basel, km: 250}
  - {from: Basel, to: Turin, km: 410}
  - {from: Turin, to: Lyon, km: 310}
demands:
  - {from: Lyon, to: Basel, count: 2, protected: true}
"""


def fixture(name, *edits):
    """A fixture's text, with each (old, new) edit applied."""
    text = (FIXTURES / name).read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return text


def imported(folder, network, traffic=None, **options):
    """Imports texts, bytes or sheets, from files whose names tell nothing of the format."""
    if traffic is not None:
        options["demands"] = saved(folder / "traffic", traffic)
    return import_network(saved(folder / "network", network), **options)


def saved(path, content):
    """A dict stands for a workbook: the rows of each sheet, by its name."""
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in content.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def links(result):
    return [(link.source, link.target, link.directed, link.km) for link in result.instance.links]


def said(result):
    return "\n".join(result.notes)


ODD_TOKENS = [
    *b"\" ' ( ) [ ] { } < > & # , ; - 0 -1 1.234 1e99 1e999".split(),
    *b'NaN null true [] {} "" \xff \x00'.split(),
    *(b"", b" ", b"\n", b"\t", b"\r", b"9" * 5000, b"\\ud800", b"&#0;", b"&#x85;", "²٣".encode()),
]


def mutate(data, draw):
    """Replace, repeat or drop one token or line, or cut the file short."""
    parts = re.findall(draw.choice([rb"[\w.]+|\W", rb'"[^"]*"|[^"]+|"', rb".*\n|.+"]), data)
    if not parts:
        return data
    at = draw.randrange(len(parts))
    changes = [[draw.choice(ODD_TOKENS)], [draw.choice(parts)], [parts[at]] * 2, []]
    (change,) = draw.choices([*changes, None], weights=[8, 4, 2, 2, 1])
    return b"".join(parts[:at] if change is None else [*parts[:at], *change, *parts[at + 1 :]])
