"""Writing a UNO type registry (.rdb), so that building the extension needs no LibreOffice SDK.

The format is specified in `unoidl/README.md` of LibreOffice's source.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence

_MAGIC = b"UNOIDL\xff\x00"
_MODULE, _INTERFACE, _IN = b"\x00", b"\x05", b"\x00"


def type_registry(interface: str, methods: Mapping[str, Sequence[str]]) -> bytes:
    """One interface, given by its methods' parameter names.

    Every parameter is `any`, which Calc treats as optional, and every result is rows of `any`. Before them comes
    one that users never see, in which Calc passes the calling workbook's settings.
    """
    payload = _INTERFACE + _number(1) + _string("com.sun.star.uno.XInterface")
    payload += _number(0) + _number(0) + _number(len(methods))  # no optional bases, no attributes
    for method, parameters in methods.items():
        payload += _string(method) + _string("[][]any") + _number(len(parameters) + 1)
        payload += _IN + _string("workbookSettings") + _string("com.sun.star.beans.XPropertySet")
        payload += b"".join(_IN + _string(name) + _string("any") for name in parameters)
        payload += _number(0)  # no declared exceptions

    # From the interface outwards, each name is the only entry of the module around it.
    start, body, entry = len(_MAGIC) + 8, b"", b""
    for name in reversed(interface.split(".")):
        entry = _number(start + len(body) + len(payload)) + _number(start + len(body))
        body += payload + name.encode("ascii") + b"\x00"
        payload = _MODULE + _number(1) + entry
    return _MAGIC + _number(start + len(body)) + _number(1) + body + entry


def _number(value: int) -> bytes:
    return struct.pack("<I", value)


def _string(text: str) -> bytes:
    return _number(len(text)) + text.encode("ascii")
