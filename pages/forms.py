from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from calculations.calendars import FIRST_DATE, LAST_DATE
from calculations.errors import Refusal


class Renderer(TemplatesSetting):
    form_template_name = "pages/fields.html"


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class DateField(forms.DateField):
    """ISO dates alone: 01/02 could be either of two days."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", DateInput)
        super().__init__(input_formats=["%Y-%m-%d"], **kwargs)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not FIRST_DATE < value < LAST_DATE:
            raise forms.ValidationError(f"Enter a date after {FIRST_DATE} and before {LAST_DATE}.")


class TextField(forms.CharField):
    def __init__(self, rows: int = 3, max_length: int = 20_000, **kwargs: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), max_length=max_length, **kwargs)

    def to_python(self, value: Any) -> Any:
        return (super().to_python(value) or "").replace("\r\n", "\n")


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """A service's refusal becomes the form's error, so the page keeps what was typed."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(None, str(refusal).splitlines())
