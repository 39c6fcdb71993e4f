"""`rwa-ampl models` copies the stock models, or a worked example, into a folder to edit."""

from __future__ import annotations

import argparse

from rwa_ampl.errors import InputError
from rwa_ampl.modelling.library import stock_files, worked_variants
from rwa_ampl.support.files import make_folder, shipped, together, write_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    parser.add_argument(
        "--variant",
        choices=[folder.name for folder in worked_variants()],
        help="copy this worked rule or formulation instead of the stock models",
    )
    parser.add_argument("--force", action="store_true", help="overwrite files that differ")


def run(args: argparse.Namespace) -> int:
    files = stock_files()
    if args.variant:
        source = shipped("models") / "variants" / args.variant
        files = sorted(path for path in source.iterdir() if path.suffix in (".mod", ".dat"))
    folder = make_folder(args.out)
    for path in files:
        copy = folder / path.name
        if copy.is_file() and copy.read_bytes() != path.read_bytes() and not args.force:
            raise InputError(
                f"{copy}: this file has edits, which would be lost. "
                "Choose another --out, or add --force."
            )
    with together():
        for path in files:
            write_text(folder / path.name, path.read_bytes().decode())
    print(f"Wrote {', '.join(path.name for path in files)} to {folder}.")
    print(f"Edit them, then run: rwa-ampl solve nsfnet --models {folder}")
    return 0
