from django.apps import AppConfig


class RetentionConfig(AppConfig):
    name = "retention"

    def ready(self) -> None:
        from backtests import services as backtests
        from governance.cases import HOLDS
        from marketdata.disposed import FINDERS
        from retention.certificates import gone
        from retention.clearing import is_held
        from retention.covering import Holds

        backtests.HOLDS.append(lambda backtest: is_held(Holds(), backtest))
        FINDERS.append(gone)
        HOLDS.append(lambda case: bool(Holds().on_case(case)))
