"""Other tools' networks and traffic, as instances.

`formats` recognises a file and calls its reader, one module for each format. Every reader returns
a `Draft`, from which `assembly` makes the instance with the help of `topology`, `link_rules` and
`traffic`. `units` reads every unit, and `graphs` converts to and from networkx.
"""

from __future__ import annotations

from os import PathLike

from rwa_ampl.importers.draft import Imported
from rwa_ampl.importers.options import Options
from rwa_ampl.importers.quantities import Rate, exact_rate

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
    from rwa_ampl.importers.assembly import assemble  # loads the XML parser

    options = Options(
        rate=exact_rate(rate),
        wavelengths=wavelengths,
        name=name,
        both_ways=both_ways,
        layer=layer,
        duplex=duplex,
        reach_km=reach_km,
        sheet=sheet,
        network_sheet=network_sheet,
        column=column,
        length=length,
        regenerators=regenerators,
    )
    return assemble(path, demands, options)
