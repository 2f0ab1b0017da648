"""TPC-H's tables, and the single-table filters of its 22 queries.

The filters are written as the specification has them, with its values for validation. Query 18 has
none.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pyarrow.parquet

CODES = "('13', '31', '23', '29', '30', '18', '17')"
# The query, the table with any alias, and the condition.
FILTERS = [
    (1, "lineitem", "l_shipdate <= date '1998-12-01' - interval '90' day (3)"),
    (2, "part", "p_size = 15 and p_type like '%BRASS'"),
    (2, "region", "r_name = 'EUROPE'"),
    (3, "customer", "c_mktsegment = 'BUILDING'"),
    (3, "orders", "o_orderdate < date '1995-03-15'"),
    (3, "lineitem", "l_shipdate > date '1995-03-15'"),
    (
        4,
        "orders",
        "o_orderdate >= date '1993-07-01' and o_orderdate < date '1993-07-01' + interval '3' month",
    ),
    (4, "lineitem", "l_commitdate < l_receiptdate"),
    (5, "region", "r_name = 'ASIA'"),
    (
        5,
        "orders",
        "o_orderdate >= date '1994-01-01' and o_orderdate < date '1994-01-01' + interval '1' year",
    ),
    (
        6,
        "lineitem",
        "l_shipdate >= date '1994-01-01' "
        "and l_shipdate < date '1994-01-01' + interval '1' year "
        "and l_discount between 0.06 - 0.01 and 0.06 + 0.01 and l_quantity < 24",
    ),
    (7, "nation n1", "n1.n_name = 'FRANCE' or n1.n_name = 'GERMANY'"),
    (7, "lineitem", "l_shipdate between date '1995-01-01' and date '1996-12-31'"),
    (8, "region", "r_name = 'AMERICA'"),
    (8, "orders", "o_orderdate between date '1995-01-01' and date '1996-12-31'"),
    (8, "part", "p_type = 'ECONOMY ANODIZED STEEL'"),
    (9, "part", "p_name like '%green%'"),
    (
        10,
        "orders",
        "o_orderdate >= date '1993-10-01' and o_orderdate < date '1993-10-01' + interval '3' month",
    ),
    (10, "lineitem", "l_returnflag = 'R'"),
    (11, "nation", "n_name = 'GERMANY'"),
    (
        12,
        "lineitem",
        "l_shipmode in ('MAIL', 'SHIP') and l_commitdate < l_receiptdate "
        "and l_shipdate < l_commitdate and l_receiptdate >= date '1994-01-01' "
        "and l_receiptdate < date '1994-01-01' + interval '1' year",
    ),
    (12, "orders", "o_orderpriority <> '1-URGENT' and o_orderpriority <> '2-HIGH'"),
    (13, "orders", "o_comment not like '%special%requests%'"),
    (
        14,
        "lineitem",
        "l_shipdate >= date '1995-09-01' and l_shipdate < date '1995-09-01' + interval '1' month",
    ),
    (14, "part", "p_type like 'PROMO%'"),
    (
        15,
        "lineitem",
        "l_shipdate >= date '1996-01-01' and l_shipdate < date '1996-01-01' + interval '3' month",
    ),
    (
        16,
        "part",
        "p_brand <> 'Brand#45' and p_type not like 'MEDIUM POLISHED%' "
        "and p_size in (49, 14, 23, 45, 19, 3, 36, 9)",
    ),
    (16, "supplier", "s_comment like '%Customer%Complaints%'"),
    (17, "part", "p_brand = 'Brand#23' and p_container = 'MED BOX'"),
    (
        19,
        "part",
        "p_brand = 'Brand#12' and p_container in ('SM CASE', 'SM BOX', 'SM PACK', 'SM PKG') "
        "and p_size between 1 and 5",
    ),
    (
        19,
        "lineitem",
        "l_quantity >= 1 and l_quantity <= 1 + 10 and l_shipmode in ('AIR', 'AIR REG') "
        "and l_shipinstruct = 'DELIVER IN PERSON'",
    ),
    (20, "part", "p_name like 'forest%'"),
    (20, "nation", "n_name = 'CANADA'"),
    (21, "orders", "o_orderstatus = 'F'"),
    (21, "lineitem l1", "l1.l_receiptdate > l1.l_commitdate"),
    (21, "nation", "n_name = 'SAUDI ARABIA'"),
    (22, "customer", f"c_acctbal > 0.00 and substring(c_phone from 1 for 2) in {CODES}"),
]


def write_files(scale: float, folder: Path, *options: str) -> None:
    """Each table as NAME.parquet, from PyPI's tpchgen-cli."""
    program = Path(sys.executable).with_name("tpchgen-cli")
    arguments = ["--scale-factor", str(scale), "--output-dir", str(folder), *options]
    subprocess.run([str(program), "parquet", *arguments], check=True)


def generate(scale: float) -> dict[str, Any]:
    """Each table by its name."""
    with tempfile.TemporaryDirectory() as folder:
        write_files(scale, Path(folder))
        return {path.stem: pyarrow.parquet.read_table(path) for path in Path(folder).iterdir()}
