"""From whatever a caller gives to checked, contiguous arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# A letter stands for any length.
Shape = tuple[int | str, ...]


def numbers(value: ArrayLike, name: str, *shapes: Shape) -> NDArray[Any]:
    """An array of real numbers in one of these shapes."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if not any(_fits(array.shape, shape) for shape in shapes):
        wanted = " or ".join(str(shape).replace("'", "") for shape in shapes)
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def finite(value: ArrayLike, name: str, *shapes: Shape) -> NDArray[np.float64]:
    """A copy in double precision, in which no value is infinite or NaN."""
    array = np.array(numbers(value, name, *shapes), np.float64, order="C")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds a value that is infinite or NaN")
    return array


def indices(array: NDArray[Any], name: str, count: int, counted: str) -> NDArray[np.uint32]:
    """Whole numbers below `count`."""
    if array.dtype.kind == "f" and (array != np.floor(array)).any():
        raise TypeError(f"{name} must hold whole numbers")
    if array.size and not (array.min() >= 0 and array.max().item() < count):
        wrong = array.min() if array.min() < 0 else array.max()
        raise IndexError(f"{name} holds the index {wrong}, but there are {count} {counted}, counted from 0")
    return packed(array, np.uint32)


def matrices(value: ArrayLike, name: str, *, one: bool = False) -> NDArray[np.float64]:
    """Affine matrices as (K, 4, 4), from one or several with three or four rows."""
    single: list[Shape] = [(4, 4), (3, 4)]
    array = finite(value, name, *single, *([] if one else [("K", *shape) for shape in single]))
    whole = np.tile(np.eye(4), (len(array) if array.ndim == 3 else 1, 1, 1))
    if array.shape[-2] == 4 and not np.allclose(array[..., 3, :], (0, 0, 0, 1), rtol=0, atol=1e-6):
        raise ValueError(f"{name} must have the translation in the last column, and 0, 0, 0, 1 as the last row")
    whole[:, :3] = array[..., :3, :]
    return whole


def packed(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """Contiguous, aligned and in the machine's byte order; copied only if it is not."""
    return np.require(array, dtype, ["C", "A", "E"])


def _fits(found: tuple[int, ...], wanted: Shape) -> bool:
    return len(found) == len(wanted) and all(isinstance(b, str) or a == b for a, b in zip(found, wanted, strict=True))
