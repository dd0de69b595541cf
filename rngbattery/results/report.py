"""What a report plugin is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .document import Document

__all__ = ["Document", "Report"]


@dataclass(frozen=True, kw_only=True)
class Report:
    """A report format. ``--report FILE`` chooses it by one of its ``extensions``."""

    name: str
    extensions: tuple[str, ...]
    render: Callable[[Sequence[Document]], str]
