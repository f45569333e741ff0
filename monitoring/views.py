from hmac import compare_digest

import django_filters
import django_tables2 as tables
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fixings.clock import now
from monitoring.kinds import KINDS
from monitoring.metrics import exposition
from monitoring.models import Alert
from pages.access import StaffRequest, require_in_family, requires
from pages.lists import UNBROKEN, DateFilter, MomentColumn, RecordTable, StateColumn, record_list
from people.models import INSIDERS, Role, User
from people.roles import role_names

ALERT_READERS = (*INSIDERS, Role.ADMIN)


class AlertFilter(django_filters.FilterSet):
    code = django_filters.ChoiceFilter(
        label="Alert", empty_label="Any", choices=[(kind.code, kind.title) for kind in KINDS.values()]
    )
    benchmark = django_filters.CharFilter("benchmark_key", label="Benchmark key")
    first = DateFilter("opened_at", "date__gte", label="From")
    last = DateFilter("opened_at", "date__lte", label="To")


class AlertTable(RecordTable):
    title = tables.Column("Alert", "kind__title", linkify=lambda record: record.get_absolute_url())
    subject = tables.Column("About")
    state = StateColumn("State")
    opened_at = MomentColumn("Opened", attrs=UNBROKEN)
    cleared_at = MomentColumn("Cleared", attrs=UNBROKEN)


def _visible(user: User) -> QuerySet[Alert]:
    own = Alert.objects.filter(user.in_families(ALERT_READERS, "family_key"))
    return own | Alert.objects.filter(family_key="")


@requires(*ALERT_READERS)
def alerts(request: StaffRequest) -> HttpResponseBase:
    visible = _visible(request.user)
    still_open = list(visible.filter(cleared_at=None))
    groups = [(kind, of_kind) for kind in KINDS.values() if (of_kind := [a for a in still_open if a.kind is kind])]
    empty = "There has been no alert."
    return record_list(
        request, "Alerts", visible, AlertTable, AlertFilter, empty, "monitoring/alerts.html", groups=groups
    )


@requires(*ALERT_READERS)
def alert_page(request: StaffRequest, number: int) -> HttpResponse:
    alert = get_object_or_404(Alert, pk=number)
    require_in_family(request.user, ALERT_READERS, alert.family_key or None)
    context = {
        "alert": alert,
        "roles": role_names(alert.kind.roles),
        "is_theirs": request.user.may(alert.kind.roles, alert.family_key or None),
    }
    return render(request, "monitoring/alert.html", context)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    """Renders no page, since a page's frame reads the database."""
    if not settings.METRICS_TOKEN:
        return HttpResponse("Metrics are off. FIXBOOK_METRICS_TOKEN turns them on.\n", "text/plain", 404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not compare_digest(token.strip().encode(), settings.METRICS_TOKEN.encode()):
        return HttpResponse("Give the bearer token.\n", "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(exposition(now), "text/plain; version=0.0.4; charset=utf-8")
