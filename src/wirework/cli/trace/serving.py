"""The tracing server, and its accounts."""

import sys
from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()
account = typer.Typer(no_args_is_help=True, help="Say who may sign in to a server that others can reach.")
commands.add_typer(account, name="account")

AccountsFile = Annotated[Path, typer.Argument(metavar="FILE", help="The file of accounts.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The person's name, as the history will show it.")]


@commands.command()
def serve(
    projects: Annotated[list[str], typer.Argument(metavar="PROJECT", help="Folders, or postgresql:// URLs.")],
    port: Annotated[int, typer.Option(metavar="N", help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Any but loopback needs --accounts.")
    ] = "127.0.0.1",
    accounts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Ask for the passwords of `trace account add`.")
    ] = None,
    public_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The address that people type, as behind a TLS proxy.")
    ] = None,
) -> None:
    """Trace in the browser, alone or together."""
    from wirework import tracing

    def ready(url: str) -> None:
        typer.echo(f"Open {url} in a browser. Ctrl-C stops the server.")
        if accounts and not url.startswith(("https:", "http://127.", "http://localhost:", "http://[::1]")):
            typer.echo("Warning: passwords cross the network unencrypted. Use a TLS proxy.", err=True)

    tracing.serve(projects, port=port, host=host, accounts=accounts, public_url=public_url, ready=ready)


@account.command()
def add(file: AccountsFile, name: Name) -> None:
    """Make an account, or change its password. The password is asked for, or read from a pipe."""
    from wirework.tracing import Accounts

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    Accounts(file, create=True).add(name, password)
    typer.echo(f"{name} can sign in")


@account.command()
def remove(file: AccountsFile, name: Name) -> None:
    """End an account. The person's work stays."""
    from wirework.tracing import Accounts

    Accounts(file).remove(name)
    typer.echo(f"Removed {name}")


@account.command("list")
def list_(file: AccountsFile) -> None:
    """Print the names."""
    from wirework.tracing import Accounts

    for name in Accounts(file).names():
        typer.echo(name)
