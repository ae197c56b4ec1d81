"""Requests to one host, with time-outs, retries and a limit on the size of a reply."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from time import monotonic, sleep
from typing import Any

import httpx

from pof.codes import Code
from pof.errors import DataError
from pof.limits import MAX_JSON_BYTES
from pof.notes import inform
from pof.stopping import interruptibly
from pof.version import __version__

TRIES = 5
FIRST_WAIT = 0.5
# Seconds: of silence, for one whole reply, and of waiting where the service asks for it.
TIMEOUT = 60.0
_LONGEST_REPLY = 900.0
_LONGEST_WAIT = 120.0
_MOST_REDIRECTS = 5
# How much of an error page is read, in bytes, and how much of it is quoted, in characters.
_LONGEST_ERROR_PAGE = 20_000
_LONGEST_QUOTE = 300
_EXPLAINING_KEYS = ("description", "detail", "message", "error", "errors", "title")
# The USGS cancels a slow query with status 400, which only its words tell from a wrong request.
_SLOW_QUERY = re.compile(r"(?i)cancel|time[d ]*(out|limit)|too long|long.running|slow|try again")
KEY_HEADER = "X-Api-Key"


class Refused(DataError):
    """The service answers that the request is wrong, or that it has no such page."""


class RateLimited(DataError):
    """The service takes no more requests for now."""


class _TemporaryFailure(Exception):
    """A failure that another try may mend."""

    def __init__(self, cause: str, asked_wait: float = 0.0, is_rate_limit: bool = False) -> None:
        super().__init__(cause)
        self.cause = cause
        self.asked_wait = asked_wait
        self.error_type = RateLimited if is_rate_limit else DataError


def _asked_wait(reply: httpx.Response) -> float:
    """Return the seconds of a reply's Retry-After, which may be a number or a date."""
    text = reply.headers.get("Retry-After", "0")
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    return 0.0


def _explanation(document: Any) -> str:
    """Return the words in which a JSON document explains an error."""
    if isinstance(document, str):
        return document
    if isinstance(document, list):
        return " ".join(map(_explanation, document))
    if isinstance(document, dict):
        explanations = (_explanation(document.get(key)) for key in _EXPLAINING_KEYS)
        return next(filter(None, explanations), "")
    return ""


def _words_of_error_page(reply: httpx.Response) -> str:
    """Return what an error page says, whether it is JSON, HTML or plain text."""
    body = b""
    with suppress(httpx.RequestError):
        body = next(reply.iter_bytes(_LONGEST_ERROR_PAGE), b"")
    text = body.decode(errors="replace")
    try:
        return _explanation(json.loads(text))
    except (ValueError, RecursionError):
        return re.sub(r"(?is)<(style|script)\b.*?</\1>|<[^<>]*>", " ", text)


def shown(url: httpx.URL) -> str:
    """Return an address without any name and password in it."""
    return str(url.copy_with(userinfo=b""))


