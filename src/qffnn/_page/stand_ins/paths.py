"""For ``matplotlib._path``. Nothing is clipped, snapped or simplified: the browser draws it all."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from qffnn._checks import Array
from qffnn._page.stand_ins import refuse

__all__ = [
    "affine_transform",
    "cleanup_path",
    "convert_path_to_polygons",
    "convert_to_string",
    "count_bboxes_overlapping_bbox",
    "get_path_collection_extents",
    "is_sorted_and_has_non_nan",
    "path_intersects_rectangle",
    "point_in_path",
    "points_in_path",
]

STOP, MOVE, LINE, QUADRATIC, CUBIC, CLOSE = 0, 1, 2, 3, 4, 79
_N_POINTS = {QUADRATIC: 2, CUBIC: 3}
_SHARES = np.linspace(0, 1, 17)[1:, None]  # at which a curve is cut into lines


def affine_transform(points: Any, transform: Any) -> Array:
    points, matrix = np.asarray(points, float), _matrix(transform)
    if points.ndim not in (1, 2) or points.shape[-1] != 2:
        raise ValueError(f"vertices must have the shape (N, 2), got {points.shape}")
    return points @ matrix[:2, :2].T + matrix[:2, 2]


def cleanup_path(
    path: Any, transform: Any, remove_nans: bool, *options: Any
) -> tuple[Array, Array]:
    *_, keeps_curves, _sketch = options
    points, codes = _placed(path, transform, remove_nans)
    if not keeps_curves:
        points, codes = _straightened(points, codes)
    return np.vstack([points, [0, 0]]), np.pad(codes, (0, 1), constant_values=STOP)


def convert_to_string(
    path: Any, transform: Any, clip: Any, simplify: Any, sketch: Any, *_: Any
) -> bytes:
    """In SVG's words, to a thousandth of a point."""
    if sketch:
        refuse("Drawing as if by hand")
    points, codes = _placed(path, transform)
    numbers, words = [f"{x} {y}" for x, y in points.round(3).tolist()], []
    for code, start, end in _segments(codes):
        words.append("z" if code == CLOSE else f"{' MLQC'[code]} {' '.join(numbers[start:end])}")
    return " ".join(words).encode()


def convert_path_to_polygons(
    path: Any, transform: Any, width: float = 0, height: float = 0, closed_only: bool = True
) -> list[Array]:
    points, codes = _straightened(*_placed(path, transform))
    starts, polygons = np.flatnonzero(codes == MOVE)[1:], []
    for piece, steps in zip(np.split(points, starts), np.split(codes, starts), strict=True):
        must_close = closed_only or CLOSE in steps
        piece = piece[steps != CLOSE]
        if len(piece) >= (3 if must_close else 1):
            is_open = must_close and (piece[0] != piece[-1]).any()
            polygons.append(np.vstack([piece, piece[:1]]) if is_open else piece)
    return polygons


def get_path_collection_extents(
    master: Any, paths: Sequence[Any], transforms: Any, offsets: Any, offset_transform: Any
) -> tuple[Array, Array]:
    """The corners, and the least positive x and y."""
    offsets = affine_transform(offsets, offset_transform) if len(offsets) else np.zeros((1, 2))
    found = [np.zeros((0, 2))]
    is_one_shape = len(paths) == 1 and len(transforms) <= 1  # as most scatter plots are
    for i in range(1 if is_one_shape else max(len(paths), len(offsets))):
        matrix = transforms[i % len(transforms)] if len(transforms) else master
        points, codes = _placed(paths[i % len(paths)], matrix)
        shifts = offsets[:, None] if is_one_shape else offsets[i % len(offsets)]
        found.append((points[codes != CLOSE] + shifts).reshape(-1, 2))
    points = np.vstack(found)
    points = points[np.isfinite(points).all(axis=1)]
    corners = [points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)]
    return np.array(corners), points.min(axis=0, initial=np.inf, where=points > 0)


def points_in_path(points: Any, radius: float, path: Any, transform: Any) -> Array:
    """A `radius` moves the outline by half of itself, outwards if that runs anticlockwise."""
    points = np.asarray(points, float).reshape(-1, 2)
    x, y = points.T[:, :, None]
    found = np.zeros(len(points), bool)
    for polygon in convert_path_to_polygons(path, transform):
        (x0, y0), (dx, dy) = polygon[:-1].T, np.diff(polygon, axis=0).T
        with np.errstate(all="ignore"):
            crosses = ((y0 >= y) != (y0 + dy >= y)) & (x < x0 + dx * (y - y0) / dy)
            is_inside = crosses.sum(axis=1) % 2 == 1
            if radius:
                along = np.nan_to_num(((x - x0) * dx + (y - y0) * dy) / (dx**2 + dy**2)).clip(0, 1)
                gaps = np.hypot(x - x0 - along * dx, y - y0 - along * dy).min(axis=1)
                grows = radius * np.sum(x0 * dy - y0 * dx) > 0
                is_inside = np.where(gaps < abs(radius) / 2, grows, is_inside)
        found |= is_inside
    return found


