"""The one error that users are meant to see."""


class BCIError(ValueError):
    """Bad input or a bad set-up. The message names the cause and the fix."""
