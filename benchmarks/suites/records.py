"""`dimension` on the public RWA benchmark files, against the published numbers of wavelengths."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from benchmarks import runs
from benchmarks.settings import Settings
from benchmarks.table import COST, INSTANCE, Column, Table
from rwa_ampl import Instance
from rwa_ampl.importers import import_network


@dataclass(frozen=True)
class Record:
    name: str
    wavelengths: int
    kind: str = "optimal"
    time_limit: float = 60


RECORDS = (
    Record("ATT", 20),
    Record("ATT2", 113),
    Record("brasil", 48),
    Record("EON", 22),
    Record("Finland", 46),
    Record("NSF.1", 22),
    Record("NSF.3", 22),
    Record("NSF.12", 38),
    Record("NSF.48", 41),
    Record("NSF2.1", 21),
    Record("NSF2.3", 21),
    Record("NSF2.12", 35),
    Record("NSF2.48", 39),
    # The best in npbenchmark's list of 2022. Later papers may have better values.
    Record("Y3-020-1", 28, "best listed", 150),
    Record("Y4-020-3", 23, "best listed", 150),
    Record("Y4-040-1", 34, "best listed", 150),
    Record("Z10x10-020", 28, "best listed", 150),
    Record("Z10x10-040", 53, "best listed", 150),
    Record("Y3-100-1", 133, "best listed", 600),
)
COLUMNS = (
    INSTANCE,
    Column("requested", "requests", "d"),
    Column("published", "published", "d"),
    Column("kind", "which is", least_width=11),
    Column("wavelengths", "found", "d"),
    Column("wavelengths_bound", "lower bound", "d"),
    Column("time_limit", "limit", ".0f"),
    *COST,
)


def run(settings: Settings) -> None:
    if settings.records is None:
        print("\nSkipped the records: give the folder of the public RWA files with --records DIR.")
        return
    table = Table(settings.out / "records.json", "Public records: fewest wavelengths", COLUMNS)
    missing = []
    for record in RECORDS:
        if instance := read(settings.records, record.name):
            result = runs.dimension(instance, record.time_limit)
            table.add(
                result, published=record.wavelengths, kind=record.kind, time_limit=record.time_limit
            )
        else:
            missing.append(record.name)
    if missing:
        print(f"\nSkipped, for want of their files in {settings.records}: {', '.join(missing)}.")


def read(folder: Path, name: str) -> Instance | None:
    """NSF.1 is NSF.net with NSF.1.trf. Y3-020-1 is one file, Y3-020-1.n100e344t1975.txt."""
    network, traffic = folder / f"{name.partition('.')[0]}.net", folder / f"{name}.trf"
    if network.is_file() and traffic.is_file():
        return import_network(network, demands=traffic, name=name).instance
    whole = min(folder.glob(f"{name}.*txt"), default=None)
    return None if whole is None else import_network(whole, name=name).instance
