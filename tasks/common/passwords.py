"""Finds the passwords in addresses, to refuse them in settings and to mask them in messages."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from urllib.parse import unquote

from fillplan_base.errors import InputRejected

HOLDS_A_PASSWORD = (
    "holds a password, and settings are published with every run. Put the address in an "
    'environment variable and write "env:NAME", or in a Prefect Secret block and write '
    '"secret:BLOCK"'
)
# The keys that libpq takes in an address, up to PostgreSQL 18.
_SECRET_KEYS = "password sslpassword oauth_client_secret scram_client_key scram_server_key"
_OTHER_KEYS = """
    application_name channel_binding client_encoding connect_timeout dbname
    fallback_application_name gssdelegation gssencmode gsslib host hostaddr keepalives
    keepalives_count keepalives_idle keepalives_interval krbsrvname load_balance_hosts
    max_protocol_version min_protocol_version oauth_client_id oauth_issuer oauth_scope options
    passfile port replication require_auth requirepeer requiressl service ssl_max_protocol_version
    ssl_min_protocol_version sslcert sslcertmode sslcompression sslcrl sslcrldir sslkey
    sslkeylogfile sslmode sslnegotiation sslrootcert sslsni target_session_attrs tcp_user_timeout
    user
"""
LIBPQ_KEY = f"(?:{'|'.join(f'{_SECRET_KEYS} {_OTHER_KEYS}'.split())})"
# A password may hold any character, so only another of libpq's keys is taken to end it.
_NAMED = re.compile(
    rf"(?is)(?:pwd|{_SECRET_KEYS.replace(' ', '|')})\s*=\s*(.*?)(?=[&\s]{LIBPQ_KEY}\s*=|\Z)"
)
# The keys after a port, a host or a database. An @ in them, as in ?user=me@corp, ends no password.
_QUERY = re.compile(rf"(?s)(:\d+|[/@\]][^/?:@]*)\?(?:[^&@]*&)*{LIBPQ_KEY}=.*")


def holds_password(text: str) -> bool:
    return bool(login_password(text) or _NAMED.search(unquote(text)))


def login_password(address: str) -> str:
    """That of `scheme://user:password@host`, even if it is not percent-encoded as it should be."""
    login = re.search(r"://[^/:]*:(.*)@", _QUERY.sub(r"\1", address), re.DOTALL)
    return login[1] if login else ""


def masked(message: str, address: str) -> str:
    """libpq quotes an address that it cannot parse: whole or in pieces, decoded or not."""
    secrets = {login_password(address), *_NAMED.findall(address), *_NAMED.findall(unquote(address))}
    secrets |= set(map(unquote, secrets))
    for separators in (r"[@/:?&=,\s]", r"\W"):
        secrets |= {piece for secret in secrets for piece in re.split(separators, secret)}
    for secret in sorted(secrets - {""}, key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
    return message


def refuse_passwords(*given: object) -> None:
    """In any mapping of settings, under any name, since a misspelt setting is stored as well."""
    names = [
        "A setting" if holds_password(key) else f"Setting {key}:"
        for settings in given
        if isinstance(settings, Mapping)
        for key, text in _assignments(settings)
        if not key.endswith(".query") and holds_password(f"{key}={text}")
    ]
    if names:
        raise InputRejected(f"{name} {HOLDS_A_PASSWORD}." for name in names)


def _assignments(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, str) and value.startswith("{"):  # a table, on the command line
            with suppress(tomllib.TOMLDecodeError):
                value = tomllib.loads(f"value = {value}")["value"]
        if isinstance(value, Mapping):
            yield from _assignments(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", str(value)