def point_in_path(x: float, y: float, radius: float, path: Any, transform: Any) -> bool:
    return bool(points_in_path([x, y], radius, path, transform)[0])


def path_intersects_rectangle(
    path: Any, x0: float, y0: float, x1: float, y1: float, filled: bool = False
) -> bool:
    points, codes = _straightened(*_placed(path, None))
    points = points[codes != CLOSE]
    if not len(points):
        return False
    centre, half = np.array([x0 + x1, y0 + y1]) / 2, abs(np.array([x1 - x0, y1 - y0])) / 2
    # A line misses the rectangle if they lie apart along x, along y, or across the line.
    starts, ends = np.vstack([points[:1], points[:-1]]) - centre, points - centre
    steps = ends - starts
    overlaps = (abs(starts + ends) <= abs(steps) + 2 * half).all(axis=1)
    across = abs(starts[:, 0] * steps[:, 1] - starts[:, 1] * steps[:, 0])
    if (overlaps & (across <= abs(steps) @ half[::-1])).any():
        return True
    return filled and point_in_path(centre[0], centre[1], 0, path, None)


def count_bboxes_overlapping_bbox(box: Any, boxes: Any) -> int:
    low, high = np.sort(np.asarray(box, float), axis=0)
    others = np.sort(np.asarray(boxes, float).reshape(-1, 2, 2), axis=1)
    return int((~((others[:, 1] <= low) | (others[:, 0] >= high)).any(axis=1)).sum())


def is_sorted_and_has_non_nan(values: Any) -> bool:
    values = np.asarray(values, float)
    values = values[~np.isnan(values)]
    return bool(len(values) and (values[1:] >= values[:-1]).all())


def _matrix(transform: Any) -> Array:
    return np.eye(3) if transform is None else np.asarray(transform)


def _placed(path: Any, transform: Any, remove_nans: bool = True) -> tuple[Array, Array]:
    """The path's points under `transform`, and a code for each."""
    points = path.vertices if transform is None else affine_transform(path.vertices, transform)
    if path.codes is None:
        codes = np.full(len(points), LINE, np.uint8)
        codes[:1] = MOVE
    else:
        codes = path.codes
        if not codes.all():
            end = int(codes.argmin())
            points, codes = points[:end], codes[:end]
    is_whole = not remove_nans or np.isfinite(points).all()
    return (points, codes) if is_whole else _without_gaps(points, codes)


def _without_gaps(points: Array, codes: Array) -> tuple[Array, Array]:
    """The pen is lifted over a segment that is not finite, and a broken outline is not closed."""
    is_finite: Any = np.isfinite(points).all(axis=1)
    kept: list[tuple[int, int]] = []
    first, is_lifted, is_broken = 0, False, False
    for code, start, end in _segments(codes):
        if code == MOVE:
            first, is_lifted, is_broken = start, False, False
        if code == CLOSE:
            if not is_broken:
                kept.append((first, CLOSE))
            elif is_finite[first] and not is_lifted:
                kept.append((first, LINE))
        elif not is_finite[start:end].all():
            is_lifted = is_broken = True
        elif is_lifted:
            kept.append((end - 1, MOVE))
            is_lifted = False
        else:
            kept += ((place, code) for place in range(start, end))
    places, new_codes = np.array(kept, int).reshape(-1, 2).T
    return points[places], new_codes.astype(np.uint8)


def _segments(codes: Array) -> Iterator[tuple[int, int, int]]:
    """Each one's code, and where its points start and end."""
    listed, start = codes.tolist(), 0
    while start < len(listed):
        end = start + _N_POINTS.get(listed[start], 1)
        yield listed[start], start, end
        start = end


def _straightened(points: Array, codes: Array) -> tuple[Array, Array]:
    if not ((codes == QUADRATIC) | (codes == CUBIC)).any():
        return points, codes
    pieces, new_codes = [], []
    for code, start, end in _segments(codes):
        piece = points[start:end]
        if code in _N_POINTS:  # de Casteljau's rule
            curve = points[start - 1 : end, None]
            while len(curve) > 1:
                curve = (1 - _SHARES) * curve[:-1] + _SHARES * curve[1:]
            piece, code = curve[0], LINE
        pieces.append(piece)
        new_codes += [code] * len(piece)
    return np.vstack(pieces), np.array(new_codes, np.uint8)
