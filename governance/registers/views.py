"""What each register shows in its list and on an entry's page."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.views.decorators.http import require_safe

from governance.registers.models import Audit, Declaration, Policy, ThirdParty
from governance.registers.services.conflicts import declared_on_items
from governance.views.case_lists import CaseTable
from governance.views.cases import Facts
from governance.workflow import READERS, WORKFLOWS
from pages.access import StaffRequest, requires
from pages.lists import FIGURE, UNBROKEN, MomentColumn, RecordTable, record_list
from people.models import User


class ConflictTable(CaseTable):
    assignee = tables.Column("Whose", default="The firm's own")
    mitigation = tables.Column("Mitigation")
    reviewed_on = tables.Column("Last reviewed", attrs=UNBROKEN)

    class Meta(CaseTable.Meta):
        sequence = ("reference", "title", "assignee", "state", "mitigation", "opened_at", "reviewed_on", "due_on")
        exclude = ("about",)


class AuditTable(CaseTable):
    auditor = tables.Column("Auditor")
    findings = tables.Column("Findings", attrs=FIGURE)

    class Meta(CaseTable.Meta):
        exclude = ("assignee",)

    def render_findings(self, record: Audit) -> str:
        return str(len(record.findings)) if record.opinion else ""


class PartyTable(CaseTable):
    function = tables.Column("Function")
    last_review = tables.Column("Last review", attrs=UNBROKEN)

    class Meta(CaseTable.Meta):
        sequence = ("reference", "title", "function", "state", "about", "opened_at", "last_review", "due_on")
        exclude = ("assignee",)


class PolicyTable(CaseTable):
    is_public = tables.Column("For")
    reviewed_on = tables.Column("Last reviewed", attrs=UNBROKEN)

    class Meta(CaseTable.Meta):
        sequence = ("reference", "title", "is_public", "state", "about", "opened_at", "reviewed_on", "due_on")
        exclude = ("assignee",)

    def render_is_public(self, value: bool) -> str:
        return "The public" if value else "Staff"


def conflict_facts(entry: Declaration) -> Facts:
    return [
        ("Whose it is", str(entry.assignee or "The firm's own")),
        ("How it could conflict", entry.nature),
        ("Mitigation", entry.mitigation),
        ("Last reviewed", entry.reviewed_on),
    ]


def audit_facts(audit: Audit) -> Facts:
    return [
        ("Kind", audit.get_audit_kind_display()),
        ("Auditor", audit.auditor),
        ("Scope and period", audit.scope),
        ("Opinion", audit.opinion),
    ]


def party_facts(party: ThirdParty) -> Facts:
    return [
        ("Function", party.get_function_display()),
        ("Registered source", party.source),
        ("What it does", party.service),
        ("If it fails", party.contingency),
        ("Last review", party.last_review or "None yet"),
    ]


def policy_facts(policy: Policy) -> Facts:
    return [("For", "The public" if policy.is_public else "Staff"), ("Last reviewed", policy.reviewed_on or "Not yet")]


def findings_of(audit: Audit, _: User) -> dict[str, Any]:
    actions = {each.reference: (each, WORKFLOWS[each.kind].state_of(each)) for each in audit.children.all()}
    rows = [
        each | {"severity": Audit.Severity(each["severity"]).label, "actions": [actions[r] for r in each["actions"]]}
        for each in audit.findings
    ]
    return {"findings": rows}


def versions_of(policy: Policy, _: User) -> dict[str, Any]:
    today = timezone.now().date()
    in_force = None if policy.closed_at else policy.version_on(today)
    return {"versions": policy.versions.reverse(), "in_force": in_force, "today": today}


class _ItemTable(RecordTable):
    declared_at = MomentColumn("Declared", attrs=UNBROKEN)
    user = tables.Column("By")
    case = tables.Column("Item", linkify=True)
    nature = tables.Column("Nature")


class _ItemFilter(django_filters.FilterSet):
    person = django_filters.ModelChoiceFilter(
        "user",
        label="Person",
        empty_label="Anyone",
        to_field_name="username",
        queryset=User.objects.order_by("username"),
    )


@require_safe
@requires(*READERS)
def item_conflicts(request: StaffRequest) -> HttpResponseBase:
    return record_list(
        request,
        "Conflicts declared on single items",
        declared_on_items(request.user),
        _ItemTable,
        _ItemFilter,
        "There is none yet. A member declares one on the page of a decision or a meeting.",
        "governance/list.html",
        lead="Each took away that person's vote on the item.",
    )
