"""Lets Jupyter show instances and plans as maps, though `problem` cannot import `report`.

`report` draws those classes, so importing it from them would be a circle. They call `draw` here
instead, and the top of the package, which Python always runs first, sets it.
"""

from collections.abc import Callable
from typing import Any

draw: Callable[[Any], str | None]
"""Takes an Instance or a Plan, and returns the text of an .svg file, or None if it is too large."""
