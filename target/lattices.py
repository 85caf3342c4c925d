"""The coupling maps of the built-in targets."""

from typing import NamedTuple


class Lattice(NamedTuple):
    qubits: int
    couplings: list[tuple[int, int]] | None


def grid(rows: int, columns: int) -> Lattice:
    qubits = rows * columns
    along = [(q, q + 1) for q in range(qubits) if (q + 1) % columns]
    return Lattice(qubits, sorted(along + [(q, q + columns) for q in range(qubits - columns)]))


def ring(qubits: int) -> Lattice:
    return Lattice(qubits, [(q, (q + 1) % qubits) for q in range(qubits if qubits > 2 else qubits - 1)])


def heavy_hex_qubits(distance: int) -> int:
    return (5 * distance**2 - 2 * distance - 1) // 2


def heavy_hex(distance: int) -> Lattice:
    """Return the lattice of the heavy-hexagon code of an odd distance (Chamberland et al., 2020).

    The qubits of each row are numbered first, and then those that link it to the next row.
    """
    width, links = 2 * distance - 1, (distance + 1) // 2
    couplings = []
    for row in range(distance):
        first = row * (width + links)
        couplings += [(first + at, first + at + 1) for at in range(width - 1)]
        columns = [0, *range(3, width, 4)] if row % 2 == 0 else [*range(1, width - 1, 4), width - 1]
        for link, column in enumerate(columns if row + 1 < distance else (), first + width):
            couplings += (first + column, link), (link, first + width + links + column)
    return Lattice(heavy_hex_qubits(distance), sorted(couplings))


def _diagonal(*rows: tuple[int, ...]) -> Lattice:
    """Return a lattice with rows of qubits at these offsets, each coupled to its diagonal neighbours."""
    spots = [(row, offset) for row, offsets in enumerate(rows) for offset in offsets]
    below = ((at, (row + 1, offset + step)) for at, (row, offset) in enumerate(spots) for step in (-1, 1))
    return Lattice(len(spots), [(at, spots.index(spot)) for at, spot in below if spot in spots])


SURFACES = {
    7: _diagonal((1, 3), (0, 2, 4), (1, 3)),
    17: _diagonal((4,), (1, 3, 5), (0, 2, 4), (1, 3, 5), (2, 4, 6), (1, 3, 5), (2,)),
}
"""The surface-code lattices, with their qubits numbered as in OpenQL's platforms."""
