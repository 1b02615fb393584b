"""The one error that users are meant to see."""


class BCIError(ValueError):
    """Bad input or a bad set-up. The message names the cause and the fix."""


def missing_extra(things: str, extra: str) -> BCIError:
    """The error for `things` that need a package which only this extra installs."""
    return BCIError(f'{things} need a further package: pip install "online-bci[{extra}]"')
