from django.urls import path

from backtests import views

urlpatterns = [
    path("backtests/", views.backtests, name="backtests"),
    path("backtests/new/", views.new, name="new-backtest"),
    path("backtests/<int:number>/", views.backtest_page, name="backtest"),
]
