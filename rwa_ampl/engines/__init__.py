"""Engines translate the .mod and .dat files and solve them. The driver sees `Engine` and `Model`.

Each engine runs in a child process (worker.py). A time limit or Ctrl-C can then end any call at
once, and nothing in a model can bring the caller's interpreter down.
"""
