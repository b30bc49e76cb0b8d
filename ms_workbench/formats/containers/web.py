"""Downloads over HTTP, with a bounded number of retries that honour Retry-After."""

import email.utils
import gzip
import io
import ssl
import time
import urllib.parse
import urllib.request
import zlib
from collections import Counter
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

import truststore
import urllib3
from urllib3 import exceptions

from ms_workbench.errors import InputError
from ms_workbench.formats import limits

ATTEMPTS = 4
LONGEST_WAIT = 300  # seconds
_TIMEOUT = 30
_REDIRECTS = 10
_PATIENCE = 3  # downloads in a row that fail on one server
_BUSY = (408, 429, 503)
_FAULTY = (500, 502, 504)
_HEADERS = {"User-Agent": "ms-workbench", "Accept": "*/*", "Accept-Encoding": "gzip, deflate"}


class Unavailable(InputError):
    """The server is busy or out of reach, so the same address may well work later."""


class ServerDown(Unavailable):
    """Nothing was asked, since the server has stopped answering."""


class WebDocument(NamedTuple):
    """What a server answered."""

    content: bytes
    address: str
    """After any redirects: the base for relative references."""


class _Failure(Exception):
    """One attempt failed in a way that may pass."""

    def __init__(self, cause: str, status: int = 0, wait: float | None = None) -> None:
        super().__init__(cause)
        self.status, self.wait = status, wait
        self.is_server_wide = status == 429 or (status == 503 and bool(wait))


def is_address(name: str) -> bool:
    return name.lower().startswith(("http://", "https://"))


def resolved(base: str, reference: str) -> str:
    """A reference in a document from `base`, which for a local file stays as it is."""
    try:
        return (
            urllib.parse.urljoin(base, reference) if is_address(base) and reference else reference
        )
    except ValueError:
        return reference


class Client:
    """The downloads of one import.

    Once a server has failed three in a row, each further address gets a single attempt, so a few
    bad pages neither block the rest nor take long. One that is out of reach or asks for a pause
    three times in a row is left alone.
    """

    def __init__(self, pause: Callable[[float], None]) -> None:
        """`pause` waits so many seconds, and may raise to stop the download."""
        self._pause = pause
        self._pools: dict[str, urllib3.PoolManager] = {}
        self._failures: Counter[str] = Counter()
        self._outages: Counter[str] = Counter()

    def document(self, address: str, *, optional: bool = False) -> WebDocument:
        """A manifest or XML file. An optional one is asked for once, and may fail unheeded."""
        into = io.BytesIO()
        final = self.download(address, into, limits.DOCUMENT_BYTES, optional=optional)
        content = into.getvalue()
        # Static hosts serve files that were stored compressed without saying so.
        if content.startswith(b"\x1f\x8b"):
            try:
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.DOCUMENT_BYTES + 1)
            except (OSError, EOFError, zlib.error) as error:
                raise InputError(f"{address} is compressed, and damaged.") from error
            _check_size(address, len(content), limits.DOCUMENT_BYTES)
        return WebDocument(content, final)

    def download(
        self, address: str, into: BinaryIO, largest: int, *, optional: bool = False
    ) -> str:
        """Gives the address that answered in the end."""
        server = _parsed(address).netloc or ""
        if self._outages[server] >= _PATIENCE:
            raise ServerDown(f"{server} is not answering. Import again later to fetch the rest.")
        attempts = 1 if optional or self._failures[server] >= _PATIENCE else ATTEMPTS
        for attempt in range(1, attempts + 1):
            try:
                final = self._attempt(address, into, largest)
            except _Failure as error:
                failure = error
                wait = 2.0 ** (attempt - 1) if failure.wait is None else failure.wait
                if attempt == attempts or wait > LONGEST_WAIT:
                    break
                self._pause(wait)
            else:
                if not optional:
                    self._failures[server] = self._outages[server] = 0
                return final
        if not optional:
            self._failures[server] += 1
            self._outages[server] = self._outages[server] + 1 if failure.is_server_wide else 0
        if wait > LONGEST_WAIT:
            raise Unavailable(f"{address}: the server asks us to come back in {wait:.0f} seconds.")
        kind = InputError if failure.status in _FAULTY else Unavailable
        tries = f" in {attempts} attempts" if attempts > 1 else ""
        raise kind(f"{address} could not be fetched{tries}: {failure}.")

    def _attempt(self, address: str, into: BinaryIO, largest: int) -> str:
        into.seek(0)
        into.truncate()
        place = address
        try:
            for _ in range(_REDIRECTS):
                self._pause(0)
                response = self._pool(place).urlopen(
                    "GET", _parsed(place).url, redirect=False, preload_content=False
                )
                try:
                    if not (onward := response.get_redirect_location()):
                        _check_status(address, response)
                        self._copy(address, response, into, largest)
                        return place
                finally:
                    response.close()
                    response.release_conn()
                place = resolved(place, onward)
        except exceptions.HTTPError as error:
            raise _explained(address, error) from error
        raise InputError(f"{address} could not be fetched: it redirects without end.")

    def _copy(
        self, address: str, response: urllib3.BaseHTTPResponse, into: BinaryIO, largest: int
    ) -> None:
        _check_size(address, response.length_remaining or 0, largest)
        while block := response.read1(2**16, decode_content=True):
            _check_size(address, into.tell() + len(block), largest)
            into.write(block)
            self._pause(0)

    def _pool(self, address: str) -> urllib3.PoolManager:
        """Through the proxy that the system names, and trusting the certificates that it does."""
        url = _parsed(address)
        proxy = urllib.request.getproxies().get(url.scheme or "", "")
        proxy = "" if proxy and urllib.request.proxy_bypass(url.netloc or "") else proxy
        if proxy not in self._pools:
            self._pools[proxy] = _new_pool(proxy)
        return self._pools[proxy]


