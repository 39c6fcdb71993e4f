"""This package turns other tools' networks and traffic into instances.

An import has two halves. First `formats` recognises the file and calls its reader, which returns
a `Draft`: the nodes, links and demands as the file states them. The readers of XML, JSON and GML
work on a `tree`, and those of tables on the rows that `spreadsheet` gives them. Then `assembly`
makes an instance of the draft, by the rules of `topology` and `traffic`, which all formats share.

To add a format, write a reader that returns a `Draft`, and recognise its files in `formats`.

A draft's `Site`, `Edge` and `Flow` become the instance's node, link and demand. A `Source` is a
file that is being read, whereas the `source` of an edge or a flow is the node where it starts.
"""

from __future__ import annotations

from os import PathLike

from rwa_ampl.importers.draft import Imported, Options, Rate

__all__ = ["Imported", "import_network"]


def import_network(
    path: str | PathLike[str],
    *,
    demands: str | PathLike[str] | None = None,
    rate: Rate | None = None,
    wavelengths: int | None = None,
    name: str | None = None,
    both_ways: bool = False,
    layer: str | None = None,
    duplex: bool = False,
    reach_km: float | None = None,
    sheet: str | None = None,
    network_sheet: str | None = None,
    column: str | None = None,
    length: str | None = None,
    regenerators: int | None = None,
) -> Imported:
    """Read a network in any known format. The options are those of `rwa-ampl import`.

    `demands` is a file whose traffic replaces the network file's own, and `rate` the Gb/s of one
    lightpath. Raises InputError with a line for each mistake.
    """
    options = Options(**locals())  # the arguments, which are named as its fields are
    from rwa_ampl.importers.assembly import assemble  # loads the XML parser

    return assemble(options)
