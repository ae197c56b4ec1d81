"""The pages of an OGC API Features service, as the USGS and GeoMet have, joined into one whole reply."""

import json
from typing import Any

import httpx

from pof.errors import DataError
from pof.services.connection import Connection

FEATURES = "features"
_MOST_PAGES = 2000
_TRY_LATER = "Try again later"


def _check_layout(page: dict[str, Any]) -> None:
    links = page.get("links") or []
    has_rows = all(isinstance(row, dict) and isinstance(row.get("properties"), dict) for row in page[FEATURES])
    has_links = isinstance(links, list) and all(isinstance(link, dict) for link in links)
    if not (has_rows and has_links):
        raise DataError("The reply is not laid out as the service documents", "Check the address")


def _next_address(page: dict[str, Any], url: httpx.URL) -> httpx.URL | None:
    """Return the address of the following page, as JSON, if there is one."""
    link = next((link for link in page.get("links") or () if link.get("rel") == "next"), None)
    if link is None:
        return None
    try:
        return url.join(link["href"]).copy_set_param("f", "json")
    except (KeyError, TypeError, httpx.InvalidURL):
        raise DataError("The reply is cut off: its link to the next page is not an address", _TRY_LATER) from None


def _pages(connection: Connection, first_url: httpx.URL) -> list[dict[str, Any]]:
    """Follow the links from page to page, until a page has no link or no rows."""
    pages: list[dict[str, Any]] = []
    rows_seen: set[str] = set()
    url: httpx.URL | None = first_url
    while url is not None:
        if len(pages) >= _MOST_PAGES:
            raise DataError(f"The reply has over {_MOST_PAGES:,} pages, so it may never end", _TRY_LATER)
        page = connection.get(url, FEATURES)
        _check_layout(page)
        pages.append(page)
        # If the order of the rows changes between two requests, some come twice and as many never come.
        rows = {json.dumps(row, sort_keys=True) for row in page[FEATURES]}
        if rows & rows_seen:
            raise DataError(f"Page {len(pages)} of the reply repeats earlier rows, so others may be lost", _TRY_LATER)
        rows_seen |= rows
        url = _next_address(page, url) if rows else None
    return pages


def _is_whole(pages: list[dict[str, Any]], page_size: int) -> bool:
    """Tell whether the pages hold every row, by the service's count or else by how they end."""
    sizes = [len(page[FEATURES]) for page in pages]
    n_matched = pages[0].get("numberMatched")
    if isinstance(n_matched, int):
        return sum(sizes) >= n_matched
    # A service that does not count its rows links a full page to the next, though that may be empty.
    ends_with_empty_page = len(sizes) > 1 and sizes[-1] == 0
    return not ends_with_empty_page or sizes[-2] == page_size


def whole_collection(connection: Connection, url: httpx.URL) -> dict[str, Any]:
    """Return one reply with the features of all the pages, or raise DataError if any may be missing."""
    pages = _pages(connection, url)
    features = [feature for page in pages for feature in page[FEATURES]]
    if not _is_whole(pages, int(url.params["limit"])):
        raise DataError(f"The reply is cut off after {len(features):,} rows", _TRY_LATER)
    links = [link for link in pages[0].get("links") or () if link.get("rel") != "next"]
    return pages[0] | {FEATURES: features, "links": links, "numberReturned": len(features)}
