from django.urls import path

from governance.action_items.forms import RaiseActionForm
from governance.forms import ReasonForm
from governance.registers import forms, views
from governance.registers.review_dates import KEEPERS
from governance.registers.services import audits, conflicts, policies, third_parties
from governance.views.cases import Opening, Pages
from governance.views.overview import REGISTERS

_conflicts = Pages(
    conflicts.workflow,
    "Conflicts of interest",
    "Standing interests, how each is mitigated, and when it is next reviewed.",
    REGISTERS,
    forms={
        conflicts.mitigate: forms.MitigateForm,
        conflicts.review: forms.ConflictReviewForm,
        conflicts.declare_change: forms.ChangeForm,
        conflicts.end: ReasonForm,
    },
    facts=views.conflict_facts,
    opening=Opening("Declare an interest", conflicts.DECLARERS, forms.DeclareForm, conflicts.declare),
    more=[path("items/", views.item_conflicts, name="items")],
    table=views.ConflictTable,
    links=[("Declared on single items", "conflicts:items")],
)
_audits = Pages(
    audits.workflow,
    "Audits",
    "Internal and external audits, their findings and the remedial actions.",
    REGISTERS,
    forms={
        audits.record_report: forms.AuditReportForm,
        audits.add_finding: forms.FindingForm,
        audits.remedy: forms.RemedyForm,
        audits.accept_risk: forms.AcceptForm,
        audits.close: forms.CloseForm,
        audits.move: forms.MoveForm,
        audits.cancel: ReasonForm,
    },
    facts=views.audit_facts,
    opening=Opening("Plan an audit", KEEPERS, forms.PlanForm, audits.plan),
    template="governance/registers/findings.html",
    context=views.findings_of,
    table=views.AuditTable,
)
_third_parties = Pages(
    third_parties.workflow,
    "Third parties",
    "Calculation and dissemination agents and sources, with their reviews.",
    REGISTERS,
    forms={
        third_parties.review: forms.PartyReviewForm,
        third_parties.follow_up: RaiseActionForm,
        third_parties.edit: forms.PartyEditForm,
        third_parties.end: forms.PartyEndForm,
    },
    facts=views.party_facts,
    opening=Opening("Add a third party", KEEPERS, forms.PartyForm, third_parties.add),
    table=views.PartyTable,
)
_policies = Pages(
    policies.workflow,
    "Policies",
    "Every version of each policy, and when it is next reviewed.",
    REGISTERS,
    forms={
        policies.review: forms.ReviewForm,
        policies.add_version: forms.VersionForm,
        policies.mark_public: ReasonForm,
        policies.mark_internal: ReasonForm,
        policies.retire: ReasonForm,
    },
    facts=views.policy_facts,
    opening=Opening("Add a policy", KEEPERS, forms.PolicyForm, policies.add),
    template="governance/registers/versions.html",
    context=views.versions_of,
    table=views.PolicyTable,
)

urlpatterns = [_conflicts.urls(), _audits.urls(), _third_parties.urls(), _policies.urls()]
