"""What the ledger knows of the whole project, worked out once and shared by every check."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from closeout.checks.shared.base import Check
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.tables import TableEvidence
from closeout.ledger.rules import Programme
from closeout.project.declared import Project
from closeout.project.store import EvidenceStore
from closeout.reading.tables import Table, comparable, folded
from closeout.reading.tables.coding import as_index
from closeout.reading.tables.grid import Grid


class Readers:
    """The items that read one table, and the rows that each of them keeps."""

    def __init__(self, grid: Grid, items: list[TableEvidence]) -> None:
        self.items = items
        # For each row, the position in `items` of an item that keeps it or sets it aside, or else -1.
        self.owner = np.full(grid.size, -1, np.int32)
        # By column, the values that some item's `where` names.
        self.named: dict[int, set[str]] = defaultdict(set)
        table = Table.of([grid])
        # An item with a filter says more about a row than one without, so it is painted last.
        for number, item in sorted(enumerate(items), key=lambda pair: bool(pair[1].where)):
            try:
                self.owner[as_index(table.matching(item.where or {}))] = number
                for column, values in (item.where or {}).items():
                    self.named[grid.index(column)].update(map(comparable, values))
            except (InputError, Invalid):
                # It reads the file with other column names, and so cannot answer for these rows.
                continue


def programme_of(project: Project) -> Programme:
    built = {folded(name): folded(article.configuration) for name, article in project.settings.articles.items()}
    return Programme(built, built or project.named_articles, project.named_stages, project.retests)


class Context:
    def __init__(self, store: EvidenceStore) -> None:
        self.store, self.project = store, store.project

    @classmethod
    def of(cls, store: EvidenceStore) -> "Context":
        return store.shared("context", lambda: cls(store))

    @cached_property
    def programme(self) -> Programme:
        return programme_of(self.project)

    def users(self, item: str) -> list[tuple[str, int, Check]]:
        """The checks that are linked to an item, each with its requirement and its number there."""
        return self._users.get(item, [])

    def readers(self, grid: Grid) -> Readers:
        """Those that some check uses, or that a person has excluded."""
        return self.store.shared(("readers", grid), lambda: Readers(grid, list(self._items_reading(grid))))

    def _items_reading(self, grid: Grid) -> Iterator[TableEvidence]:
        for name in self._items_by_file[grid.file.name]:
            item = self.project.evidence[name].item
            if isinstance(item, TableEvidence) and (item.excluded or item.kind == "log" or self.users(name)):
                try:
                    parts = item.table(self.store.source(name)).parts
                except (InputError, Invalid):
                    continue
                if any((part.grid.file.name, part.grid.form) == (grid.file.name, grid.form) for part in parts):
                    yield item

    @cached_property
    def _users(self) -> dict[str, list[tuple[str, int, Check]]]:
        users = defaultdict(list)
        for name in self.project.requirements:
            for index, declared in enumerate(self.project.checks(name)):
                for item in dict.fromkeys(link.id for link in declared.item.links()):
                    users[item].append((name, index, declared.item))
        return dict(users)

    @cached_property
    def _items_by_file(self) -> dict[str, list[str]]:
        items = defaultdict(list)
        for name in self.project.evidence:
            for file in self.project.files_of(name):
                items[file.name].append(name)
        return items
