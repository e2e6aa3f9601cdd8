"""The package's own exception."""


class InputError(ValueError):
    """A file, design or parameter cannot be used. The message names the place and the cause."""
