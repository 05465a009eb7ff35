"""The errors that reach a user as a message instead of a traceback."""


class InputError(Exception):
    """Bad input. The message names the place, the cause and the cure; the command line exits with 2."""


class RunError(Exception):
    """The input was sound but the run or check failed; the command line exits with 1."""
