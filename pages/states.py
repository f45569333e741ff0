from dataclasses import dataclass
from datetime import date
from typing import Literal

from django.utils.html import format_html
from django.utils.safestring import SafeString

Tone = Literal["good", "busy", "warn", "bad", "quiet"]


@dataclass(frozen=True)
class State:
    """Shown by word as well as colour."""

    word: str
    tone: Tone

    def __str__(self) -> str:
        return self.word

    @property
    def badge(self) -> SafeString:
        return format_html('<span class="state {}">{}</span>', self.tone, self.word)


@dataclass(frozen=True)
class Awaiting:
    """Something that needs a person."""

    what: str
    subject: str
    path: str
    due: date | None = None
    urgent: bool = False
    restricted: bool = False

    def is_overdue(self, today: date) -> bool:
        return self.due is not None and self.due < today
