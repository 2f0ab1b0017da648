"""Every time zone from 1900 to 2100, against Python's zoneinfo, and folders made to be awkward."""

import datetime as dt
import io
import itertools
import pathlib
import random
import struct
import sys
import tempfile
import zoneinfo

from driver import NULL, ask, check

FIRST, LAST = (int(dt.datetime(year, 1, 1, tzinfo=dt.UTC).timestamp()) for year in (1900, 2101))
YEAR = 365 * 86400
RULES = [
    "<-02>2<-01>,M3.5.0/-1,M10.5.0/0",
    "IST-1GMT0,M10.5.0,M3.5.0/1",
    "EET-2EEST,M3.4.4/50,M10.4.4/50",
    "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0",
    "<+0330>-3:30<+0430>,J79/24,J263/24",
    "<+0545>-5:45",
]
rng = random.Random(3)


def local(zone, seconds):
    time = dt.datetime.fromtimestamp(seconds, zone)
    return f"{int(time.utcoffset().total_seconds())} {time.tzname()}"


def cases(name, zone):
    """Random times, and both sides of a transition between each two that differ."""
    times = [rng.randrange(FIRST, LAST) for _ in range(60)]
    times += [rng.randrange(LAST - 63 * YEAR, LAST) for _ in range(20)]
    for before, after in itertools.pairwise(sorted(times)):
        start = local(zone, before)
        if start != local(zone, after):
            while after - before > 1:
                middle = (before + after) // 2
                before, after = (
                    (middle, after) if local(zone, middle) == start else (before, middle)
                )
            times += [before, after, before]
    for seconds in times:
        yield (
            ("zone", rng.choice([name, name.lower(), name.upper()]), seconds),
            local(zone, seconds),
        )


def slim_file(rule):
    """A TZif file without transitions, in which the closing rule says everything."""
    block = b"TZif3" + struct.pack(">15x6liBB4s", 0, 0, 0, 0, 1, 4, 0, 0, 0, b"UTC")
    return block * 2 + f"\n{rule}\n".encode()


def check_folder(title, files, make_cases):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            pathlib.Path(folder, name).write_bytes(content)
        listing = "".join(f"Z {name} 0 - X\nL {name} {name}_link\n" for name in files)
        pathlib.Path(folder, "tzdata.zi").write_text(listing)
        check(title, (case for name in files for case in make_cases(name)), TZDIR=folder)


names = sorted(zoneinfo.available_timezones() - {"localtime"})
if difference := set(ask([("zones",)])[0].split()) ^ set(names):
    sys.exit(f"the names differ: {sorted(difference)}")
check(
    f"{len(names)} zones", (case for name in names for case in cases(name, zoneinfo.ZoneInfo(name)))
)
strangers = ["", "localtime", "posixrules", "Europe", "right/UTC", "../zoneinfo/UTC", " UTC", "ÜTC"]
check("no zones", ((("zone", name, 0), NULL) for name in [*strangers, "tzdata.zi", "é" * 999]))
check("folded names", [(("zone", "Aſia/To\u212ayo", 0), "32400 JST")])

slim = {f"Slim{index}": slim_file(rule) for index, rule in enumerate(RULES)}
check_folder(
    "closing rules, through links without files",
    slim,
    lambda name: cases(f"{name}_link", zoneinfo.ZoneInfo.from_file(io.BytesIO(slim[name]))),
)
whole = slim_file(RULES[0])
first_block = whole.index(b"TZif", 1)  # alone, it is a file of version 1
damaged = {f"Cut{size}": whole[:size] for size in range(len(whole)) if size != first_block}
damaged |= {"Month": slim_file("A1B,M13.1.0,M1.1.0"), "Open": slim_file("<A1")}
check_folder("damaged files", damaged, lambda name: [(("zone", name, 0), "unreadable")])
with tempfile.TemporaryDirectory() as empty:
    check("no database", [(("zone", "UTC", 0), NULL), (("zones",), "")], TZDIR=empty)
