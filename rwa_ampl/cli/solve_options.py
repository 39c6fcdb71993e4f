"""The options of `solve` that other commands share."""

from __future__ import annotations

import argparse
import sys
from typing import Any

\1from rwa_ampl.engines import ENGINES\n