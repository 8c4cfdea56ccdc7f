"""`os.date`, `os.time` and `os.difftime`."""

from __future__ import annotations

import re
import sys
import time
from _locale import LC_TIME, setlocale  # `locale` is slow to import
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.numbers import exact_integer
from interp.runtime.table import Table, new_table
from interp.runtime.text import from_system
from interp.runtime.values import MISSING, Results, Value
from interp.stdlib.system.locales import locale_of
from interp.stdlib.tables.sequences import MAX_C_INT, c_int, int_argument

_CONVERSION: Final = "[aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%]|E[cCxXyY]|O[deHImMSuUVwWy]"
# Each field of a date table, with its default and what C's calendar counts it from.
_FIELDS: Final = {
    "year": (None, 1900),
    "month": (None, 1),
    "day": (None, 0),
    "hour": (12, 0),
    "min": (0, 0),
    "sec": (0, 0),
}
_NUMBERS: Final = (*_FIELDS, "yday", "wday")
_SECONDS_IN_400_YEARS: Final = 146_097 * 86_400
_SMALL_BUFFER: Final = 256


def _fields_of(moment: time.struct_time, years_later: int = 0) -> tuple[int, ...]:
    """The `_NUMBERS`, and `isdst`."""
    weekday = (moment.tm_wday + 1) % 7 + 1
    return moment.tm_year + years_later, *moment[1:6], moment.tm_yday, weekday, moment.tm_isdst > 0


def _normalized(given: dict[str, int], summer: Value) -> tuple[int, ...] | None:
    """The time of a local date, and then its fields."""
    years, month = divmod(given["month"] - 1, 12)
    year = given["year"] + years
    # Python's calendar is narrower than C's, so a far year is moved by whole cycles of leap years.
    cycles = 0 if abs(year) < 10_000 else year // 400 - (20 if year > 0 else -20)
    clock = given["hour"], given["min"], given["sec"]
    daylight = -1 if summer is None else int(summer is not False)
    try:
        near = int(time.mktime((year - 400 * cycles, month + 1, given["day"], *clock, 0, 1, daylight)))
        fields = _fields_of(time.localtime(near), 400 * cycles)
    except (OverflowError, OSError, ValueError):
        return None
    if c_int(fields[0] - 1900) != fields[0] - 1900:
        return None
    return near + cycles * _SECONDS_IN_400_YEARS, *fields


def _convert(conversion: str, moment: time.struct_time, locale: str) -> str:
    if not conversion.isascii() or "\0" in conversion:
        return conversion.partition("\0")[0]
    try:
        text = from_system(time.strftime(conversion, moment))
    except (ValueError, OverflowError):  # where C would leave it as it is
        return conversion
    if (
        locale == "C" == setlocale(LC_TIME)
    ):  # Python's follows the process's locale, which a host may have set
        return text
    from interp.stdlib.system.c_locale import format_time

    return format_time(locale, conversion, moment)


class Dates:
    def __init__(self, vm: Machine) -> None:
        self._vm, self._traits = vm, vm.dialect.system

    def _unrepresentable(self, what: str) -> Results:
        if self._traits.checks_date_fields:
            raise self._vm.error(f"{what} result cannot be represented in this installation")
        return None

    def date(self, form: Value = None, when: Value = None, *_: Value) -> Results:
        vm, traits = self._vm, self._traits
        form = vm.check.string(form, 1, "%c")
        if not traits.checks_date_fields:
            form = form.partition("\0")[0]
        seconds = None if when is None else vm.check.integer(when, 2)
        if seconds == -1 and traits.date_is_one_conversion:
            seconds = None
        found = vm.outside.ask("date", self._look_up, form, seconds)
        if type(found) is not tuple:
            return self._unrepresentable(traits.unrepresentable_date) if found is None else found
        table = new_table({name: vm.number(n) for name, n in zip(_NUMBERS, found, strict=False)})
        table.set("isdst", found[-1])
        return table

    def _look_up(self, form: str, seconds: int | None) -> str | tuple[int, ...] | None:
        try:
            moment = time.gmtime(seconds) if form.startswith("!") else time.localtime(seconds)
        except (OverflowError, OSError, ValueError):
            return None
        form = form.removeprefix("!")
        return _fields_of(moment) if form.partition("\0")[0] == "*t" else self._format(form, moment)

    def _format(self, form: str, moment: time.struct_time) -> str:
        # In a replay this is a watch. A locale's name may be a path, which a recording must not choose.
        locale = "C" if self._vm.outside.is_replay else locale_of(self._vm, "time")

        def checked(match: re.Match[str]) -> str:
            if match[0] == "%":
                rest = form[match.start() :].partition("\0")[0]
                raise self._vm.check.fail(1, f"invalid conversion specifier '{rest}'")
            return _convert(match[0], moment, locale)

        if self._traits.checks_date_format:
            known = self._traits.windows_conversions if sys.platform == "win32" else _CONVERSION
            return re.sub(f"%(?:{known})?", checked, form)
        if not self._traits.dates_take_modifiers:
            return re.sub(r"(?s)%.", lambda match: _convert(match[0], moment, locale), form)
        text = re.sub(
            r"(?s)%[-_0^#]*[0-9]{0,3}[EO]?.", lambda match: _convert(match[0], moment, locale), form
        )
        if self._traits.date_is_one_conversion and not 0 < len(text) < _SMALL_BUFFER:
            raise self._vm.error("`date' format too long")
        return text

    def _field(self, table: Table, name: str) -> int:
        vm, traits = self._vm, self._traits
        default, origin = _FIELDS[name]
        value = vm.index(table, name)
        number = vm.as_number(value)
        if traits.checks_date_fields and value is not None:
            whole = exact_integer(number) if isinstance(number, float) else number
            if whole is None:
                raise vm.error(f"field '{name}' is not an integer")
            if traits.date_fields_span_an_int:
                fits = c_int(whole - origin) == whole - origin
            else:
                fits = abs(whole) <= MAX_C_INT // 2
            if not fits:
                raise vm.error(f"field '{name}' is out-of-bound")
            return whole
        if number is not None:
            return int_argument(vm, number, 1)
        if default is None:
            raise vm.error(f"field {vm.dialect.quote(name)} missing in date table")
        return default

    def time(self, date: Value = None, *_: Value) -> Results:
        if date is None:
            return self._vm.outside.ask("time", lambda: int(time.time()))
        vm = self._vm
        table = vm.check.table(date, 1)
        names = _FIELDS if self._traits.reads_year_first else reversed(_FIELDS)
        given = {name: self._field(table, name) for name in names}
        found = vm.outside.ask("local time", _normalized, given, vm.index(table, "isdst"))
        if found is None:
            return self._unrepresentable("time")
        seconds, *fields = found
        if self._traits.checks_date_fields:
            for name, value in zip((*_NUMBERS, "isdst"), fields, strict=True):
                vm.assign(table, name, value)
        return self._unrepresentable("time") if seconds == -1 else seconds  # C's sign of failure

    def difftime(self, later: Value = MISSING, earlier: Value = MISSING, *_: Value) -> Results:
        check = self._vm.check
        if self._traits.difftime_needs_two:
            return float(check.integer(later, 1) - check.integer(earlier, 2))
        return float(-check.integer(earlier, 2, 0) + check.integer(later, 1))
