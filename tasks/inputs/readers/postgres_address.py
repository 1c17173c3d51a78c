"""From the ways to write the address of a PostgreSQL database, to one that libpq takes."""

import re

from tasks.common.passwords import LIBPQ_KEY, login_password
from tasks.inputs.findings import Unreadable

_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
_KEYWORDS = re.compile(rf"{LIBPQ_KEY}\s*=")
_WELL_FORMED = re.compile(r"([^/@]*@)?[^/@]*(/[^/?]*(\?.*)?)?")
# Without these, a server that has vanished from the network would hold the run for hours.
_DEFAULTS = {"connect_timeout": 20, "keepalives_idle": 30, "tcp_user_timeout": 60_000}


def is_postgres(address: str) -> bool:
    return bool(_SCHEME.match(address) or _KEYWORDS.match(address))


def connection_string(address: str) -> str:
    options = [f"{name}={value}" for name, value in _DEFAULTS.items() if name not in address]
    options.append("client_encoding=UTF8")  # The driver takes all text for that. The last one wins.
    if _KEYWORDS.match(address):
        return " ".join([address, *options])
    if not (scheme := _SCHEME.match(address)):
        raise Unreadable(
            "the address should be postgresql://user:password@host/database.",
            starts_with_verb=False,
        )
    rest, password = address[scheme.end() :], login_password(address)
    # libpq would take a piece of such a password for the host, and ask the network for it.
    is_split = re.search("[@/]", password) and not _WELL_FORMED.fullmatch(rest)
    if is_split or re.search("%(?![0-9a-fA-F]{2})", password):
        raise Unreadable(
            "the address has a %, @ or / in its password.",
            "Write those as %25, %40 and %2F.",
            starts_with_verb=False,
        )
    rest = rest.rstrip("?&")
    has_options = "?" in re.sub("^[^/@]*@", "", rest)
    return f"postgresql://{rest}{'&' if has_options else '?'}{'&'.join(options)}"
