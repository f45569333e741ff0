"""Far pages of a long list, without joining and reading every row before them."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet


def slice_of(records: QuerySet[Any], start: int, stop: int) -> list[Any]:
    """`records[start:stop]`. Their keys are found first, which an index alone can usually do."""
    keys = list(records.values_list("pk", flat=True)[start:stop])
    found = records.order_by().in_bulk(keys)
    return [found[key] for key in keys if key in found]


class SlicingPaginator(Paginator):
    """For a list that is counted anyway, and so can be entered from its nearer end."""

    def page(self, number: int | str) -> Page:
        number, records = self.validate_number(number), self.object_list
        assert isinstance(records, QuerySet)
        start, stop = (number - 1) * self.per_page, min(number * self.per_page, self.count)
        if start > self.count - stop:
            return Page(slice_of(records.reverse(), self.count - stop, self.count - start)[::-1], number, self)
        return Page(slice_of(records, start, stop), number, self)
