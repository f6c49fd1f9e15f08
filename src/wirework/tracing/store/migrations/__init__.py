"""Versions of the stored format. To add one, write it in versions/ and name it in `HEAD`."""

from pathlib import Path

from sqlalchemy import Connection

HEAD = "0001"


def is_known(version: str) -> bool:
    from alembic.script import ScriptDirectory

    return any(script.revision == version for script in ScriptDirectory(_folder()).walk_revisions())


def upgrade(connection: Connection) -> None:
    """Bring the database, which may be empty, to `HEAD` inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", _folder().replace("%", "%%"))
    command.upgrade(config, "head")


def _folder() -> str:
    return str(Path(__file__).parent)
