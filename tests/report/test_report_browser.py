"""In a real browser, the report renders, fits its window and asks the network for nothing."""

import json
import os
import re
import shutil
import subprocess
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from first_fit import first_fit

from rwa_ampl.reading import load
from rwa_ampl.report import render_report

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The report allows no script, so a page around it does the measuring. Resource timing lists
# every request, failed ones included; the listener hears those that the page's policy refused.
PROBE = """<!DOCTYPE html><link rel="icon" href="data:,"><pre id="seen"></pre>
<iframe src="report.html" width="WIDTH" height="800" onload="look(this.contentWindow)"></iframe>
<script>
function look(view) {
  const page = view.document, all = (selector) => [...page.querySelectorAll(selector)];
  const outside = (inner, outer) => inner.left < outer.left - 1 || inner.right > outer.right + 1;
  const box = (element) => element.getBoundingClientRect();
  all("details").forEach((folded) => { folded.open = true; });
  const overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  page.querySelector("input[value='4']").click();
  const map = page.querySelector(".zoom svg");
  const refused = new view.ReportingObserver(() => {}, {types: ["csp-violation"], buffered: true});
  refused.observe();
  document.getElementById("seen").textContent = JSON.stringify({
    heading: page.querySelector("h1").textContent,
    requests: view.performance.getEntriesByType("resource").map((entry) => entry.name),
    refused: refused.takeRecords().length,
    active: all("script, img, iframe, object, [src], [href]:not([href^='data:'])").length,
    styled: view.getComputedStyle(page.querySelector(".tiles")).display,
    pictures: all("svg").filter((svg) => box(svg).width > 100 && box(svg).height > 100).length,
    clipped: all("svg text").filter((t) => outside(box(t), box(t.closest("svg")))).length,
    overflow: overflow + page.documentElement.scrollWidth - page.documentElement.clientWidth,
    scrolling: all(".scroll").filter((table) => table.scrollWidth > table.clientWidth).length,
    zoom: Math.round(box(map).width / map.parentElement.clientWidth),
  }).replaceAll("<", "\\\\u003c").replaceAll(">", "\\\\u003e");
}
</script>"""


@pytest.fixture
def chromium():
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if found := shutil.which(name):
            as_root = hasattr(os, "geteuid") and os.geteuid() == 0
            return [found, *FLAGS, *["--no-sandbox"] * as_root]
    return (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")


@pytest.fixture
def site(tmp_path):
    """The address of a local server for tmp_path, and the paths that it has been asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.parametrize("width", [1100, 390])
def test_the_report_renders_offline(chromium, site, tmp_path, width):
    address, asked = site
    instance = replace(load("nsfnet"), name="<img src=x><script>alert(1)</script>")
    page = render_report(instance, first_fit(instance, "oas"))
    (tmp_path / "report.html").write_text(page, encoding="utf-8")
    (tmp_path / "probe.html").write_text(PROBE.replace("WIDTH", str(width)), encoding="utf-8")
    command = [*chromium, f"--user-data-dir={tmp_path}/profile", "--dump-dom"]
    shown = subprocess.run(
        [*command, f"{address}/probe.html"], capture_output=True, check=True, timeout=120
    )
    assert json.loads(re.search(rb'<pre id="seen">(.*?)</pre>', shown.stdout)[1]) == {
        "heading": instance.name,
        "requests": [],
        "refused": 0,
        "active": 0,
        "styled": "grid",
        "pictures": 1 + 14 + 2 + 1,  # the map, the nodes, the occupancy and the hops
        "clipped": 0,
        "overflow": 0,
        "scrolling": 0,
        "zoom": 4,
    }
    assert asked == ["/probe.html", "/report.html"]
