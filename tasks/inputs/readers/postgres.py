"""What PostgreSQL needs beyond other databases: its form of address, and types converted."""

import re

import pyarrow as pa

from tasks.common.passwords import LIBPQ_KEY, login_password
from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.grid import most_rows

_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
_KEYWORDS = re.compile(rf"{LIBPQ_KEY}\s*=")
_WELL_FORMED = re.compile(r"([^/@]*@)?[^/@]*(/[^/?]*(\?.*)?)?")
# Without these, a server that has vanished from the network would hold the run for hours.
_DEFAULTS = {"connect_timeout": 20, "keepalives_idle": 30, "tcp_user_timeout": 60_000}
_NESTED = "case when {0}::text is not null then '#NESTED!' end"
_AS_THEY_ARE = ("bool", "int2", "int4", "int8", "float4", "float8", "numeric", "bytea")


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


def _moment(formatted: str) -> str:
    """Whatever the DateStyle. Any other value, such as infinity, is left to be refused if used."""
    ordinary = "{0} >= '0001-01-02' and {0} < '10000-01-01'"
    return f"case when {ordinary} then to_char({formatted}) else {{0}}::text end"


# By the driver's name for the type, which for a domain is that of its base. The rest become text.
_CONVERSIONS = dict.fromkeys(_AS_THEY_ARE, "{0}") | {
    "money": "{0}::numeric",
    "oid": "{0}::int8",
    "interval": "extract(epoch from {0})::float8 / 3600",
    "date": _moment("{0}::timestamp, 'YYYY-MM-DD'"),
    "timestamp": _moment("{0}, 'YYYY-MM-DD HH24:MI:SS'"),
    "timestamptz": _moment("{0} at time zone 'UTC', 'YYYY-MM-DD HH24:MI:SS+00:00'"),
    "point": _NESTED,  # "(1,2)" would pass for a negative number
}


def converting(query: str, schema: pa.Schema) -> str:
    """The same rows, up to one more than a table may have. Columns are named by position."""
    names = [f"c{index}" for index in range(len(schema))]
    columns = (_conversion(field).format(name) for field, name in zip(schema, names, strict=True))
    most = most_rows(len(names))
    return f"select {', '.join(columns)} from ({query}) as q({', '.join(names)}) limit {most + 1}"


def _conversion(field: pa.Field) -> str:
    if pa.types.is_struct(field.type):
        return _NESTED
    if pa.types.is_list(field.type):
        # Inside an array, a domain of money shows only as a 64-bit integer.
        may_be_money = field.type.value_type == pa.int64()
        return "{0}::numeric[]::text[]" if may_be_money else "{0}::text[]"
    name = (field.metadata or {}).get(b"POSTGRESQL:type", b"").decode()
    return _CONVERSIONS.get(name, "{0}::text")
