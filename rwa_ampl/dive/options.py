"""The routes among which wavelength assignment may choose."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from rwa_ampl.network import Route, Service

Options = Callable[[Service], Mapping[Route, float]]
"""The routes that a service may take, each with a small cost that says how reluctantly."""
