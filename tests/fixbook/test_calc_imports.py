import subprocess
import sys

from tests.market import EURIBOR, MONDAY

SCRIPT = """
import sys
from fixbook.cli import main
main()
print(sorted({"celery", "django", "openpyxl", "pandas", "pyarrow.compute", "pyarrow.parquet"} & sys.modules.keys()))
"""


def test_calc_imports_no_web_application_and_no_library_that_it_does_not_need(tmp_path):
    quotes = tmp_path / "quotes.csv"
    rows = (f"{MONDAY}T09:58:00Z,venue-a,10Y,{order},50\n" for order in ("bid,2.5", "offer,2.502"))
    quotes.write_text("timestamp,venue,tenor,side,price,size\n" + "".join(rows))
    command = [sys.executable, "-c", SCRIPT, "calc", EURIBOR, quotes, "--date", str(MONDAY), "--format", "csv"]
    *values, imported = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert "10Y,2.501,1,venue-a" in values
    assert imported == "[]"
