"""What `calc` and a back-test do alike with their files. It imports little, so that `calc` starts quickly."""

from dataclasses import replace

from calculations.results import History
from marketdata.reading import Content, Hints, read_history
from marketdata.reading.account import Account


def read_values(name: str, content: Content, options: Hints, beside_market_data: bool) -> tuple[History, list[str]]:
    """With what there is to say of the file. The options must be without a mapping, which is for market data alone."""
    if beside_market_data:  # these then describe that
        options = replace(options, part=None, price_unit=None, decimal_mark=None)
    file = read_history(name, content, options)
    return file.values, remarks_on(file.name, replace(file.account, ignored_columns=()))


def remarks_on(name: str, account: Account, one_of_many: bool = False) -> list[str]:
    """Years of a vendor's files would each name the same layout, so for those that alone is worth no remark."""
    if account.reasons or account.remarks() or (account.layout and not one_of_many):
        return [" ".join([f"{name}: {account.summary('kept')}", *account.remarks()])]
    return []
