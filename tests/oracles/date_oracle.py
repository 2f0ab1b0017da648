"""Dates in text and their parts, against Python's datetime."""

import calendar
import datetime as dt
import email.utils
import random

from driver import NULL, check

EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
SECOND = dt.timedelta(seconds=1)
SECONDS_PER_ERA = 146097 * 86400
DATES = ["{Y}-%m-%d", "{Y}/%m/%d", "{Y}/{m}/{d}", "%b {d} {Y}", "%B {d}, {Y}", "{d} %B {Y}"]
DATES += ["%d-%b-{Y}", "%A, %B %d, {Y}", "%a %b %d {Y}", "{Y}-{m}-{d}"]
DATES_BY_FLAG = {"": ["{m}/{d}/{Y}", "%m/%d/{Y}"], "d": ["{d}/{m}/{Y}", "%d.%m.{Y}", "%d-%m-{Y}"]}
DATES_BY_FLAG["m"] = ["{m}/{d}/{Y}", "%m.%d.{Y}", "{m}-{d}-{Y}"]
MINUTES = [" %H:%M", " {H}:%M", " %I:%M %p", ", {I}:%M%p"]
SECONDS = [" %H:%M:%S", ", {I}:%M:%S\u202f%p"]
ZONES = [" %z", "%z", " GMT%z (Some Standard Time)", " UTC%z"]
rng = random.Random(2)


def moment():
    year = rng.choice([rng.randint(2, 9998), rng.randint(1895, 2105)])
    zone = dt.timezone(dt.timedelta(minutes=rng.choice([0, rng.randint(-1439, 1439)])))
    within = dt.timedelta(seconds=rng.randrange(366 * 86400), microseconds=rng.randrange(10**6))
    return dt.datetime(year, 1, 1, tzinfo=zone) + within


def answer(time, full=False):
    if time.tzinfo is None:
        time = time.replace(tzinfo=dt.UTC)
    return f"{(time - EPOCH) // SECOND} {time.microsecond * 1000}" + (" full" if full else "")


def iso():
    time = moment()
    if rng.random() < 0.3:
        time = time.replace(tzinfo=None)
    mark = rng.choice("TT ")
    precision = rng.choice(["minutes", "seconds", "milliseconds", "microseconds"])
    text = time.isoformat(mark, precision).replace("+00:00", rng.choice(["Z", "+00", "-0000"]))
    full = mark == "T" and precision != "minutes" and time.tzinfo is not None
    if rng.random() < 0.1:
        text, full = text[:10], False
    elif rng.random() < 0.1:
        text, full = text[:10].replace("-", "") + "T" + text[11:].replace(":", ""), False
    return ("date", "", text), answer(dt.datetime.fromisoformat(text), full)


def damaged_iso():
    """One byte is changed, into something that leads to no other form of date."""
    text = moment().replace(microsecond=0, tzinfo=None).isoformat() + "Z"
    at = rng.randrange(len(text) - 1)
    text = text[:at] + rng.choice("0123456789" if text[at].isdigit() else "/;9x") + text[at + 1 :]
    if text.startswith("0000") or text[11:19] == "24:00:00":
        return damaged_iso()
    try:
        time = dt.datetime.strptime(text, "%Y-%m-%dT%H:%M:%SZ")
    except ValueError:
        return ("date", "", text), NULL
    return ("date", "", text), answer(time, True)


def rfc_2822():
    time = moment()
    text = email.utils.format_datetime(time.replace(year=2000 + time.year % 400))
    if rng.random() < 0.3:
        text = text[:-5] + rng.choice(["UT", "GMT", "EST", "EDT", "CST", "MDT", "PST", "PDT"])
    text = text[rng.choice([0, 5]) :]
    return ("date", "", text), answer(email.utils.parsedate_to_datetime(text), True)


def written():
    time = moment().replace(microsecond=0)
    flag = rng.choice(["", "d", "m"])
    clock = rng.choice(["", *MINUTES, *SECONDS])
    zone = rng.choice(["", *ZONES]) if clock else ""
    if not clock:
        time = time.replace(hour=0, minute=0)
    if clock not in SECONDS:
        time = time.replace(second=0)
    if not zone:
        time = time.replace(tzinfo=None)
    date = rng.choice(DATES + DATES_BY_FLAG[flag])
    if date == "{d} %B {Y}" and time.month == 5:  # this may be RFC 2822
        return written()
    text = time.strftime(date + clock + zone).format(
        Y=f"{time.year:04}", m=time.month, d=time.day, H=time.hour, I=(time.hour + 11) % 12 + 1
    )
    return ("date", flag, rng.choice([str, str.lower, str.upper])(text)), answer(time)


def printed():
    """By asctime, date and RFC 850, and with a year of two digits."""
    time = EPOCH + rng.randrange(-365 * 86400, 99 * 365 * 86400) * SECOND
    flag, form = rng.choice(
        [
            ("", "%a %b %e %H:%M:%S %Y"),
            ("", "%a %b %e %I:%M:%S %p UTC %Y"),
            ("", "%A, %d-%b-%y %H:%M:%S GMT"),
            ("d", "%d.%m.%y %H:%M:%S"),
            ("m", "%-m/%-d/%y %-H:%-M:%-S"),
        ]
    )
    return ("date", flag, time.strftime(form)), answer(time)


def ends_of_months():
    for year in [1, 4, 100, 1600, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999]:
        for month in range(1, 13):
            for day in [0, 1, 28, 29, 30, 31, 32]:
                exists = 1 <= day <= calendar.monthrange(year, month)[1]
                expected = answer(dt.datetime(year, month, day)) if exists else NULL
                yield ("date", "", f"{year:04}-{month:02}-{day:02}"), expected
                yield ("date", "", f"{month}/{day}/{year:04}"), expected


def parts(seconds):
    """Outside Python's years, by the calendar's period of 400 years."""
    eras, rest = divmod(seconds, SECONDS_PER_ERA)
    time = EPOCH + rest * SECOND
    year = time.year + 400 * eras
    nanoseconds = rng.randrange(10**9)
    fields = map(int, time.strftime("%m %d %j %w %H %I %M %S").split())
    expected = [year, year // 100, year % 100, *fields, nanoseconds // 10**6, seconds]
    return ("parts", seconds, nanoseconds), " ".join(map(str, expected))


check("ISO 8601", (iso() for _ in range(20_000)))
check("damaged ISO 8601", (damaged_iso() for _ in range(10_000)))
check("RFC 2822", (rfc_2822() for _ in range(10_000)))
check("written forms", (written() for _ in range(20_000)))
check("printed forms", (printed() for _ in range(10_000)))
check("ends of months", ends_of_months())
times = [-(2**63), 2**63 - 1, *range(-86401, 86401, 1800)]
times += [rng.randrange(-(2**bits), 2**bits) for bits in (32, 37, 63) for _ in range(3000)]
times += [day * 86400 - 1 for year in (-70, 29, 129) for day in range(year * 365, year * 365 + 800)]
check("parts", map(parts, times))
