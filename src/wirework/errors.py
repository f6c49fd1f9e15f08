"""What Wirework raises and warns on purpose."""


class WireworkError(ValueError):
    """Input was refused. The message names the place, what was found and the remedy."""


class WireworkWarning(UserWarning):
    """The work went on, but the result needs a second look."""
