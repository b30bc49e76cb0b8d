"""Downloads over HTTP, with a bounded number of retries that honour Retry-After."""

import email.utils
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from http.client import HTTPException, HTTPResponse, IncompleteRead, InvalidURL
from typing import BinaryIO

from ms_workbench.errors import InputError

ATTEMPTS = 4
LONGEST_WAIT = 300  # seconds
_TIMEOUT = 30
_PASSING = (408, 429, 500, 502, 503, 504)

Pause = Callable[[float], None]
"""Waits so many seconds. It may raise to stop the download."""


class Unavailable(InputError):
    """The server gave no answer, as opposed to refusing one address."""


def is_address(name: str) -> bool:
    return name.lower().startswith(("http://", "https://"))


def download(address: str, into: BinaryIO, largest: int, pause: Pause) -> None:
    if not is_address(address):
        raise InputError(f"{address} is not an http or https address.")
    for attempt in range(1, ATTEMPTS + 1):
        wait = 2.0 ** (attempt - 1)
        try:
            into.seek(0)
            into.truncate()
            with _opener().open(_request(address), timeout=_TIMEOUT) as response:
                return _copy(address, response, into, largest, pause)
        except urllib.error.HTTPError as error:
            error.close()
            cause = f"the server answered {error.code} {error.reason}"
            if error.code not in _PASSING:
                raise InputError(f"{address} could not be fetched: {cause}.") from error
            wait = _retry_after(error.headers.get("Retry-After", ""), wait)
        except (ValueError, InvalidURL) as error:
            raise InputError(f"{address} is not a valid address.") from error
        except (urllib.error.URLError, HTTPException, ConnectionError, TimeoutError) as error:
            cause = str(getattr(error, "reason", "the connection broke off"))
        if wait > LONGEST_WAIT:
            raise Unavailable(f"{address}: the server asks us to come back in {wait:.0f} seconds.")
        if attempt < ATTEMPTS:
            pause(wait)
    raise Unavailable(f"{address} could not be fetched in {ATTEMPTS} attempts: {cause}.")


def _opener() -> urllib.request.OpenerDirector:
    """Without urllib's handlers for file and ftp, so that no redirect can lead to them."""
    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler,
        urllib.request.UnknownHandler,
        urllib.request.HTTPHandler,
        urllib.request.HTTPSHandler,
        urllib.request.HTTPRedirectHandler,
        urllib.request.HTTPDefaultErrorHandler,
        urllib.request.HTTPErrorProcessor,
    ):
        opener.add_handler(handler())
    return opener


def _request(address: str) -> urllib.request.Request:
    # Manifests often leave spaces and accents in their addresses unescaped.
    escaped = urllib.parse.quote(address, safe="%/:=&?~#+!$,;'@()*[]")
    return urllib.request.Request(escaped, headers={"User-Agent": "ms-workbench"})


def _copy(address: str, response: HTTPResponse, into: BinaryIO, largest: int, pause: Pause) -> None:
    while into.tell() + (response.length or 0) <= largest:
        pause(0)
        try:
            block = response.read1(2**16)
        except OSError as error:
            raise ConnectionError from error
        if not block:
            if response.length:
                raise IncompleteRead(b"")
            return
        into.write(block)
    raise InputError(f"{address} is larger than the limit of {largest:,} bytes.")


def _retry_after(header: str, default: float) -> float:
    """The header gives either seconds or a date."""
    if header.strip().isdecimal():
        return float(header)
    date = email.utils.parsedate_tz(header)
    return max(email.utils.mktime_tz(date) - time.time(), 0) if date else default
