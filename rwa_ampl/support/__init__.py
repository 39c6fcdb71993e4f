"""Small services that every package may use: files, progress, the trace, and compiled loops."""
