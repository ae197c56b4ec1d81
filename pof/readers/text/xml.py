"""Parse XML. A document with entities is refused, so nothing outside it is ever read."""

import io
import re
from typing import Any

from pof.errors import DataError
from pof.limits import MAX_XML_ELEMENTS
from pof.readers.text.source import Source

_DEEPEST = 60


def parsed_xml(source: Source) -> Any:
    """Parse the XML and return its root, with no namespace in any name."""
    from defusedxml import DefusedXmlException, ElementTree

    if source.data.count(b"<") - source.data.count(b"</") > MAX_XML_ELEMENTS:
        cause = f"the XML has over {MAX_XML_ELEMENTS:,} elements, the limit"
        raise DataError(f"{source.label}: {cause}", "Export the record as CSV")
    # The text is UTF-8 by now, whatever it declares.
    text = re.sub(rb"\A\s*<\?xml[^>]*>", b"", source.data)
    depth = 0
    element = None
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(text), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > _DEEPEST:
                raise DataError(f"{source.label}: the XML is nested over {_DEEPEST} deep, the limit", "Check the file")
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    except DefusedXmlException as error:
        cause = "the XML declares entities, which are not read"
        raise DataError(f"{source.label}: {cause}", "Remove its DOCTYPE") from error
    except ElementTree.ParseError as error:
        raise DataError(f"{source.label}: the XML is cut short or damaged ({error})", "Fetch it again") from error
    return element
