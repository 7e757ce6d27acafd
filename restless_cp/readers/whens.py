"""Which columns may say when, once the vertices are known."""

from itertools import product

from restless_cp.readers import evidence, headers
from restless_cp.readers.ends import NAMES, VALUES, Option
from restless_cp.readers.evidence import Column
from restless_cp.readers.headers import has
from restless_cp.readers.table import Table

Parts = tuple[int, ...]

_ONLY_ONE_LEFT = "being the only column left that can be one"
_EVENT_NAMES = {"event", "action", "op", "operation", "change", "updown"}


class Times:
    """The free columns of a table, as possible times."""

    def __init__(self, table: Table, columns: list[Column], used: set[int]) -> None:
        self.table, self.columns, self.name = table, columns, table.name_of
        self.free = [index for index in range(len(columns)) if index not in used]

    def _named(self, kind: frozenset[str] | set[str]) -> list[int]:
        found = (
            i for i in self.free if has(self.name(i), kind) and not headers.is_measure(self.name(i))
        )
        able = [
            i
            for i in found
            if self.columns[i].kind != "text"
            and headers.may_be_time(self.name(i))
            | self.columns[i].is_dated
            | (len(headers.words(self.name(i))) == 1)
        ]
        return [i for i in able if headers.names_a_moment(self.name(i))] or able

    def _kind(self, index: int) -> str:
        column = self.columns[index]
        return (
            "date"
            if headers.names_a_date(self.name(index)) and column.has_date_digits
            else column.kind
        )

    def wholes(self, time: int, pool: list[int]) -> tuple[list[Parts], bool]:
        """The ways to complete a time from these columns, and whether the first leaves no doubt."""
        kinds = {i: self._kind(i) for i in (time, *pool)}
        if headers.names_a_moment(self.name(time)):  # Then its other half is no duration, say.
            kinds = {i: kind for i, kind in kinds.items() if headers.names_a_moment(self.name(i))}
        units = {
            i: unit
            for i, kind in kinds.items()
            if kind != "empty"
            and (unit := headers.unit_of(self.name(i)))
            and kind in ("number", "text")
        }
        if kinds[time] in ("date", "clock"):
            halves = [i for i, kind in kinds.items() if {kind, kinds[time]} == {"date", "clock"}]
            if halves:
                return [(i, time) if kinds[time] == "clock" else (time, i) for i in halves], len(
                    halves
                ) == 1
            needed = headers.UNITS[4:] if kinds[time] == "date" else headers.UNITS[:4]
            units = {
                i: unit
                for i, unit in units.items()
                if (unit in needed and kinds[i] == "number") or unit == "month" in needed
            }
        elif time not in units:
            return [(time,)], True
        units = {
            i: unit
            for i, unit in units.items()
            if i == time or kinds[i] == "number" or unit == "month"
        }
        parts = sorted(units, key=lambda i: headers.UNITS.index(units[i]))
        whole = (
            (time, *parts)
            if kinds[time] == "date"
            else (*parts, time)
            if kinds[time] == "clock"
            else tuple(parts)
        )
        if len(set(units.values())) < len(units):
            return [(time,)], False
        days = [
            i for i, kind in kinds.items() if kind == "number" and not self.columns[i].is_constant
        ]
        if kinds[time] == "clock" and days and not parts:
            return [(day, time) for day in days], False
        return [whole], True

    def _sides(self, found: list[int], others: list[int]) -> tuple[list[Parts], bool]:
        """A clock may take its date from a column that belongs to neither side."""
        shared = [
            i for i in self.free if i not in found + others and headers.names_a_moment(self.name(i))
        ]
        wholes, is_sure = dict[Parts, None](), True
        for time in found:
            own, is_clear = self.wholes(time, [i for i in found if i != time])
            if own == [(time,)] and self.columns[time].kind == "clock":
                own, is_clear = self.wholes(time, shared)
            wholes |= dict.fromkeys(own)
            is_sure &= is_clear
        return list(wholes), is_sure

    def _spans(
        self, first: frozenset[str], second: frozenset[str]
    ) -> tuple[list[tuple[Parts, Parts]], bool]:
        one, other = self._named(first), self._named(second)
        one, other = [i for i in one if i not in other], [i for i in other if i not in one]
        (begins, sure), (ends, also) = self._sides(one, other), self._sides(other, one)
        return list(product(begins, ends)), sure and also

    def durations(self) -> list[Parts]:
        return [
            (i,)
            for i in self.free
            if has(self.name(i), headers.DURATION) and self.columns[i].kind != "empty"
        ]

    def of_stays(self) -> list[Option]:
        spans, is_sure = self._spans(headers.ENTER, headers.LEAVE)
        options = [
            Option({"begin": begin, "end": end}, NAMES if is_sure else None) for begin, end in spans
        ]
        begins, is_sure = self._sides(self._named(headers.ENTER), [])
        lasting = (
            Option({"begin": b, "duration": d}, NAMES if is_sure else None)
            for b, d in product(begins, self.durations())
        )
        return options or list(lasting)

    def _lasting_or_travelling(self) -> list[Option]:
        """A start and an end may be a journey, or how long two people stayed together."""
        journeys, is_sure = self._spans(headers.DEPART, headers.ARRIVE)
        if journeys:
            return [
                Option({"depart": d, "arrive": a}, NAMES if is_sure else None) for d, a in journeys
            ]
        spans, is_sure = self._spans(headers.START | {"from"}, headers.END | {"to"})
        roles = [{"begin": begin, "end": end} for begin, end in spans]
        if not spans:
            begins, is_sure = self._sides(self._named(headers.START | headers.DEPART), [])
            roles = [
                {"begin": begin, "duration": d} for begin, d in product(begins, self.durations())
            ]
        options = []
        for meeting in roles:
            (begin, last), name = meeting.values(), self.name(meeting["begin"][0])
            journey = {"depart": begin, "arrive" if spans else "duration": last}
            if has(name, headers.DEPART):
                options.append(Option(journey, NAMES if is_sure else None))
            elif (
                is_sure
                and has(name, {"begin", "onset"})
                and not has(self.name(last[0]), {"stop", "finish"})
            ):
                options.append(Option(meeting, NAMES))
            else:
                options += [Option(meeting), Option(journey), Option({"t": begin})]
        return options

    def _periods(self, time: int) -> list[int]:
        """Columns within which a plain number starts again, as the minute does each day."""
        if self.columns[time].kind != "number" or headers.unit_of(self.name(time)):
            return []
        named = (
            i
            for i in self.free
            if i != time
            and has(
                self.name(i), {"date", "day", "week", "month", "year", "step", "round", "frame"}
            )
        )
        return [
            i
            for i in named
            if headers.names_a_moment(self.name(i))
            and evidence.restarts_with(self.columns[time], self.columns[i])
        ]

    def _instants(self, times: list[int], basis: str | None) -> list[Option]:
        options: list[Option] = []
        for time in times:
            wholes, is_sure = self.wholes(time, [i for i in self.free if i != time])
            periods = self._periods(time)
            options += [
                Option({"t": whole}, basis if is_sure and not periods else None) for whole in wholes
            ]
            options += [Option({"t": (period,)}) for period in periods]
        if len(times) > 1 and times[1] == times[0] + 1 and len(options[0].roles["t"]) == 1:
            first, second = (times[0],), (times[1],)
            options += [
                Option({"begin": first, "end": second}),
                Option({"depart": first, "arrive": second}),
            ]
        return options

    def _unnamed(self, ends: tuple[Column, Column]) -> list[Option]:
        header, columns = self.table.header, self.columns
        able = [
            i
            for i in self.free
            if not header
            or (
                self.name(i)
                and (
                    headers.may_be_time(self.name(i))
                    or (columns[i].is_dated and not headers.is_measure(self.name(i)))
                )
            )
        ]
        times = evidence.time_columns(columns, able) or (able if len(self.free) == 1 else [])
        if not header or len(times) != 1 or columns[times[0]].is_dated:
            return self._instants(times, VALUES)
        if has(self.name(times[0]), headers.START | headers.DEPART | headers.ARRIVE):
            return self._instants(times, NAMES)
        unread = any(
            i != times[0]
            and columns[i].kind == "text"
            and columns[i].text.str.contains(r"\d{4}\D|\D\d{4}").all()
            for i in able
        )
        is_doubtful = unread or evidence.looks_like_weights(columns[times[0]], *ends)
        return self._instants(
            times,
            None
            if is_doubtful
            else VALUES
            if sum(columns[i].may_be_time for i in able) > 1
            else _ONLY_ONE_LEFT,
        )

    def of_contacts(self, ends: tuple[Column, Column]) -> list[Option]:
        named = [i for i in headers.time_columns(self.table.header or []) if i in self.free]
        spans = self._lasting_or_travelling()
        is_journey = any("arrive" in option.roles and option.basis for option in spans)
        if spans and (is_journey or set(named) <= {i for option in spans for i in option.columns}):
            return spans
        return self._instants(named, NAMES) if named else self._unnamed(ends)


def event_columns(table: Table, columns: list[Column]) -> list[int]:
    """Those whose values are the two states of a link. Numbers and truth values need a name."""

    def says_so(index: int) -> bool:
        name, first = table.name_of(index), columns[index].text[0].lower()
        is_plain = first[-1:].isdecimal() or first in ("true", "false")
        return has(name, _EVENT_NAMES) if is_plain else not headers.is_measure(name)

    return [
        i
        for i, column in enumerate(columns)
        if len(table) and column.events is not None and says_so(i)
    ]
