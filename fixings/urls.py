from django.urls import path

from fixings.views import board, inputs, public, runs

_RUN = "fixings/runs/<key:key>/<date:day>/<int:revision>/"

urlpatterns = [
    path("benchmarks/", public.benchmarks, name="benchmarks"),
    path("benchmarks/<key:key>/", public.benchmark, name="benchmark"),
    path("benchmarks/<key:key>/history.csv", public.history_csv, name="history-csv"),
    path("benchmarks/<key:key>/<date:day>/", public.day_record, name="day"),
    path("fixings/", board.board, name="board"),
    path("fixings/runs/", board.runs, name="runs"),
    path(_RUN, runs.run_page, name="run"),
    path(_RUN + "<slug:tenor>/", runs.value_page, name="value"),
    path("fixings/input/", inputs.inputs, name="inputs"),
    path("fixings/input/<int:number>/", inputs.delivery_page, name="delivery"),
    path("fixings/input/upload/", inputs.upload, name="upload"),
    path("fixings/input/refused/<slug:claim>/", inputs.refused_file, name="refused-file"),
    path("fixings/input/refused/<slug:claim>/download/", inputs.refused_download, name="refused-download"),
]
