"""Candidate fills for single products, from which the master mixes a plan."""

from dataclasses import dataclass

import numpy as np

from models.core import Floats, Ints


@dataclass(frozen=True, eq=False)
class Proposals:
    """Fills over the whole horizon, a row for each. A product may have several rows."""

    products: Ints
    fills: Ints  # by row and week
    pools: Ints  # by row and week; -1 where there is no fill, or a firm one
    lost_sales: Floats  # by row and week
    costs: Floats  # without prices

    def __len__(self) -> int:
        return len(self.products)

    def __getitem__(self, rows: np.ndarray) -> "Proposals":
        return Proposals(*(field[rows] for field in vars(self).values()))

    def distinct(self) -> "Proposals":
        """Without repeated fills, by product, and otherwise in the order given."""
        keys = np.column_stack([self.products, self.fills])
        kept = np.unique(as_bytes(keys), return_index=True)[1]
        return self[kept[np.lexsort((kept, self.products[kept]))]]

    @staticmethod
    def joined(*parts: "Proposals") -> "Proposals":
        fields = zip(*(vars(part).values() for part in parts), strict=True)
        return Proposals(*map(np.concatenate, fields))

    @staticmethod
    def none(weeks: int) -> "Proposals":
        by_week = np.zeros((0, weeks), dtype=np.int64)
        return Proposals(
            np.zeros(0, dtype=np.int64), by_week, by_week, np.zeros((0, weeks)), np.zeros(0)
        )


def as_bytes(rows: Ints) -> np.ndarray:
    """Each row as one value, which is far quicker to sort."""
    return rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()
