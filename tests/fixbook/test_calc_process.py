import os
import subprocess
import sys

from tests.market import EURIBOR, MONDAY

SCRIPT = """
import sys
from fixbook.cli import main
main()
print(sorted({"celery", "django", "openpyxl", "pandas", "pyarrow.compute", "pyarrow.parquet"} & sys.modules.keys()))
"""


def printed_by_calc(folder, venue, **variables):
    quotes = folder / "quotes.csv"
    rows = (f"{MONDAY}T09:58:00Z,{venue},10Y,{order},50\n" for order in ("bid,2.5", "offer,2.502"))
    quotes.write_text("timestamp,venue,tenor,side,price,size\n" + "".join(rows), encoding="utf-8")
    command = [sys.executable, "-c", SCRIPT, "calc", EURIBOR, quotes, "--date", str(MONDAY), "--format", "csv"]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, check=True).stdout.decode()


def test_calc_imports_no_web_application_and_no_library_that_it_does_not_need(tmp_path):
    *values, imported = printed_by_calc(tmp_path, "venue-a").splitlines()
    assert "10Y,2.501,1,venue-a" in values
    assert imported == "[]"


def test_piped_rows_are_utf_8_in_an_ascii_locale(tmp_path):
    printed = printed_by_calc(tmp_path, "börse", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert "10Y,2.501,1,börse" in printed.splitlines()
