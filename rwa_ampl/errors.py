"""The errors that users can cause or cure. The command line prints them without a traceback."""


class RwaError(Exception):
    """Base class. The message names the file, the place and the cure."""

    exit_status = 2


class InputError(RwaError):
    """An instance, a plan, another input file or an option is wrong."""


class ModelError(InputError):
    """A .mod file, or the .dat beside it, is wrong."""


class EngineError(RwaError):
    """The engine or the solver is missing, or failed."""

    exit_status = 3


class ModelWarning(UserWarning):
    """Something in a variant has no effect, or leaves the plan empty."""
