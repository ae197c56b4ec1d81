"""Requests to one host, with time-outs, retries and a limit on the size of a reply."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import Any

import httpx

from pof.codes import Code
from pof.errors import DataError
from pof.limits import MAX_JSON_BYTES
from pof.notes import inform
from pof.version import __version__

TRIES = 5
FIRST_WAIT = 0.5
# Seconds: of silence, for one whole reply, and of waiting where the service asks for it.
TIMEOUT = 60.0
_LONGEST_REPLY = 900.0
_LONGEST_WAIT = 120.0
_MOST_PAGES = 2000


class NothingThere(DataError):
    """The service has no such gauge, or no such series of it."""


class _Passing(Exception):
    """A failure that another try may mend, with the seconds that the service asks to wait."""


def _asked_wait(reply: httpx.Response) -> float:
    text = reply.headers.get("Retry-After", "0")
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    return 0.0


def shown(url: httpx.URL) -> str:
    """Word an address without any name and password in it."""
    return str(url.copy_with(userinfo=b""))


class Connection(httpx.AsyncBaseTransport):
    """The pages of one download. It can also carry the requests of another client."""

    def __init__(self, client: httpx.Client, root: str) -> None:
        self._client = client
        self._root = httpx.URL(root)
        self._size = 0
        self.address = ""
        self.pages: list[Any] = []
        self.failure: DataError | None = None

    def _once(self, url: httpx.URL, headers: dict[str, str]) -> Any:
        for _ in range(5):
            if (url.scheme, url.host, url.port) != (self._root.scheme, self._root.host, self._root.port):
                raise DataError(
                    f"The service points to another host, {url.netloc.decode()}, which pof does not follow",
                    "Check the address",
                )
            auth = httpx.BasicAuth(self._root.username, self._root.password) if self._root.username else None
            with self._client.stream("GET", url, headers=headers, auth=auth, timeout=TIMEOUT) as reply:
                if not reply.has_redirect_location:
                    return self._document(reply)
                url = url.join(reply.headers["Location"])
        raise DataError("The service redirects in a loop", "Try again later")

    def _document(self, reply: httpx.Response) -> Any:
        status = f"the service answers {reply.status_code} ({reply.reason_phrase})"
        if reply.status_code == httpx.codes.TOO_MANY_REQUESTS or reply.is_server_error:
            raise _Passing(status, _asked_wait(reply))
        if not reply.is_success:
            unknown = reply.status_code in (httpx.codes.BAD_REQUEST, httpx.codes.NOT_FOUND)
            raise (NothingThere if unknown else DataError)(f"{status.capitalize()}. Check the address and any key.")
        too_large = DataError(
            f"The reply is over the limit of {MAX_JSON_BYTES >> 20} MiB, far more than a gauge has", "Check the address"
        )
        stated = reply.headers.get("Content-Length", "")
        body = bytearray()
        start = monotonic()
        if stated.isdecimal() and self._size + int(stated) > MAX_JSON_BYTES:
            raise too_large
        for piece in reply.iter_bytes():
            body += piece
            if self._size + len(body) > MAX_JSON_BYTES:
                raise too_large
            if monotonic() - start > _LONGEST_REPLY:
                raise DataError(f"The reply took over {_LONGEST_REPLY / 60:.0f} minutes", "Try again later")
        try:
            document = json.loads(body)
        except (ValueError, RecursionError):
            raise _Passing("the reply is cut off, or is not JSON" if body else "the reply is empty", 0.0) from None
        if not isinstance(document, dict):
            raise DataError("The reply is not laid out as the service documents", "Check the address")
        self._size += len(body)
        return document

    def get(self, url: httpx.URL, headers: dict[str, str] | None = None) -> Any:
        """Return one page as parsed JSON, and keep it. A failure that may pass is tried again, ever more slowly."""
        self.address = self.address or shown(url)
        if len(self.pages) >= _MOST_PAGES:
            raise DataError(f"The reply has over {_MOST_PAGES:,} pages, so it may never end", "Try again later")
        for tried in range(1, TRIES + 1):
            try:
                self.pages.append(self._once(url, {"User-Agent": f"pof/{__version__}", **(headers or {})}))
                return self.pages[-1]
            except _Passing as passing:
                cause, asked = passing.args
            except httpx.RequestError as error:
                cause = f"the connection to {self._root.host} failed ({type(error).__name__})"
                asked = 0.0
            if not asked <= _LONGEST_WAIT:
                raise DataError(f"The download failed: {cause}, and asks to wait {asked:.0f} s", "Try again then")
            if tried < TRIES:
                wait = max(asked, FIRST_WAIT * 2 ** (tried - 1))
                inform(Code.RETRY, "Trying again in {wait:.1f} s, because {cause}", wait=wait, cause=cause)
                sleep(wait)
        raise DataError(f"The download failed {TRIES} times: {cause}", "Check the network, and try again later")

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        """Serve the USGS's client, which has no limit on a reply's size and does not hand back the reply itself."""
        try:
            page = self.get(request.url, {key: x for key, x in request.headers.items() if key in ("x-api-key", "lang")})
            if len(self.pages) == 1 and not page.get("features"):
                raise NothingThere("The reply is empty")
        except DataError as error:
            self.failure = error
            raise
        return httpx.Response(httpx.codes.OK, json=page)
