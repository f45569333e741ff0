import re

from django import forms
from django.utils.html import format_html

from governance.consultations.models import USUAL_DAYS
from governance.consultations.responding import LONGEST_COMMENT
from governance.consultations.services import DRAFTERS, MOST_DAYS
from governance.forms import ReasonForm, StepForm, family_field
from pages.forms import TextField

_AT_A_TIME = 50


class ContentForm(StepForm):
    intro = "The committees approve all of this, so a later edit voids their approval. Nothing is public yet."
    title = forms.CharField(label="Title", max_length=200)
    summary = TextField(6, label="What is proposed, and why")
    elements = TextField(label="Elements of the methodology affected")
    questions = TextField(label="Questions", required=False)
    audience = TextField(2, label="Who is consulted", help_text="The kinds of user and other stakeholder.")
    recipients = TextField(4, 50_000, label="Email addresses", help_text="One on each line. They are never public.")
    days = forms.IntegerField(
        label="Days for responses",
        initial=USUAL_DAYS,
        min_value=1,
        max_value=MOST_DAYS,
        help_text="Counted from the day on which it opens to the public.",
    )
    short_reason = TextField(
        2, label="Reason for a shorter period", required=False, help_text=f"Needed for under {USUAL_DAYS} days. Public."
    )

    def prepare(self) -> None:
        self.start_from_case()
        self.initial["recipients"] = "\n".join(self.case.recipients)

    def clean_recipients(self) -> list[str]:
        return list(dict.fromkeys(filter(None, re.split(r"[\s,;]+", self.cleaned_data["recipients"]))))


class DraftForm(ContentForm):
    intro = "To consult on a methodology change or a cessation, start from its own page. This is for anything else."
    family = forms.ChoiceField()
    field_order = ["family"]

    def prepare(self) -> None:
        self.fields["family"] = family_field(self.user, DRAFTERS)


class PutForm(StepForm):
    intro = "The committees vote in turn on its content, recipients and period. You will have no vote."


class PublishForm(StepForm):
    intro = "This makes the consultation public, issues a notice and mails the recipients. Its period starts today."


class AnswersForm(StepForm):
    intro = (
        f"Answer some now and the rest later: up to {_AT_A_TIME} are shown, the unanswered first. An answer is "
        "published with its response, unless that is confidential."
    )

    def prepare(self) -> None:
        answers = self.case.answers
        responses = self.case.responses.exclude(number__in=self.case.withheld)
        for each in sorted(responses, key=lambda each: str(each.number) in answers)[:_AT_A_TIME]:
            self.fields[f"answer_{each.number}"] = TextField(
                label=f"Answer to {each.number}, from {each.respondent}{' (confidential)' * each.confidential}",
                help_text=format_html('<span class="text">{}</span>', each.comment),
                initial=answers.get(str(each.number)),
                required=False,
            )
        if not self.fields:
            self.intro = "There is no response to answer. Go back, and publish the feedback."

    def arguments(self) -> dict[str, object]:
        return {"answers": {int(name.removeprefix("answer_")): text for name, text in self.cleaned_data.items()}}


class WithholdForm(ReasonForm):
    intro = "For abuse, advertising or another person's details. The public page says how many were withheld."
    number = forms.IntegerField(label="Number of the response", min_value=1, max_value=10**9)
    field_order = ["number"]


class ConcludeForm(StepForm):
    intro = (
        "This publishes the conclusion, and each response with its answer except the confidential ones. The results "
        "go to the committees' next meetings. It cannot be undone."
    )
    conclusion = TextField(
        6, label="Conclusion and recommendation", help_text="Public: do not quote a confidential response."
    )


class WithdrawForm(ReasonForm):
    intro = "If it is already public, the reason is published and mailed to the recipients. No response is published."


class ResponseForm(forms.Form):
    respondent = forms.CharField(label="Your name or organisation", max_length=200)
    email = forms.EmailField(
        label="Email address", max_length=254, required=False, help_text="In case we have a question. Never published."
    )
    comment = TextField(8, LONGEST_COMMENT, label="Your comments", help_text=f"Up to {LONGEST_COMMENT:,} characters.")
    confidential = forms.BooleanField(
        label="Keep my response confidential",
        required=False,
        help_text="Otherwise your name and comments are published with our answer, after the consultation closes.",
    )