class Connection:
    """The requests of one download, whose pages share one limit on size."""

    def __init__(self, client: httpx.Client, root: str, headers: Mapping[str, str]) -> None:
        self._client = client
        self._root = httpx.URL(root)
        self._headers = {"User-Agent": f"pof/{__version__}", "Accept": "application/json", **headers}
        self._size = 0
        self._n_pages = 0

    def get(self, url: httpx.URL, rows_key: str) -> dict[str, Any]:
        """Return a page that has a list under `rows_key`. A temporary failure is tried again, ever more slowly."""
        for n_tries in range(1, TRIES + 1):
            try:
                return interruptibly(partial(self._try, url, rows_key))
            except _TemporaryFailure as error:
                failure = error
            if not failure.asked_wait <= _LONGEST_WAIT:
                cause = f"The download failed: {failure.cause}, and asks to wait {failure.asked_wait:.0f} s"
                raise failure.error_type(cause, "Try again then")
            if n_tries < TRIES:
                wait = max(failure.asked_wait, FIRST_WAIT * 2 ** (n_tries - 1))
                inform(Code.RETRY, "Trying again in {wait:.1f} s, because {cause}", wait=wait, cause=failure.cause)
                sleep(wait)
        raise failure.error_type(f"The download failed {TRIES} times: {failure.cause}", "Try again later")

    def _try(self, url: httpx.URL, rows_key: str) -> dict[str, Any]:
        try:
            body = self._download(url)
        except httpx.RequestError as error:
            raise _TemporaryFailure(f"the connection to {self._root.host} failed ({type(error).__name__})") from None
        try:
            page = json.loads(body)
        except (ValueError, RecursionError):
            raise _TemporaryFailure("the reply is cut off, or is not JSON" if body else "the reply is empty") from None
        if not isinstance(page, dict) or not isinstance(page.get(rows_key), list):
            raise _TemporaryFailure(f"the reply has no list of `{rows_key}`{self._quoted(_explanation(page))}")
        self._size += len(body)
        self._n_pages += 1
        return page

    def _download(self, url: httpx.URL) -> bytearray:
        """Return the body of a successful reply, following redirects on the same host."""
        root = self._root
        auth = httpx.BasicAuth(root.username, root.password) if root.username else None
        for _ in range(_MOST_REDIRECTS):
            if (url.scheme, url.host, url.port) != (root.scheme, root.host, root.port):
                cause = f"The service points to another host, {url.netloc.decode()}, which pof does not follow"
                raise DataError(cause, "Check the address")
            with self._client.stream("GET", url, headers=self._headers, auth=auth, timeout=TIMEOUT) as reply:
                if reply.has_redirect_location:
                    url = url.join(reply.headers["Location"])
                elif reply.status_code == httpx.codes.OK:
                    return self._body(reply)
                else:
                    raise self._failure(reply)
        raise DataError("The service redirects in a loop", "Try again later")

    def _quoted(self, words: str) -> str:
        """Return the service's own words as the end of a sentence, without any secret or control character."""
        for secret in filter(None, (self._headers.get(KEY_HEADER), self._root.password)):
            words = words.replace(secret, "***")
        printable = "".join(letter if letter.isprintable() else " " for letter in words)
        quote = " ".join(printable.split())[:_LONGEST_QUOTE]
        return f', and says "{quote}"' if quote else ""

    def _failure(self, reply: httpx.Response) -> Exception:
        """Return the exception for an unsuccessful reply. No status means that a gauge has no data."""
        status = reply.status_code
        words = _words_of_error_page(reply)
        cause = f"the service answers {status} ({httpx.codes.get_reason_phrase(status)}){self._quoted(words)}"
        if status == httpx.codes.TOO_MANY_REQUESTS:
            return _TemporaryFailure(cause, _asked_wait(reply), is_rate_limit=True)
        if reply.is_server_error or status == httpx.codes.REQUEST_TIMEOUT:
            return _TemporaryFailure(cause, _asked_wait(reply))
        if status not in (httpx.codes.BAD_REQUEST, httpx.codes.NOT_FOUND):
            return DataError(f"The download failed: {cause}", "Check the address and any key")
        # The address of a later page is the service's own, so the request cannot be at fault.
        if self._n_pages or _SLOW_QUERY.search(words):
            return _TemporaryFailure(cause)
        return Refused(f"The download failed: {cause}", "Check the gauge's id and the address, or try again later")

    def _body(self, reply: httpx.Response) -> bytearray:
        too_large = DataError(
            f"The reply is over the limit of {MAX_JSON_BYTES >> 20} MiB, far more than a gauge has", "Check the address"
        )
        stated_size = reply.headers.get("Content-Length", "")
        if stated_size.isdecimal() and self._size + int(stated_size) > MAX_JSON_BYTES:
            raise too_large
        body = bytearray()
        start = monotonic()
        for piece in reply.iter_bytes():
            body += piece
            if self._size + len(body) > MAX_JSON_BYTES:
                raise too_large
            if monotonic() - start > _LONGEST_REPLY:
                raise DataError(f"The reply took over {_LONGEST_REPLY / 60:.0f} minutes", "Try again later")
        return body
