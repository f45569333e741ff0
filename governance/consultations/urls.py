from django.urls import path

from governance.consultations import forms, services, views
from governance.views.cases import Opening, Pages
from governance.views.overview import METHODOLOGY

pages = Pages(
    services.workflow,
    "Consultations",
    "Proposals put to the benchmarks' users, with their responses and the answers.",
    METHODOLOGY,
    forms={
        services.edit: forms.ContentForm,
        services.put: forms.PutForm,
        services.publish: forms.PublishForm,
        services.answer: forms.AnswersForm,
        services.withhold: forms.WithholdForm,
        services.conclude: forms.ConcludeForm,
        services.withdraw: forms.WithdrawForm,
    },
    facts=views.facts,
    opening=Opening("Draft a consultation", services.DRAFTERS, forms.DraftForm, services.draft),
    template="governance/consultations/responses.html",
    context=views.responses_for,
)

urlpatterns = [
    pages.urls(),
    path("consultations/", views.public_list, name="public-consultations"),
    path("consultations/<reference:reference>/", views.public_page, name="consultation"),
]
