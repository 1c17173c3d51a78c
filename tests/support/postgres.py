"""A real PostgreSQL server on 127.0.0.1, in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest


def _programs():
    """Debian keeps the server's programs off the PATH."""
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if found:
        return found[-1].resolve().parent
    if os.environ.get("FILLPLAN_CI"):
        pytest.fail("PostgreSQL is not installed, and CI may not skip its tests")
    return pytest.skip("PostgreSQL is not installed")


class Postgres:
    user = "planner"
    password = "jam-and-honey-9"

    def __init__(self, programs, folder):
        self._programs, self._folder, self._data = programs, folder, folder / "data"
        # PostgreSQL refuses to run as root.
        self._account = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"postgresql://{self.user}:{self.password}@127.0.0.1:{self.port}/postgres"
        (folder / "password").write_text(self.password)
        if self._account:
            for path in (folder, folder / "password"):
                shutil.chown(path, self._account)
        self._run(
            "initdb",
            *("--username", self.user, "--pwfile", "password", "--auth", "scram-sha-256"),
            *("--encoding", "UTF8", "--no-locale", "--no-sync"),
        )
        with (self._data / "postgresql.conf").open("a") as settings:
            settings.write(
                f"listen_addresses = '127.0.0.1'\nport = {self.port}\n"
                "unix_socket_directories = ''\nfsync = off\n"
            )

    def _run(self, program, *arguments):
        subprocess.run(
            [self._programs / program, "--pgdata", self._data, *arguments],
            cwd=self._folder,
            user=self._account,
            check=True,
            stdout=subprocess.DEVNULL,
        )

    def new_database(self, name, encoding="UTF8"):
        """Its address."""
        from adbc_driver_postgresql import dbapi

        with dbapi.connect(self.url, autocommit=True) as db, db.cursor() as cursor:
            cursor.execute(f"create database {name} encoding '{encoding}' template template0")
        return f"{self.url.removesuffix('postgres')}{name}"

    def with_bad_passwords(self):
        """Addresses of every form, none of which may show "wild" or "honey" as it fails."""
        place = f"127.0.0.1:{self.port}/postgres"
        keywords = f"host=127.0.0.1 port={self.port} user={self.user}"
        for mark in ("-", "%", "%00", "%20", "@", "/", ":", "#", "?", "&", "=", " ", "'", '"'):
            password = f"wild{mark}honey"
            for scheme in ("postgres", "POSTGRESQL", "postgresql+psycopg", "mysql"):
                yield f"{scheme}://{self.user}:{password}@{place}"
            yield f"postgres://{self.user}@{place}?password={password}&sslmode=disable"
            yield f"{keywords} password={password}"
        yield f"postgres://{self.user}@{place}?password=wild&%68oney=1"

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log", "server.log")

    def stop(self):
        if (self._data / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--wait", "--mode", "fast")

    @contextmanager
    def cursor(self, url=None):
        """One transaction."""
        from adbc_driver_postgresql import dbapi

        with dbapi.connect(url or self.url) as db, db.cursor() as cursor:
            yield cursor
            db.commit()

    def execute(self, statement, url=None):
        """Run and commit one statement, and return its rows."""
        with self.cursor(url) as cursor:
            cursor.execute(statement)
            return cursor.fetchall() if cursor.description else []


@contextmanager
def running_postgres():
    programs = _programs()
    # Not under pytest's tmp_path, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="fillplan-postgres-") as folder:
        server = Postgres(programs, Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.stop()
