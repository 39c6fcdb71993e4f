"""One small instance that has every rule of a real network, and a valid plan for it."""

FJORDS = """\
name: fjords
wavelengths: 4
grid: {first_thz: 193.1, spacing_ghz: -50}
duplex: true
reach_km: 250
links:
  - {from: A, to: B, km: 100, risks: [bridge]}
  - {from: B, to: C, km: 100}
  - {from: A, to: C, km: 100, unavailable: [4]}
  - {from: A, to: D, km: 100, risks: [bridge]}
  - {from: B, to: D, km: 100}
  - {from: C, to: E, km: 200}
  - {from: C, to: F, km: 10, directed: true}
  - {from: F, to: A, km: 10}
switching:
  B: {budget: 4, connections: [{from: C, to: D, directed: true}]}
lit:
  - {from: E, to: A, wavelength: 2, links: [C-E, A-C]}
demands:
  - {from: A, to: B, count: 2, protected: true}
  - [A, C, 1]
  - [A, E, 1]
  - {from: C, to: E, count: 1, protected: true}
"""


def fjords_plan():
    """Valid, though not optimal. The second circuit is listed from its far end."""
    backup = {"nodes": ["A", "C", "B"], "links": ["A-C", "B-C"], "km": 200}
    first = {"nodes": ["A", "B"], "links": ["A-B"], "km": 100, "backup": backup, "kept": True}
    return {
        "instance": "fjords",
        "problem": "an",
        "lightpaths": [
            {"from": "A", "to": "B", "wavelength": 1, "thz": 193.1, **first},
            {"from": "C", "to": "A", "wavelength": 3, "nodes": ["C", "A"], "links": ["A-C"]},
        ],
        "blocked": [
            {"from": "B", "to": "A", "count": 1, "reason": "no_capacity", "protected": True},
            {"from": "A", "to": "E", "count": 1, "reason": "out_of_reach"},
            {"from": "C", "to": "E", "count": 1, "reason": "no_backup", "protected": True},
        ],
    }
