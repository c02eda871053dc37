"""Each stand-in for a compiled part of Matplotlib, against the original, on seeded inputs."""

import io
import re
from pathlib import Path as File

import kiwisolver
import matplotlib
import numpy as np
import pytest
from matplotlib import _image, _layoutgrid, _path, ft2font
from matplotlib.backends import backend_agg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from qffnn._page.stand_ins import canvas, font_table, fonts, images, paths, png, solver

FONTS = File(matplotlib.get_data_path(), "fonts/ttf")


@pytest.fixture(params=range(25))
def rng(request):
    return np.random.default_rng(request.param)


def some_transform(rng):
    return (
        Affine2D()
        .scale(*rng.uniform(0.5, 3, 2))
        .rotate(rng.uniform(0, 7))
        .translate(*rng.normal(size=2))
    )


def some_path(rng, steps=(Path.LINETO, Path.CURVE3, Path.CURVE4), pieces=2):
    codes = []
    for _ in range(pieces):
        drawn = [code for code in rng.choice(steps, rng.integers(2, 6)) for _ in range(code - 1)]
        codes += [Path.MOVETO, *drawn, *[Path.CLOSEPOLY] * rng.integers(2)]
    return Path(rng.normal(0, 30, (len(codes), 2)), codes)


def with_gaps(rng):
    points = rng.normal(0, 30, (12, 2))
    points[rng.random(points.shape) < 0.15] = rng.choice([np.nan, np.inf])
    return Path(points)


def drawn(words):
    """Each line and curve of an SVG path, with the point that it starts from."""
    found, pen = [], None
    for letter, text in re.findall(r"([MLQCz])([^MLQCz]*)", words.decode()):
        numbers = [float(it) for it in text.split()]
        if letter != "M":
            found.append((letter, pytest.approx([*pen, *numbers], abs=2e-3)))
        pen = numbers[-2:] or pen
    return found


def test_points_and_boxes(rng):
    transform, points = some_transform(rng).get_matrix(), rng.normal(size=(5, 2))
    for each in (points, points[0], points[:0]):
        ours = paths.affine_transform(each, transform)
        np.testing.assert_allclose(ours, _path.affine_transform(each, transform))
    box, *others = (Bbox(rng.integers(0, 6, (2, 2))) for _ in range(9))
    count = _path.count_bboxes_overlapping_bbox(box, np.array(others))
    assert paths.count_bboxes_overlapping_bbox(box, np.array(others)) == count
    for values in (rng.choice([0, 1, 2, np.nan], 3), np.sort(points[:, 0]), np.full(2, np.nan)):
        assert paths.is_sorted_and_has_non_nan(values) == _path.is_sorted_and_has_non_nan(values)


def test_a_path_is_written_and_cleaned(rng):
    transform = some_transform(rng)
    for path in (some_path(rng), with_gaps(rng)):
        options = path, transform, None, False, None, 6, [b"M", b"L", b"Q", b"C", b"z"], False
        ours, theirs = (drawn(it.convert_to_string(*options)) for it in (paths, _path))
        assert [(letter, it.expected) for letter, it in ours] == theirs
    options = some_path(rng), transform, True, None, False, 1.0, False, True, None
    (points, codes), (their_points, their_codes) = (
        it.cleanup_path(*options) for it in (paths, _path)
    )
    np.testing.assert_array_equal(codes, their_codes)
    is_drawn = ~np.isin(codes, [Path.STOP, Path.CLOSEPOLY])
    np.testing.assert_allclose(points[is_drawn], their_points[is_drawn])


@pytest.mark.parametrize("closed_only", [False, True])
def test_polygons(rng, closed_only):
    options = some_path(rng, [Path.LINETO]), some_transform(rng), 0, 0, closed_only
    for ours, theirs in zip(
        *(it.convert_path_to_polygons(*options) for it in (paths, _path)), strict=True
    ):
        np.testing.assert_allclose(ours, theirs)


@pytest.mark.parametrize(
    "n_paths, n_transforms, n_offsets", [(1, 1, 9), (3, 0, 0), (2, 3, 7), (1, 0, 4)]
)
def test_the_extents_of_a_collection(rng, n_paths, n_transforms, n_offsets):
    shapes = [some_path(rng, [Path.LINETO]) for _ in range(n_paths)]
    transforms = np.reshape(
        [some_transform(rng).get_matrix() for _ in range(n_transforms)], (-1, 3, 3)
    )
    options = (
        some_transform(rng),
        shapes,
        transforms,
        rng.normal(0, 9, (n_offsets, 2)),
        some_transform(rng),
    )
    for ours, theirs in zip(
        *(it.get_path_collection_extents(*options) for it in (paths, _path)), strict=True
    ):
        np.testing.assert_allclose(ours, theirs)


