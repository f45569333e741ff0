"""Django admin. It edits nothing, shows no restricted case, and takes votes through the one service."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from benchmarks.describing import parameters_of
from benchmarks.models import Benchmark, MethodologyVersion
from fixings import clock
from fixings.models import Publication
from governance import decisions
from governance.changes.models import Change
from governance.changes.workflow import workflow as changes
from governance.electorate import electorate_of
from governance.models import Motion
from governance.views.decisions import VoteForm, visible_motions
from governance.workflow import READERS
from pages.access import requires
from pages.forms import refusals_on
from pages.slicing import SlicingPaginator
from people.models import ANY_ROLE


class _Site(admin.AdminSite):
    site_header = site_title = "Fixbook"
    index_title = "Records"
    final_catch_all_view = False

    def has_permission(self, request: Any) -> bool:
        """By role, as everywhere: the staff and superuser flags give nothing."""
        return bool(request.user.is_authenticated and request.user.may(ANY_ROLE))

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        return requires(*ANY_ROLE)(super().admin_view(view, cacheable))

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect_to_login(reverse("admin:index"))

    def get_urls(self) -> list[Any]:
        """Accounts have one set of pages, and the two lookups would reach any model."""
        unused = ("logout", "password_change", "password_change_done", "autocomplete", "view_on_site")
        return [each for each in super().get_urls() if getattr(each, "name", None) not in unused]


site = _Site()


class _ReadOnly(admin.ModelAdmin):
    roles: Sequence[Any] = ANY_ROLE
    actions = None
    show_full_result_count = False

    def get_urls(self) -> list[Any]:
        """Without admin's own history, which would be empty: the log has it. The unnamed route is only a redirect."""
        return [each for each in super().get_urls() if each.name and not each.name.endswith("_history")]

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        return bool(request.user.may(self.roles))

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_view_on_site_url(self, obj: Any = None) -> str | None:
        return obj.get_absolute_url() if hasattr(obj, "get_absolute_url") else None


@admin.register(Benchmark, site=site)
class BenchmarkAdmin(_ReadOnly):
    list_display = ("name", "key", "family", "currency", "last_day")
    fields = (*list_display, "economic_reality")
    list_select_related = ("family",)


@admin.register(MethodologyVersion, site=site)
class VersionAdmin(_ReadOnly):
    list_display = ("__str__", "effective_from", "approved_on", "approved_by")
    fields = ("family", "number", "effective_from", "summary", "approved_on", "approved_by", "text", "parameters")

    def get_queryset(self, request: Any) -> QuerySet[MethodologyVersion]:
        drafts = changes.visible_to(request.user).values("version")
        visible = MethodologyVersion.objects.filter(Q(approved_on__isnull=False) | Q(pk__in=drafts))
        return visible.select_related("family").defer("rules", "sections", "esg")

    def text(self, version: MethodologyVersion) -> str:
        return "\n\n".join(f"{heading}\n{text}" for heading, text in version.sections)

    def parameters(self, version: MethodologyVersion) -> str:
        return "\n\n".join(
            "\n".join(
                [key, *(f"{each.title}: {' '.join(each.lines)}" for each in parameters_of(version.methodology(key)))]
            )
            for key in sorted(version.rules)
        )


@admin.register(Publication, site=site)
class PublicationAdmin(_ReadOnly):
    list_display = ("__str__", "value", "level", "revision", "published_at", "late")
    fields = ("benchmark", "fixing_date", "tenor", *list_display[1:])
    list_filter = ("benchmark", "level")
    list_select_related = ("benchmark",)
    paginator = SlicingPaginator


@admin.register(Change, site=site)
class ChangeAdmin(_ReadOnly):
    roles = READERS
    list_display = ("reference", "title", "family", "stage")
    fields = (*list_display, "rationale", "version", "material", "materiality_reason")
    search_fields = ("reference", "title")

    def get_queryset(self, request: Any) -> QuerySet[Change]:
        return changes.visible_to(request.user)

    @admin.display(description="State")
    def stage(self, change: Change) -> str:
        return changes.state_of(change).word


@admin.register(Motion, site=site)
class MotionAdmin(_ReadOnly):
    roles = READERS
    list_display = ("reference", "question", "body", "state", "due_on")
    list_filter = ("body", "outcome")
    search_fields = ("reference", "question")
    ordering = ("-pk",)

    def get_queryset(self, request: Any) -> QuerySet[Motion]:
        return visible_motions(request.user)

    def change_view(self, request: Any, object_id: str, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        """The paper, and a vote on it."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (motion := self.get_object(request, object_id)) is None:
            raise Http404
        now = clock.now()
        form = VoteForm(request.POST if request.method == "POST" else None, initial={"digest": motion.digest})
        if form.is_valid():
            with refusals_on(form):
                decisions.cast_vote(motion, **form.cleaned_data, by=request.user, at=now)
                messages.success(request, "Your vote is recorded.")
                return redirect(request.path)
        bar = "It is no longer open." if motion.outcome else electorate_of(motion, now.date()).bar_to(request.user)
        context = {"title": str(motion), "motion": motion, "form": form, "bar": bar, "opts": self.opts}
        context["votes"] = motion.votes.select_related("voter")
        return render(request, "governance/admin_vote.html", self.admin_site.each_context(request) | context)
