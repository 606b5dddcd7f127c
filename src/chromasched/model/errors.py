"""What chromasched raises and warns."""


class ChromaschedError(Exception):
    """Base of every error that chromasched raises on purpose."""


class InputError(ChromaschedError, ValueError):
    """The input is wrong. The message is one line that names the cause and the place."""


class NotPolynomialError(InputError):
    """`method="polynomial"` was asked for, and no theorem covers the instance."""


class TooLargeError(InputError):
    """The input is above a stated limit, or too large for the chosen method."""


class InputWarning(UserWarning):
    """The input was usable, but part of it was dropped or looks like a mistake."""