def _new_pool(proxy: str) -> urllib3.PoolManager:
    trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    options = {"retries": False, "timeout": _TIMEOUT, "ssl_context": trust}
    if not proxy:
        return urllib3.PoolManager(10, _HEADERS, **options)
    url = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
    login = urllib3.make_headers(proxy_basic_auth=url.auth and urllib.parse.unquote(url.auth))
    return urllib3.ProxyManager(url.url, 10, _HEADERS, login, trust, False, None, None, **options)


def _parsed(address: str) -> urllib3.util.Url:
    """With the spaces and accents escaped that manifests often leave in their addresses."""
    if not is_address(address):
        raise InputError(f"{address} is not an http or https address.")
    try:
        url = urllib3.util.parse_url(address)
        if url.host:
            return url._replace(fragment=None)
    except ValueError:
        pass
    raise InputError(f"{address} is not a valid address.")


def _check_status(address: str, response: urllib3.BaseHTTPResponse) -> None:
    cause = f"the server answered {response.status} {response.reason}"
    if response.status in _BUSY + _FAULTY:
        raise _Failure(
            cause, response.status, _retry_after(response.headers.get("Retry-After", ""))
        )
    if response.status != 200:
        raise InputError(f"{address} could not be fetched: {cause}.")


def _check_size(address: str, size: int, largest: int) -> None:
    if size > largest:
        raise InputError(f"{address} is larger than the limit of {largest:,} bytes.")


def _explained(address: str, error: exceptions.HTTPError) -> Exception:
    """A `_Failure` where another attempt may help."""
    reason = next((part for part in error.args if isinstance(part, Exception)), None)
    if isinstance(reason, ssl.SSLCertVerificationError):
        detail = getattr(reason, "verify_message", "") or "it is not trusted"
        return InputError(
            f"{address} could not be fetched: this computer does not trust the server's "
            f"certificate ({detail}). Check the date on this computer, or tell the library."
        )
    if isinstance(error, exceptions.DecodeError):
        return InputError(f"{address} could not be fetched: it is not compressed as it says.")
    if isinstance(error, ValueError):
        return InputError(f"{address}, or the proxy for it, is not a valid address.")
    causes = {
        exceptions.NameResolutionError: "the server's name is unknown, or there is no connection",
        exceptions.ProxyError: "the proxy does not let it through",
        exceptions.ConnectTimeoutError: "the server cannot be reached",
        exceptions.SSLError: "no secure connection could be made",
    }
    for kind, cause in causes.items():
        if isinstance(error, kind):
            failure = _Failure(cause)
            failure.is_server_wide = True
            return failure
    is_slow = isinstance(error, exceptions.ReadTimeoutError)
    return _Failure("the server took too long" if is_slow else "the connection broke off")


def _retry_after(header: str) -> float | None:
    """The header gives either seconds or a date."""
    if header.strip().isdecimal():
        return float(header)
    date = email.utils.parsedate_tz(header)
    return max(email.utils.mktime_tz(date) - time.time(), 0) if date else None