def test_what_lies_in_a_path(rng):
    points, transform = rng.normal(0, 40, (300, 2)), some_transform(rng)
    straight = some_path(rng, [Path.LINETO], pieces=1)
    ours, theirs = (it.points_in_path(points, 0, straight, transform) for it in (paths, _path))
    np.testing.assert_array_equal(ours, theirs)
    # The two cut a curve into other lines.
    options = points, rng.uniform(-9, 9), Path.circle(radius=40), transform
    assert np.sum(paths.points_in_path(*options) != _path.points_in_path(*options)) <= 2
    for box in rng.normal(0, 30, (20, 4)):
        options = Path(straight.vertices), *box, bool(rng.integers(2))
        assert paths.path_intersects_rectangle(*options) == _path.path_intersects_rectangle(
            *options
        )


@pytest.mark.parametrize("shape", [(5, 7), (5, 7, 4)])
def test_an_image_is_enlarged_and_written(rng, shape):
    data, zoom = rng.random(shape).astype(np.float32), rng.integers(2, 6, 2)
    if data.ndim == 3:
        data[..., 3] = 1
    transform = Affine2D().scale(*zoom).translate(2, 1)
    for kind, inside, error in [("NEAREST", 0, 0), ("BILINEAR", 7, 0.02)]:
        ours, theirs = np.zeros((2, 30, 40, *shape[2:]), np.float32)
        images.resample(data, ours, transform, kind)
        _image.resample(data, theirs, transform, getattr(_image, kind))
        kept = np.s_[
            1 + inside // 2 : 5 * zoom[1] - inside // 2, 2 + inside // 2 : 7 * zoom[0] - inside // 2
        ]
        np.testing.assert_allclose(ours[kept], theirs[kept], atol=error)
        assert not ours[:, :1].any()
    pixels = rng.integers(0, 256, (*zoom, 4), np.uint8)
    png.fromarray(pixels).save(file := io.BytesIO(), format="png")
    np.testing.assert_array_equal(Image.open(file), pixels)


def test_a_constrained_layout(rng, monkeypatch):
    rows, columns = rng.integers(1, 3, 2)
    ratios, size = rng.uniform(1, 3, columns), rng.uniform(5, 8, 2)
    found = []
    for module in (kiwisolver, solver):
        monkeypatch.setattr(_layoutgrid, "kiwi", module)
        fig = Figure(size, layout="constrained")
        axes = fig.subplots(rows, columns, squeeze=False, width_ratios=ratios)
        fig.colorbar(axes[0, 0].pcolormesh(np.eye(2)))
        axes[-1, -1].set(ylabel="two\nlines", title="a title")
        fig.draw_without_rendering()
        found.append([ax.get_position().bounds for ax in fig.axes])
    np.testing.assert_allclose(*found, atol=1e-6)


@pytest.fixture(scope="module", params=["DejaVuSans", "DejaVuSans-Oblique", "STIXSizOneSymReg"])
def both_fonts(request, tmp_path_factory):
    original, table = FONTS / f"{request.param}.ttf", tmp_path_factory.mktemp("font") / "table"
    table.write_bytes(font_table.table_of(original))
    return fonts.FT2Font(str(table)), ft2font.FT2Font(str(original))


def test_a_glyph_has_its_outline_and_its_sizes(rng, both_fonts):
    ours, theirs = both_fonts
    size = rng.uniform(30, 120)
    for font in both_fonts:
        font.set_size(size, 72)
    for code in rng.choice(
        [it for it in font_table.USUAL if theirs.get_char_index(it)], 20
    ).tolist():
        glyph, original = (
            it.load_glyph(it.get_char_index(code), ft2font.LoadFlags.NO_HINTING)
            for it in both_fonts
        )
        np.testing.assert_allclose(glyph.bbox, original.bbox, atol=6)  # 64ths of a pixel
        assert glyph.linearHoriAdvance == pytest.approx(original.linearHoriAdvance, rel=1e-3)
        np.testing.assert_allclose(ours.get_path()[0], theirs.get_path()[0], atol=0.1)
        np.testing.assert_array_equal(ours.get_path()[1], theirs.get_path()[1])


@pytest.mark.parametrize("both_fonts", ["DejaVuSans"], indirect=True)
def test_a_text_has_its_size(rng, both_fonts):
    words = ["Toy", "AVERAGE", "ε = 0.3", "queries", "−1,024", "‖x‖", "rounds k", "(%)"]
    text = " ".join(rng.choice(words, 3))
    for font in both_fonts:
        font.set_size(100, 72)
        font.set_text(text, 0, flags=ft2font.LoadFlags.NO_HINTING)
    ours, theirs = ([*it.get_width_height(), it.get_descent()] for it in both_fonts)
    np.testing.assert_allclose(ours, theirs, rtol=0.02, atol=64)
    options = text, FontProperties(size=rng.uniform(20, 40)), False
    ours, theirs = (
        it.RendererAgg(9, 9, 200).get_text_width_height_descent(*options)
        for it in (canvas, backend_agg)
    )
    np.testing.assert_allclose(ours, theirs, rtol=0.03, atol=2)
