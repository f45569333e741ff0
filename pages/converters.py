from datetime import date

from calculations.calendars import FIRST_DATE, LAST_DATE


class DateConverter:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        day = date.fromisoformat(value)
        if not FIRST_DATE <= day <= LAST_DATE:
            raise ValueError(value)
        return day

    def to_url(self, value: date | str) -> str:
        return str(value)


class KeyConverter:
    regex = "[a-z0-9][a-z0-9._-]*"

    def to_python(self, value: str) -> str:
        return value

    def to_url(self, value: str) -> str:
        return value


class ReferenceConverter(KeyConverter):
    regex = "[A-Z]{1,5}-[0-9]{4}-[0-9]{3,8}"
