"""Other tools' networks and traffic, as instances.

`formats` recognises a file and calls its reader, one module for each format. Every reader returns
a `Draft`, from which `assembly` makes the instance with the help of `topology` and `traffic`.
"""

from __future__ import annotations

from os import PathLike

from rwa_ampl.importers.draft import Imported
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
) -> Imported:
    """Read a network in any known format. The options are those of `rwa-ampl import`.

    `demands` is a file whose traffic replaces the network file's own, and `rate` the Gb/s of one
    lightpath. Raises InputError with a line for each mistake.
    """
    from rwa_ampl.importers.assembly import Options, assemble  # loads the XML parser

    return assemble(path, demands, Options(exact_rate(rate), wavelengths, name, both_ways, layer))
