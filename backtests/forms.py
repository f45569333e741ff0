import secrets
from datetime import timedelta
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.text import capfirst

from backtests import variations
from backtests.files import Given, Source
from backtests.questions import IMPORTED, MOST_DRAWS, PUBLISHED, SERIES, USUAL_DRAWS, Question
from backtests.scenarios import IN_FORCE, Shelf, label_of, scenarios_of
from calculations.errors import Refusal
from fixings.deliveries import printable
from fixings.views.file_forms import FORMS_OF_FILE, hints_from, option_fields
from marketdata.reading.hints import HELP
from pages.forms import DateField, TextField

KINDS = {
    "values": ("Values", "What would the benchmark have been, day by day?"),
    "comparison": ("Comparison", "How do two versions differ, or a version and a series of values?"),
    "sweep": ("Sweep", "What do several settings of one parameter do to Level 1 coverage and to the value?"),
    "robustness": ("Robustness", "How much does one day's value owe to its snapshot times, or to one venue or dealer?"),
}
_OF_FILES = ("files", "history", *HELP)


class _Files(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        return [clean_one(each) for each in data or ()]


class BacktestForm(forms.Form):
    def __init__(self, key: str, kind: str, shelf: Shelf, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.key, today = key, timezone.now().date()
        rules = [*shelf.approved(key), *shelf.drafts(key)]
        versions = [(IN_FORCE, "The version in force on each day")]
        versions += [(each.version, capfirst(label_of(each.version))) for each in rules]
        chain = scenarios_of(Question((key,), today, today, ""), shelf, lambda _: True)[0].rules.values()
        self.parameters = {
            name: type(each[-1].methodology.parameters).model_fields[name].title or name
            for each in chain
            for name in variations.adjustable(each[-1].rules)
        }
        fields = self.fields
        if kind == "robustness":
            fields["last"] = DateField(label="Day", initial=today - timedelta(days=1))
        else:
            fields["first"] = DateField(
                label="From", initial=today - timedelta(days=91), help_text="It may be before the launch."
            )
            fields["last"] = DateField(label="To", initial=today)
        fields["version"] = forms.ChoiceField(label="Rules", choices=versions)
        fields["settings"] = TextField(
            2,
            2000,
            label="Changes to those rules",
            required=False,
            help_text="One on each line, such as standard_market_size.10Y=60. The names are listed below.",
        )
        if kind == "comparison":
            series = [(PUBLISHED, "The published and imported values"), (IMPORTED, "The imported values")]
            choices = [*versions, *series, (SERIES, "A series in a file")]
            fields["against"] = forms.ChoiceField(label="Compare with", choices=choices)
            fields["series"] = forms.FileField(label="That series", required=False, help_text="date,tenor,value,level")
        if kind == "sweep":
            named = sorted(self.parameters.items(), key=lambda each: (each[0] != "standard_market_size", each[1]))
            fields["parameter"] = forms.ChoiceField(label="Parameter to sweep", choices=named)
            fields["entry"] = forms.CharField(
                label="Only its entry for", max_length=60, required=False, help_text="Such as 10Y. Empty for all."
            )
            fields["values"] = forms.CharField(
                label="Values",
                max_length=500,
                initial="x0.5, x2, x4, x6",
                help_text="Separated by commas. x2 doubles what the rules have; 60 sets it.",
            )
        if kind == "robustness":
            fields["draws"] = forms.IntegerField(
                label="Snapshot draws", initial=USUAL_DRAWS, min_value=1, max_value=MOST_DRAWS
            )
        if kind in ("values", "comparison"):
            fields["as_calculated"] = forms.BooleanField(
                label="Leave out judgement, and show the calculated value",
                required=False,
            )
        fields["files"] = _FilesField(label="Market data", required=False, widget=_Files, help_text=FORMS_OF_FILE)
        fields["history"] = forms.FileField(
            label="Earlier values",
            required=False,
            help_text="For the first days, or those of the underlying (--history).",
        )
        fields |= option_fields(HELP)

    def halves(self) -> dict[str, dict[str, Any]]:
        """For `pages/fields.html`: the question, and what is only for files."""
        shown = [(self[name], self[name].errors) for name in self.fields]
        files = [each for each in shown if each[0].name in _OF_FILES]
        return {
            "question": {"fields": [each for each in shown if each not in files], "errors": self.non_field_errors()},
            "files": {"fields": files, "has_errors": any(errors for _, errors in files)},
        }

    def question(self) -> Question:
        given = self.cleaned_data
        if (given.get("against") == SERIES) != bool(given.get("series")):
            raise Refusal("To compare with a series, choose both ‘A series in a file’ and its file.")
        swept = ".".join(filter(None, (given.get("parameter"), given.get("entry"))))
        return Question(
            (self.key,),
            given.get("first", given["last"]),
            given["last"],
            secrets.token_hex(32),
            version=given["version"],
            settings=tuple(filter(None, map(str.strip, given["settings"].splitlines()))),
            against=given.get("against", ""),
            sweep=swept and f"{swept}={given['values']}",
            draws=given.get("draws", 0),
            as_calculated=given.get("as_calculated", False),
        )

    def given(self) -> Given:
        def source(file: Any) -> Source:
            return Source(printable(file.name), lambda: file.file)

        cleaned = self.cleaned_data
        history, series = (source(file) if (file := cleaned.get(name)) else None for name in ("history", "series"))
        return Given([source(each) for each in cleaned["files"]], hints_from(cleaned), history, series)
