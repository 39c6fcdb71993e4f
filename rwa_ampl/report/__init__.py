"""A plan as one self-contained HTML page, and the files that go beside it."""

from rwa_ampl.report.convergence import convergence_page
from rwa_ampl.report.network import network_svg
from rwa_ampl.report.outputs import with_chosen_switching, write_outputs
from rwa_ampl.report.pictures import Picture, picture
from rwa_ampl.report.render import render_report

__all__ = [
    "Picture",
    "convergence_page",
    "network_svg",
    "picture",
    "render_report",
    "with_chosen_switching",
    "write_outputs",
]
