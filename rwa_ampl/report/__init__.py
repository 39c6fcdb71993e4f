"""Shows a plan to people: as a self-contained HTML page, as a CSV file, and as maps for Jupyter.

`outputs` lists the page's sections, each of which has a module. They take their figures from
`usage`, and are built from the blocks of `page`, `charts` and `svg`, which other pages use too.

In all drawing code a point or a size is a complex number: 490 + 330j is 490 wide and 330 high.
"""

from rwa_ampl.report.convergence import convergence_page
from rwa_ampl.report.network import network_svg
from rwa_ampl.report.outputs import render_report, with_chosen_switching, write_outputs
from rwa_ampl.report.pictures import Picture, picture

__all__ = [
    "Picture",
    "convergence_page",
    "network_svg",
    "picture",
    "render_report",
    "with_chosen_switching",
    "write_outputs",
]
