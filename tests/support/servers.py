"""Private PostgreSQL and MariaDB servers on loopback, for the tests and the benchmark."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

PASSWORD = "s3cret@w0rm/:#"


def program(*names):
    """Debian keeps the servers' programs off the PATH."""
    folders = [os.environ["PATH"], "/usr/sbin", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin")))]
    found = (shutil.which(name, path=os.pathsep.join(folders)) for name in names)
    return next(filter(None, found), None)


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@contextmanager
def _home():
    """A folder, and how to run a program in it. Neither server will run as root."""
    with tempfile.TemporaryDirectory(prefix="wirework-server-") as folder:
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        with Path(folder, "log").open("w") as log:
            yield Path(folder), {"cwd": folder, "user": user, "stdout": log, "stderr": log}


@contextmanager
def _running(command, home, options, connect, stop):
    server = subprocess.Popen(command, **options)
    try:
        deadline = time.monotonic() + 60
        while True:
            try:
                connection = connect()
                break
            except Exception as error:
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError((home / "log").read_text()) from error
                time.sleep(0.1)
        with connection:
            yield connection
    finally:
        server.send_signal(stop)
        server.wait(60)


def connect(url):
    """To a database of `postgres`, as its administrator."""
    import psycopg

    port, name = url.rpartition(":")[2].split("/")
    where = {"host": "127.0.0.1", "port": port, "dbname": name}
    return psycopg.connect(**where, user="tracer", password=PASSWORD, autocommit=True)


@contextmanager
def postgres(*, durable):
    """Yield a function that makes an empty database and returns its URL."""
    with _home() as (home, options):
        (home / "password").write_text(PASSWORD)
        setup = ["-D", "data", "-U", "tracer", "-A", "password", "--pwfile", "password", "-E", "UTF8"]
        subprocess.run([program("initdb"), *setup, "--no-locale", "--no-sync"], check=True, **options)
        port = free_port()
        command = [program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        command += ["-F"] * (not durable)
        url = f"postgresql://tracer:{PASSWORD}@127.0.0.1:{port}"
        with _running(command, home, options, lambda: connect(f"{url}/postgres"), signal.SIGQUIT) as admin:

            def new_database():
                name = f"project{time.monotonic_ns()}"
                admin.execute(f"CREATE DATABASE {name}")
                return f"{url}/{name}"

            yield new_database


@contextmanager
def mariadb():
    """Yield a function that runs a client program as the administrator, and a reader's URL."""
    import pymysql

    with _home() as (home, options):
        own = ["--no-defaults", f"--datadir={home}/data", f"--tmpdir={home}", "--innodb-log-file-size=4M"]
        setup = ["--auth-root-authentication-method=normal", "--skip-test-db"]
        subprocess.run([program("mariadb-install-db"), *own, *setup], check=True, **options)
        port, path = free_port(), f"{home}/socket"
        command = [
            program("mariadbd"),
            *own,
            f"--socket={path}",
            f"--port={port}",
            "--bind-address=127.0.0.1",
        ]
        command += ["--skip-name-resolve", "--innodb-flush-log-at-trx-commit=0"]

        def client(name, *arguments, given=None):
            command = [program(name), "--no-defaults", f"--socket={path}", "--user=root", *arguments]
            return subprocess.run(command, input=given, capture_output=True, check=True).stdout

        def connect():
            return pymysql.connect(unix_socket=path, user="root")

        with _running(command, home, options, connect, signal.SIGKILL) as admin:
            admin.query(f"CREATE USER reader@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'")
            admin.query("GRANT SELECT ON *.* TO reader@'127.0.0.1'")
            yield client, f"mysql://reader:{PASSWORD}@127.0.0.1:{port}"
