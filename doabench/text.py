"""The one place that decodes users' text files."""

import codecs
from pathlib import Path

from doabench.errors import UserError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text with \\n line ends, from UTF-8, UTF-16, UTF-32 or cp1252."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            raw = file.read(min(size, max_bytes) + 1 if size else max_bytes + 1)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(raw) > max_bytes:
        raise UserError(f"{path} is larger than the limit of {max_bytes / 2**20:g} MiB for this kind of text file.")
    try:
        text = _decode(raw)
    except UnicodeDecodeError:
        raise UserError(f"{path} is cut short or not text in a known encoding. Save it again as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise UserError(f"{path} holds binary data, not text. Check that it is the file that you meant.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    # UTF-16 without a mark: mostly ASCII, so every other byte is zero.
    head = raw[:4096]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return raw.decode(encoding)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252")
