"""What the forms of all workflows share."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from benchmarks.models import Benchmark, Family
from pages.forms import TextField
from people.models import Role, RoleGrant, User, in_force_on


class StepForm(forms.Form):
    """Its cleaned fields become the service's keyword arguments. With no fields, it only asks for a click."""

    intro = ""  # a sentence or two on what the step does

    def __init__(self, *args: Any, case: Any = None, user: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.case, self.user = case, user
        self.prepare()

    def prepare(self) -> None:
        """Sets choices and initial values from `self.case` (None when opening one) and `self.user`."""

    def arguments(self) -> dict[str, Any]:
        return dict(self.cleaned_data)

    def start_from_case(self) -> None:
        """For a form that edits: each field starts as the case's attribute of its name."""
        self.initial.update({name: getattr(self.case, name) for name in self.fields if hasattr(self.case, name)})


class ReasonForm(StepForm):
    reason = TextField(label="Reason")


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    """Gives a list of names with their contents, for `store_attachments`."""

    widget = _SeveralFiles
    MOST = 5

    def __init__(self, **kwargs: Any) -> None:
        most = settings.MAXIMUM_ATTACHMENT_BYTES // 2**20
        kwargs.setdefault(
            "help_text", f"Up to {self.MOST} files of {most} MB each. After a refusal, choose them again."
        )
        super().__init__(**kwargs)

    def clean(self, data: Any, initial: Any = None) -> list[tuple[str, bytes]]:
        if len(data or ()) > self.MOST:
            raise forms.ValidationError(f"Attach at most {self.MOST} files.")
        clean_one = super().clean
        files = [file for each in data or [None] if (file := clean_one(each, initial))]
        if large := [file.name for file in files if file.size > settings.MAXIMUM_ATTACHMENT_BYTES]:
            raise forms.ValidationError(f"Too large: {', '.join(large)}.")
        return [(file.name, file.read()) for file in files]


class AttachForm(StepForm):
    attachments = FilesField(label="Files")


class NoteForm(StepForm):
    note = TextField(label="Note")
    attachments = FilesField(label="Files (optional)", required=False)


def people_with(roles: Sequence[Role]) -> QuerySet[User]:
    grants = RoleGrant.objects.filter(in_force_on(timezone.now().date()), role__in=roles)
    return User.objects.filter(is_active=True, pk__in=grants.values("user")).order_by("username")


def person_field(label: str, people: QuerySet[User], **kwargs: Any) -> forms.ModelChoiceField:
    return _choice(people, label, "username", kwargs)


def family_field(user: User, roles: Sequence[Role], **kwargs: Any) -> forms.ModelChoiceField:
    families = Family.objects.filter(user.in_families(roles, "key"))
    return _choice(families, "Family", "key", kwargs)


def benchmark_field(user: User, roles: Sequence[Role], **kwargs: Any) -> forms.ModelChoiceField:
    benchmarks = Benchmark.objects.filter(user.in_families(roles, "family__key")).select_related("family")
    return _choice(benchmarks, "Benchmark", "key", kwargs)


def _choice(records: QuerySet[Any], label: str, key: str, options: dict[str, Any]) -> forms.ModelChoiceField:
    options = {"label": label, "to_field_name": key, "empty_label": "Choose one"} | options
    return forms.ModelChoiceField(records, **options)
