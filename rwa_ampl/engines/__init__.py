"""Engines translate the .mod and .dat files, and solve the LPs and MIPs that result.

Other packages use `Engine` and `Model` (engine.py). Each engine runs in a child process
(process.py starts it, and worker.py is its main loop). A time limit or Ctrl-C can then end any
call at once, and nothing in a model can bring the caller's interpreter down.

There are two engines, embedded.py and ampl.py. A new one is a subclass of `protocol.Backend`,
with a branch in `worker._open` and its name in `ENGINES`.

A call on a `Model` goes through its `Remote` (remote.py) to the `Worker` (process.py), which sends
it to the child. There worker.py calls the method of the same name on the model's `Backend`.
"""

ENGINES = ("auto", "ampl", "glpk")
"""The choices of `--engine`."""
