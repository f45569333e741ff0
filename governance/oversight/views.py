from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from benchmarks.models import Family
from governance.oversight.figures import Figures, overdue_cases, overdue_panel
from governance.oversight.periods import Period
from governance.workflow import READERS
from pages.access import StaffRequest, requires
from pages.downloads import csv_download
from pages.forms import DateField

_USUAL_SPAN = timedelta(days=90)


class PeriodForm(forms.Form):
    first = DateField(label="From")
    last = DateField(label="To")

    def __init__(self, given: dict[str, Any], families: QuerySet[Family], today: date) -> None:
        super().__init__({"first": today - _USUAL_SPAN, "last": today} | {k: v for k, v in given.items() if v})
        self.fields["family"] = forms.ModelChoiceField(
            families, label="Family", to_field_name="key", empty_label="All", required=False
        )

    def clean(self) -> None:
        if self.cleaned_data.get("first", date.min) > self.cleaned_data.get("last", date.max):
            raise forms.ValidationError("The period must not end before it starts.")


@require_safe
@requires(*READERS)
def dashboard(request: StaffRequest) -> HttpResponseBase:
    today, permitted = timezone.now().date(), Family.objects.filter(request.user.in_families(READERS, "key"))
    form = PeriodForm(request.GET.dict(), permitted, today)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        asked = form.cleaned_data
        families = [asked["family"]] if asked["family"] else list(permitted)
        overdue = overdue_cases(families, today)
        panels = [*Figures(families, Period(asked["first"], asked["last"])).panels(), overdue_panel(overdue, today)]
        for panel in panels:
            if panel.key == request.GET.get("download"):
                return csv_download(f"{panel.key}-{asked['first']}-{asked['last']}", panel.headings, panel.rows)
        context |= {"panels": panels, "overdue": overdue}
    return render(request, "governance/dashboard.html", context)
