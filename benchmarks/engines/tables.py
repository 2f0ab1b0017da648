"""The comparison's blocks of the manual, and its chart."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from benchmarks import report
from benchmarks.engines.measure import Result
from benchmarks.engines.peers import Peer

GROUPS = ("ordinary", "text", "rows", "nested", "formats", "flights", "layouts", "variations")
CHARTED = ("text", "rows", "nested")
COLOURS = {"predjit": "#d1495b", "DuckDB": "#edae49", "Polars": "#00798c", "ClickHouse": "#6c757d"}
LONGEST_EXPRESSION = 150
LONGEST_CHAIN = 50


def times(ratio: float) -> str:
    return f"{report.figure(ratio)}×"


def _row(result: Result) -> list[object]:
    case = result.case
    longest = LONGEST_CHAIN if case.expression.startswith("?") else LONGEST_EXPRESSION
    shown = case.expression[:longest] + ("…" if len(case.expression) > longest else "")
    query = [] if case.group == "layouts" else [", ".join(case.source.columns), f"`{shown}`"]
    return [
        case.name,
        *query,
        f"{report.figure(100 * result.matches / result.rows)}%",
        *(rate.nanoseconds for rate in result.peers.values()),
        result.predjit,
        f"**{times(result.lead)}**" + (" (loss)" if result.lead < 1 else ""),
        result.plain_read,
        result.avx2,
        result.prebuilt,
        result.compile_seconds * 1e3,
    ]


def group_block(results: Sequence[Result]) -> str:
    query = [] if results[0].case.group == "layouts" else ["columns", "expression"]
    header = ["query", *query, "matches", *results[0].peers]
    header += ["predjit", "lead", "plain read", "AVX2 only", "prebuilt", "compile, ms"]
    parts = [report.table(header, map(_row, results))]
    for result in results:
        if result.orders:
            best, worst = min(result.orders), max(result.orders)
            parts.append(
                f"The terms of `{result.case.name}` can be written in {len(result.orders)} orders."
                f" The best costs {report.figure(best)} ns a row and the worst"
                f" {report.figure(worst)}, which is {worst / best:.2f} times as much."
            )
    return "\n\n".join(parts)


def summary_block(groups: dict[str, list[Result]], peers: Sequence[Peer]) -> str:
    def row(group: str, results: Sequence[Result]) -> list[object]:
        least = min(results, key=lambda result: result.lead)
        sizes = " or ".join(f"{rows:,}" for rows in sorted({result.rows for result in results}))
        return [
            group,
            len(results),
            sizes,
            times(statistics.geometric_mean(result.lead for result in results)),
            times(statistics.geometric_mean(r.lead * r.predjit / r.plain_read for r in results)),
            f"{times(least.lead)} ({least.case.name})",
            ", ".join(result.case.name for result in results if result.lead < 1) or "none",
        ]

    header = ["group", "queries", "rows", "lead", "a plain read's lead", "least lead", "losses"]
    versions = ", ".join(f"{peer.name} {peer.version}" for peer in peers)
    rows = (row(group, results) for group, results in groups.items())
    return f"{report.table(header, rows)}\n\nMeasured on {report.machine()}, with {versions}."


def draw_chart(results: Sequence[Result], path: Path) -> None:
    """A dot for each engine, on a logarithmic axis where equal ratios are equal distances."""
    import matplotlib.figure
    import matplotlib.ticker

    figure = matplotlib.figure.Figure(figsize=(9, 1.3 + 0.33 * len(results)), layout="constrained")
    axes = figure.subplots()
    places = range(len(results))
    rates = {"predjit": [result.predjit for result in results]}
    for name in results[0].peers:
        rates[name] = [result.peers[name].nanoseconds for result in results]
    nearest = [result.predjit * result.lead for result in results]
    axes.hlines(places, rates["predjit"], nearest, color="#c8ccd0", linewidth=3)
    for (name, values), marker in zip(rates.items(), "osD^", strict=True):
        axes.scatter(values, places, 45, COLOURS[name], marker, label=name, zorder=3)
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(matplotlib.ticker.NullLocator())
    axes.set_xlabel("nanoseconds a row on one thread (further left is faster)")
    axes.set_yticks(places, [result.case.name for result in results])
    axes.set_ylim(len(results) - 0.4, -0.6)
    axes.grid(color="#eceef0")
    axes.set_axisbelow(True)
    leads = axes.secondary_yaxis("right")
    leads.set_yticks(places, [times(result.lead) for result in results], fontweight="bold")
    leads.set_ylabel("lead over the fastest peer")
    for side in (axes, leads):
        side.tick_params(length=0)
        side.spines[:].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(rates), frameon=False)
    figure.savefig(path, dpi=110)
