from django import template
from django.utils.html import format_html

from fixings.models import Delivery, Import, RefusedFile, Run
from marketdata.disposed import disposed_of, places_of
from marketdata.pins import RECEIVED, REFUSED
from marketdata.storage import stored_name

register = template.Library()


@register.simple_tag
def disposal_notice(record: Run | Delivery | Import | RefusedFile) -> str:
    """Empty while its files are kept."""
    if isinstance(record, Run | Delivery):
        places = places_of(record.inputs if isinstance(record, Run) else [record.pin()])
    else:
        places = [stored_name(RECEIVED if isinstance(record, Import) else REFUSED, record.digest)]
    if not (days := disposed_of(places).values()):
        return ""
    what = "Its input" if isinstance(record, Run) else "This file"
    notice = '<p class="message warning">{} was disposed of on {}, after its retention period.</p>'
    return format_html(notice, what, max(days).isoformat())
