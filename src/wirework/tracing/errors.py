"""The ways in which an edit is refused, for callers that answer each in its own way."""

from wirework.errors import WireworkError
from wirework.tracing.records import Entry


class StaleEdit(WireworkError):
    """The edit rests on something that has changed. `subject` names it, as in "point 12"."""

    def __init__(self, message: str, subject: str = "") -> None:
        super().__init__(message)
        self.subject = subject


class NeedsConfirmation(WireworkError):
    """The edit would lose something. Ask, then repeat it with the keyword `argument`."""

    def __init__(self, message: str, argument: str = "") -> None:
        super().__init__(message)
        self.argument = argument


class AlreadyApplied(WireworkError):
    """An edit with this key is saved already, as `entry`. Nothing was done a second time."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(f"The edit with key {entry.key!r} is saved already, as revision {entry.revision}.")
        self.entry = entry


class ProjectUnavailable(WireworkError):
    """The database failed or is busy. The same edit may be sent again, with the same key."""
