from django.apps import AppConfig


class RetentionConfig(AppConfig):
    name = "retention"

    def ready(self) -> None:
        from governance.cases import HOLDS
        from marketdata.disposed import FINDERS
        from retention.certificates import gone
        from retention.covering import Holds

        FINDERS.append(gone)
        HOLDS.append(lambda case: bool(Holds().on_case(case)))
