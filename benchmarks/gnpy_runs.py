"""Runs the real GNPy on a file of requests, and reads its verdicts. GNPy has to be on the PATH."""

from __future__ import annotations

import json
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.measure import BenchmarkError

PROGRAM = "gnpy-path-request"


@dataclass(frozen=True)
class Verdict:
    refusal: str | None
    """Such as NO_SPECTRUM or MODE_NOT_FEASIBLE. None for a request that GNPy has placed."""
    elements: tuple[str, ...] = ()
    """The uids along its route."""
    slots: tuple[tuple[int, int], ...] = ()
    """Each (N, M) of the request, and of those that GNPy merged with it."""

    def confirms(self, request: dict[str, Any], roadms: set[str]) -> bool:
        """Whether GNPy has placed the request on its own slot, and through its own ROADMs alone."""
        hops = request["explicit-route-objects"]["route-object-include-exclude"]
        asked = [uid for hop in hops if (uid := hop["num-unnum-hop"]["node-id"]) in roadms]
        [slot] = request["path-constraints"]["te-bandwidth"]["effective-freq-slot"]
        on_route = [uid for uid in self.elements if uid in roadms] == asked
        return self.refusal is None and on_route and (slot["N"], slot["M"]) in self.slots


def is_installed() -> bool:
    return shutil.which(PROGRAM) is not None


def example(name: str) -> dict[str, Any]:
    """One of the topologies that come with GNPy, less the `metadata` that GNPy 3.0.1 refuses."""
    folder = subprocess.check_output(["gnpy-example-data"], text=True).strip()
    topology = json.loads(Path(folder, name).read_text(encoding="utf-8"))
    return {key: value for key, value in topology.items() if key != "metadata"}


def verdicts(topology: Path, requests: dict[str, Any]) -> tuple[dict[str, Verdict], float]:
    """GNPy's verdict on each request, by its id, with the default equipment, and the seconds."""
    with tempfile.TemporaryDirectory() as folder:
        asked, answered = Path(folder, "in.json"), Path(folder, "out.json")
        asked.write_text(json.dumps(requests), encoding="utf-8")
        started = time.perf_counter()
        command = [PROGRAM, str(topology), str(asked), "-o", str(answered)]
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - started
        # Where a link is full, GNPy 3.0.1 writes its verdicts, then divides by zero in a summary.
        if ended.returncode and "in access_blocking_probability" not in ended.stderr:
            raise BenchmarkError(f"{PROGRAM} failed: {ended.stdout[-500:]}{ended.stderr[-1500:]}")
        answer = json.loads(answered.read_text(encoding="utf-8"))
    return {
        name: _verdict(response)
        for response in answer["gnpy-path-computation:responses"]["response"]
        for name in response["response-id"].split(" | ")
    }, seconds


def _verdict(response: dict[str, Any]) -> Verdict:
    if "no-path" in response:
        return Verdict(response["no-path"]["no-path"])
    steps = [x["path-route-object"] for x in response["path-properties"]["path-route-objects"]]
    elements = tuple(step["num-unnum-hop"]["node-id"] for step in steps if "num-unnum-hop" in step)
    labels = next(step["label-hop"] for step in steps if "label-hop" in step)
    return Verdict(None, elements, tuple((label["N"], label["M"]) for label in labels))
