"""The races in the order that they run, which lets the big files go as early as possible."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from harness.tables import Dataset, Lineitem, Store, Table, disk_for
from races import (
    arrays,
    choosing,
    cliffs,
    combos,
    cube,
    expressions,
    files,
    scaling,
    store,
    store_ingest,
    store_queries,
    teams,
)
from races.arena import Arena
from races.lines import Line
from races.store import BIG, WIDE


@dataclass(frozen=True)
class Race:
    """`disk` is the most that it needs at full scale, with the big files that it shares."""

    run: Callable[[Arena], Iterator[Line]]
    disk: int = 4 * 10**9
    shares_table: bool = False
    shares_store: bool = False
    shares_lineitem: bool = False
    shares_wide: bool = False

    def shared(self, arena: Arena) -> list[Dataset]:
        table = arena.table(BIG)
        wanted: dict[Dataset, bool] = {
            table: self.shares_table,
            Store(table): self.shares_store,
            arena.lineitem(): self.shares_lineitem,
            Store(arena.lineitem()): self.shares_lineitem,
            arena.table(WIDE): self.shares_wide,
            Store(arena.table(WIDE)): self.shares_wide,
        }
        return [each for each, is_shared in wanted.items() if is_shared]


TO_INGEST = disk_for(BIG.values, "parquet", "store", "spill")
TO_COMPACT = disk_for(BIG.values, "store", "store", "spill")
FOR_LINEITEM = disk_for(Lineitem(5).values, "parquet", "store", "spill")
FOR_WIDE = disk_for(WIDE.values, "parquet", "store", "spill")

on_the_store = partial(Race, disk=TO_INGEST, shares_store=True)
on_the_store_and_table = partial(on_the_store, shares_table=True)
on_lineitem = partial(Race, disk=FOR_LINEITEM, shares_lineitem=True)
on_the_wide_store = partial(Race, disk=FOR_WIDE, shares_wide=True)

RACES = {
    "parquet-8": Race(partial(files.against_moocore, full=Table(10**6, 8), target=40)),
    "parquet-anti": Race(
        partial(files.against_moocore, full=Table(10**6, 6, "anti-correlated"), target=20)
    ),
    "layers": Race(files.layers),
    "csv-scan": Race(partial(files.against_a_scan, file_format="csv", most=1)),
    "parquet-scan": Race(partial(files.against_a_scan, file_format="parquet", most=1.5)),
    "json-scan": Race(files.json_lines),
    "arrow-scan": Race(partial(files.against_parquet, ending="arrow")),
    "npy-scan": Race(partial(files.against_parquet, ending="npy")),
    "unlucky": Race(files.unlucky),
    "cube": Race(cube.against_one_skyline),
    "cube-anti": Race(cube.anti_correlated),
    "cube-published": Race(cube.published),
    "combos-independent": Race(partial(combos.sums, full=Table(10**6, 4), k=3)),
    "combos-anti": Race(partial(combos.sums, full=Table(64_000, 2, "anti-correlated"), k=5)),
    "combos-elsewhere": Race(combos.elsewhere),
    "combos-correlated": Race(combos.correlated),
    "combos-reach": Race(combos.reach),
    "team": Race(combos.team),
    "team-squad": Race(teams.squad),
    "team-portfolio": Race(teams.portfolio),
    "team-line-ups": Race(teams.line_ups),
    "team-front": Race(teams.front),
    "team-maxima": Race(teams.maxima),
    "team-narrowest": Race(teams.narrowest),
    "parts": Race(combos.parts),
    "python": Race(arrays.is_skyline),
    "picks": Race(choosing.picks),
    "epsilon": Race(choosing.epsilon),
    "hypervolume": Race(choosing.hypervolume),
    "mark": Race(choosing.mark, disk=16 * 10**9),
    "expressions": Race(expressions.on_parquet),
    "few-criteria": Race(cliffs.few_criteria),
    "odd-values": Race(cliffs.odd_values),
    "true-memory": Race(cliffs.true_memory),
    "file-growth": Race(cliffs.file_growth),
    "all-layers": Race(cliffs.layers_past_memory, disk=12 * 10**9),
    "many-parts": on_lineitem(cliffs.many_parts),
    "many-columns": Race(store_ingest.many_columns),
    "lineitem-ingest": on_lineitem(store_ingest.lineitem),
    **{
        f"lineitem-{name}": on_lineitem(partial(store_queries.on_lineitem, question=question))
        for name, question in store_queries.LINEITEM.items()
    },
    "wide-ingest": on_the_wide_store(store_ingest.wide),
    "wide-reads": on_the_wide_store(store_queries.wide),
    "min-only": Race(store.scan_depth, TO_INGEST, shares_table=True),
    "ingest": Race(store_ingest.uniform, TO_INGEST, shares_table=True),
    **{
        f"uniform-{name}": on_the_store_and_table(
            partial(store_queries.on_uniform, question=question)
        )
        for name, question in store_queries.UNIFORM.items()
    },
    "uniform-expressions": on_the_store_and_table(expressions.on_a_store),
    "uniform-reads": on_the_store(store_queries.default_query),
    "uniform-why": on_the_store(store_queries.why),
    "store": on_the_store(store.against_pareto_front),
    "group-sizes": on_the_store(store.group_sizes),
    "listing": on_the_store(store.listing),
    "growth": on_the_store(scaling.growth),
    "threads": on_the_store(scaling.threads),
    "simd": on_the_store(scaling.instruction_sets),
    "cold": on_the_store(store.cold_reads),
    "memory-cap": on_the_store(scaling.memory_cap),
    "delta": on_the_store(store.delta, disk=TO_COMPACT),
}


def disk_needed(names: list[str], keep: bool) -> int:
    """At full scale. If files are kept, those of the earlier races stay beside the big store."""
    is_doubled = keep and "min-only" in names and len(names) > 1
    kept = disk_for(BIG.values, "parquet", "store") if is_doubled else 0
    races = [RACES[name] for name in names]
    if keep and any(race.disk > FOR_WIDE for race in races):
        if any(race.shares_lineitem for race in races):
            kept += disk_for(Lineitem(5).values, "parquet", "store")
        if any(race.shares_wide for race in races):
            kept += disk_for(WIDE.values, "parquet", "store")
    return kept + max(race.disk for race in races)
