from django.urls import path

from governance.complaints import forms, services, views
from governance.forms import NoteForm
from governance.views.cases import Opening, Pages
from governance.views.overview import CONDUCT

pages = Pages(
    services.workflow,
    "Complaints",
    "Read only by compliance and each one's investigator, and erased after five years.",
    CONDUCT,
    forms={
        services.acknowledge: forms.AcknowledgeForm,
        services.appoint: forms.AppointForm,
        services.record_findings: forms.FindingsForm,
        services.tell_outcome: forms.OutcomeForm,
        services.withhold_outcome: forms.WithholdForm,
        services.add_note: NoteForm,
        services.correct_benchmark: forms.BenchmarkForm,
    },
    facts=views.facts,
    opening=Opening("Enter a complaint", services.STAFF, forms.StaffForm, services.lodge),
)

urlpatterns = [pages.urls(), path("complaints/new/", views.public_form, name="complain")]
