"""The one error that users are meant to see."""


class InputError(Exception):
    """Bad input. The message names the file, the place and the cure; the command line exits with status 2."""
