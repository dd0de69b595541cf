"""Opening an input so that binary data are one sample a byte, and no width is guessed."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..layout import least_width
from ..sources.base import Source
from ..sources.bytestream import ByteStream, ChunkStream
from ..sources.command import CommandStream, split_command
from ..sources.objects import open_object
from ..sources.open import open_stream
from ..sources.options import InputOptions
from ..sources.port import open_path
from ..sources.text.head import HEAD_SIZE, Head

MOST_BITS = 8

#: Text has lines no longer than this on average, unless it is all numbers, JSON or base64.
_LONGEST_LINE = 1024
_NUMBERS = re.compile(r"\d+\s*|(?=.*1)(?=.*[0\s,])[0-9a-fA-FxX\s,;:.+\-\[\](){}]*", re.DOTALL)
_JSON = re.compile(r'\s*[\[{][\s\[{]*"[^"]*"\s*[:,]')
_BASE64 = re.compile(r"[A-Za-z0-9+/_=\s-]*")


@dataclass(frozen=True)
class Command:
    """A program whose stdout is to be read."""

    line: str
    folder: Path | None = None


def open_samples(data: Any, options: InputOptions) -> Source:
    """A path, a Command, or any object that ``run`` takes. ``bits`` is left to the caller."""
    if not options.width and (options.bits or 0) > MOST_BITS:
        options = replace(options, width=least_width(options.bits or 0))
    options = replace(options, bits=None)
    if not (options.width or options.range):  # so that no float or negative number is bent to fit
        options = replace(options, width=8, range=(0, 255))
    if not (stream := _stream_of(data, options)):
        return open_object(data, options)
    try:
        head = Head(stream.peek(HEAD_SIZE), stream.ended, stream.name, options)
    except BaseException:
        stream.close()
        raise
    if not options.format and options.column is None and _is_printable_noise(head):
        options = replace(options, format="raw")
        stream.hints.append(
            "The input is printable but has no lines, so it was read as binary."
            " If it is text, give its --format."
        )
    return open_stream(stream, options)


def _stream_of(data: Any, options: InputOptions) -> ByteStream | None:
    if isinstance(data, Command):
        stream = CommandStream(split_command(data.line), options.stall_timeout, data.folder)
        stream.endless = True
        return stream
    if isinstance(data, bytes | bytearray):
        return ChunkStream("bytes", [data])
    return open_path(data, options) if isinstance(data, str | os.PathLike) else None


def _is_printable_noise(head: Head) -> bool:
    """Noise around a level such as 80 passes for text, and in 16-bit samples for UTF-16."""
    encodings = ("utf-8", "utf-16-le", "utf-16-be") if head.options.width == 16 else ("utf-8",)
    if not head.is_text or head.encoding not in encodings or head.data.startswith(b"\x93NUMPY"):
        return False
    text = head.data.decode(head.encoding, "replace").removeprefix("\ufeff")
    if len(set(text)) == 1 or not any(map(str.isalnum, text)):
        return True
    has_lines = len(text) < _LONGEST_LINE * (1 + text.count("\n") + text.count("\r"))
    is_base64 = len(set(text)) >= 64 and _BASE64.fullmatch(text)
    return not (has_lines or is_base64 or _NUMBERS.fullmatch(text) or _JSON.match(text))
