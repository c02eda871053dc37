"""Pictures in the page: the book's follow an edit, and a reader can draw their own."""

import io
import json

import numpy as np
import pytest
from cell_box import PATIENCE, cells_of
from paths import NOTEBOOKS
from PIL import Image
from playwright.sync_api import expect
from redrawing import redraw_everything, settle
from scipy.ndimage import gaussian_filter

PLOTS = {
    "plot": "plt.plot([1, 4, 2], label=r'$\\sqrt{x}$'); plt.legend(); plt.yscale('log')",
    "scatter": "plt.scatter(*z[:2], c=z[2]); plt.show()",
    "bar": "plt.bar(['a', 'b'], [1, 2]); plt.errorbar([0, 1], [1, 2], 0.2, color='k');",
    "hist": "plt.hist(z.ravel()); plt.fill_between([0, 1], [1, 2], color='r');",
    "imshow": "plt.imshow(z); plt.colorbar();",
    "contourf": "plt.contourf(z); plt.colorbar();",
    "subplots": "f, (a, b) = plt.subplots(1, 2); a.loglog([1, 9]); b.plot(z[0]); f.tight_layout()",
}
SET_UP = (
    "import matplotlib.pyplot as plt, numpy as np\nz = np.sin(np.arange(64.0) / 3).reshape(8, 8)\n"
)


def ink(png, size=(480, 300)):
    """Blurred, since two renderers never agree on a pixel."""
    image = Image.open(io.BytesIO(png)).convert("RGBA")
    paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return gaussian_filter(255.0 - np.array(paper.convert("RGB").resize(size)), (3, 3, 0))


def unlikeness(one, other):
    """The share of their ink that is not in the same place."""
    return abs(one - other).sum() / (one + other).sum()


def sources(page):
    return page.locator("[data-figure] img").evaluate_all("all => all.map(it => it.src)")


@pytest.mark.parametrize("name", [path.stem for path in NOTEBOOKS])
def test_every_figure_is_redrawn_as_it_was_built(reader, live_site, name):
    if '"follows": true' not in (live_site / f"book/{name}.html").read_text(encoding="utf-8"):
        pytest.skip("no figure of this page follows")
    page = reader(name)
    images = page.locator("[data-figure] img").all()
    built = [(ink(it.screenshot()), it.get_attribute("alt")) for it in images]
    redraw_everything(page, "an edit")
    assert not page.locator("[data-failed], [data-figure][data-stale]").count()
    assert all(it.startswith("data:image/svg") for it in sources(page))
    for image, (picture, alt) in zip(images, built, strict=True):
        # The control is the same picture in a mirror.
        redrawn = ink(image.screenshot())
        assert unlikeness(redrawn, picture) < unlikeness(redrawn, picture[:, ::-1]) / 2, alt


def test_a_readers_own_plots_are_those_that_agg_draws(reader):
    import matplotlib.pyplot as plt

    cell = cells_of(reader("04-l2-bst"))[1]
    pictures = {}
    for kind, code in PLOTS.items():
        cell.run(SET_UP + code)
        settle(cell.box.page)
        with plt.style.context("default"):
            plt.switch_backend("agg")
            exec(SET_UP + code.replace("plt.show()", ""), {})
            plt.savefig(png := io.BytesIO(), bbox_inches="tight")
            plt.close("all")
        pictures[kind] = ink(cell.box.get_by_role("img").screenshot()), ink(png.getvalue())
    for kind, (ours, _) in pictures.items():
        distances = {other: unlikeness(ours, agg) for other, (_, agg) in pictures.items()}
        assert distances.pop(kind) < 0.2 < min(distances.values()), kind
    with cell.box.page.expect_download() as download:
        cell.box.get_by_role("link", name="Save this picture").click()
    assert "<svg" in download.value.path().read_text(encoding="utf-8")
    assert "notebook" in cell.run(SET_UP + "plt.tricontourf(*z[:3])")


def test_figures_follow_a_run_and_reset_brings_back_the_built_ones(reader):
    page = reader("03b-estimation")
    built = sources(page)
    steps = json.loads(page.locator("#qffnn-cells").text_content())["steps"]
    (number,) = [it["cell"] for it in steps if "true_p, G = 0.35, 16" in it["book"]]
    cell = cells_of(page)[number]
    cell.replace("0.35, 16", "0.8, 32")
    assert (stale := page.locator("[data-figure][data-stale]").count()) >= 2
    cell.run()
    settle(page)
    for button in page.get_by_role("button", name="Redraw").all()[::-1]:  # on a busy machine
        button.click()
        settle(page)
    assert sum(old != new for old, new in zip(built, sources(page), strict=True)) == stale
    cell.button("Reset").click()
    assert sources(page) == built and not page.locator("[data-stale]").count()


def test_an_explorer_answers_with_no_python_and_then_takes_finer_steps(reader):
    page = reader("03b-estimation")
    figure = page.locator("[data-figure]").filter(has=page.locator(".qffnn-explorer")).first
    slider, image = figure.get_by_role("slider").first, figure.locator("img")
    stops, first = int(slider.get_attribute("max")), image.get_attribute("src")
    slider.press("End")
    expect(image).not_to_have_attribute("src", first)
    value = slider.get_attribute("aria-valuetext")
    assert not page.workers
    figure.get_by_role("button", name="Make it live").click()
    settle(page)
    assert int(slider.get_attribute("max")) > stops
    assert slider.get_attribute("aria-valuetext") == value
    seen = {image.get_attribute("src")}
    for presses in (1, 4):  # the later ones come while it draws
        for _ in range(presses):
            slider.press("ArrowLeft")
        settle(page)
        seen.add(image.get_attribute("src"))
    assert len(seen) == 3
    expect(slider).to_be_focused()


def test_a_slow_follower_waits_for_a_click(reader):
    page = reader("02-qubits")
    _, gates, hadamards, *_ = cells_of(page).values()
    hadamards.write("while H[0, 1] < 0: pass")
    gates.replace("[[1, 1], [1, -1]]", "[[1, -1], [1, 1]]")
    gates.run()
    expect(hadamards.box).to_contain_text("so it waits for you", timeout=PATIENCE)


def test_a_run_shows_what_a_run_from_the_top_would(reader):
    cells = cells_of(reader("04-l2-bst"))
    first, second = cells[1], cells[2]
    built = first.output()
    assert second.run("x *= 2\nprint(x)") == second.run()
    assert first.run() == (built or "Done. This cell prints nothing.")
    second.run("import numpy as np\nnp.random.seed = 0")
    second.button("Reset").click()
    assert second.run("import numpy as np\nnp.random.seed(0)\n6*7  # product;") == "42\n"
