"""Every page of the built book, opened from file:// with the network off."""

import re
from pathlib import Path
from urllib.parse import urlencode

import nbformat
import pytest
from bs4 import BeautifulSoup
from paths import ROOT
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml

PAGES = [Path(name).with_suffix("").as_posix() for name in parse_toc_yaml(ROOT / "_toc.yml")]
CHAPTERS = [name for name in PAGES if (ROOT / f"{name}.ipynb").exists()]

PROSE = """article => {
    const copy = article.cloneNode(true);
    const code = "pre, code, .cm-editor, .sig, .field-list strong";
    copy.querySelectorAll(`${code}, script, style, mjx-container`)
        .forEach(element => element.remove());
    return copy.textContent;
}"""

PHONE, LAPTOP, A4_TEXT_WIDTH = 390, 1280, 680  # pixels; the paper has margins of 15 mm
CUT_OFF = """elements => elements.filter(element => {
    const column = element.closest("article").getBoundingClientRect();
    const edge = Math.min(column.right, innerWidth) + 1;
    return element.scrollWidth > element.clientWidth + 1
        || element.getBoundingClientRect().right > edge;
}).map(element => element.textContent.slice(0, 80) || element.alt)"""

# The formulas that are not wholly in view. One in a table need only be reachable by scrolling it.
CLIPPED_FORMULAS = """() => [...document.querySelectorAll("article mjx-math")].filter(formula => {
    const {left, right} = formula.getBoundingClientRect(), table = formula.closest("table");
    for (let e = formula.parentElement; e; e = e.parentElement) {
        const overflow = getComputedStyle(e).overflowX;
        if (overflow === "visible" || !e.clientWidth) continue;
        const box = e.getBoundingClientRect();
        if (table && e.contains(table) && /auto|scroll/.test(overflow)) return left < box.left - 1;
        if (left < box.left - 1 || right > box.right + 1) return true;
    }
    return right > innerWidth;
}).map(formula => formula.parentElement.textContent)"""

BAD_IMAGES = """images => images
    .filter(image => !image.naturalWidth || image.alt.trim().split(/\\s+/).length < 3)
    .map(image => image.alt)"""

# What an explorer shows once its picture has been decoded.
SHOWING = """async explorer => {
    const image = explorer.querySelector("img");
    await image.decode();
    return [image.src, explorer.querySelector("[role=status]").innerText];
}"""

# The lowest WCAG contrast ratio of any text, against the backgrounds blended behind it.
# A printer leaves those out.
WORST_CONTRAST = """(elements, onPaper) => {
    document.getAnimations().forEach(animation => animation.finish());
    const pen = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
    const known = {};
    const luminanceAfter = colours => known[colours] ??= painted(colours);
    const painted = colours => {
        for (pen.fillStyle of colours) pen.fillRect(0, 0, 1, 1);
        const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map(v => v / 255)
            .map(v => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    return Math.min(21, ...elements.map(element => {
        const layers = [];
        for (let e = element; e && !onPaper; e = e.parentElement)
            layers.unshift(getComputedStyle(e).backgroundColor);
        const paper = luminanceAfter(["white", ...layers]);
        const ink = luminanceAfter(["white", ...layers, getComputedStyle(element).color]);
        return Math.max(ink / paper, paper / ink);
    }));
}"""

EDGES = "e => [e.getBoundingClientRect().left, e.getBoundingClientRect().right]"

# The search marks that a reader can see, or false while there is none.
MARKS_IN_VIEW = """() => {
    const seen = [...document.querySelectorAll("article .highlighted")].filter(mark => {
        const {left, top, width, height} = mark.getBoundingClientRect();
        return document.elementFromPoint(left + width / 2, top + height / 2) === mark;
    });
    return seen.length > 0 && seen.map(mark => mark.textContent);
}"""


def visit(page, address, width=LAPTOP, theme="light"):
    """Open a page with its folds unfolded."""
    page.goto(address, wait_until="commit")  # or the last page would be laid out again
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(media="screen", color_scheme=theme)
    page.wait_for_load_state()
    page.evaluate("""async () => {
        await window.MathJax?.startup?.promise;
        document.querySelectorAll("article details").forEach(fold => fold.open = true);
        await document.fonts.ready;
    }""")


def show(page, width, theme):
    if page.viewport_size["width"] != width:
        page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(media="screen", color_scheme=theme)
    expect(page.locator("html")).to_have_attribute("data-theme", theme)
    # Colours fade from one theme to the other, and formulas are fitted in the next frame.
    page.evaluate("""async () => {
        await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
        document.getAnimations().forEach(animation => animation.finish());
    }""")


def address(site, name):
    return (site / f"{name}.html").as_uri()


@pytest.fixture(
    scope="module", params=[pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in PAGES]
)
def name(request):
    return request.param


@pytest.fixture
def page(used_tab, site, name):
    """Typesetting takes a second, so the tests of a page share one copy of it.

    They are in the order that changes its width and theme least often.
    """
    if not used_tab.evaluate("name => window.sharedAs === name", name):
        visit(used_tab, address(site, name), PHONE)
        used_tab.evaluate("name => window.sharedAs = name", name)
    return used_tab


def test_no_formula_is_clipped_on_a_phone(page):
    show(page, PHONE, "light")
    assert page.evaluate(CLIPPED_FORMULAS) == []


def test_on_a_phone_results_are_in_sight_or_say_that_they_scroll(page):
    show(page, PHONE, "light")
    assert page.locator("article .cell_output pre").evaluate_all(CUT_OFF) == []
    page.wait_for_function("""() => [...document.querySelectorAll("article table")].every(table => {
        const edge = table.closest("article").getBoundingClientRect().right + 1;
        const box = table.closest("[data-wide][data-more]");
        return table.getBoundingClientRect().right <= edge
            || box && getComputedStyle(box, "::before").content.includes("Scroll");
    })""")


def test_page_fits_a_phone_and_is_legible_in_both_themes(page):
    text = "article :is(p, td, th, dt, summary, label, select, input[type=text], .cell_output pre)"
    for theme in ("light", "dark"):
        show(page, PHONE, theme)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
        # The theme scrolls the whole column before it lets the document grow.
        column = page.locator(".bd-article-container")
        assert column.evaluate("e => e.scrollWidth - e.clientWidth") <= 1
        assert page.locator(text).evaluate_all(WORST_CONTRAST) >= 4.5


def test_page_is_small_and_fully_rendered(page, site, name):
    assert (site / f"{name}.html").stat().st_size < 5_000_000
    article = page.locator("article.bd-article")
    assert article.locator("mjx-merror").all_text_contents() == []
    assert article.locator(".math:not(:has(mjx-container))").all_text_contents() == []
    raw_markup = r".{0,30}(?:\$|\\[a-zA-Z(\[]|```|:::|\*\*\w|\{\w+\}`|\]\().{0,30}"
    assert re.findall(raw_markup, article.evaluate(PROSE)) == []
    tables = [table.evaluate(PROSE) for table in article.locator("table").all()]
    assert re.findall(r"(?<!\w)R_\w", " ".join(tables)) == []
    assert article.locator(".stderr, .traceback").count() == 0
    assert article.locator("img").evaluate_all(BAD_IMAGES) == [], "each loads, and is described"


def test_every_control_works_by_keyboard(page, name):
    show(page, LAPTOP, "dark")
    explorers = page.locator(".qffnn-explorer").all()
    if re.match(r"book/(0[1-9]|1[0-4])b?-", name):
        assert explorers or page.locator("[data-circuit], [data-digit]").count()
    for explorer in explorers:
        for control in explorer.locator("input, select").all():
            label, kind, start, last = control.evaluate("""e => {
                e.focus({preventScroll: true});
                return [e.labels[0].firstChild.textContent, e.type, +e.value, +e.max];
            }""")
            assert label.strip()
            if kind == "range" and re.search("ε|γ|rank", label):
                assert last + 1 >= 4, f"{label} has too few stops"
            assert label != "step" or start == 0, "a stepper opens at step 0"
            pictures = set()
            for key in ("End", "Home"):
                page.keyboard.press(key)
                picture, readout = explorer.evaluate(SHOWING)
                pictures.add(picture)
                assert readout
            assert len(pictures) == 2
            for _ in range(start):
                page.keyboard.press("ArrowRight" if kind == "range" else "ArrowDown")
            assert control.input_value() == str(start)


def test_a_chapter_and_no_other_page_offers_its_notebook(page, name):
    page.emulate_media(media="screen")
    source = ROOT / f"{name}.ipynb"
    link = page.locator(".notebook-download").get_by_role("link", name="Download this notebook")
    if name not in CHAPTERS:
        expect(link).to_have_count(0)
        return
    with page.expect_download() as download:
        link.click()
    assert download.value.suggested_filename == source.name
    assert nbformat.read(download.value.path(), 4) == nbformat.read(source, 4)


def test_nothing_is_cut_off_on_a_laptop_or_on_paper(page):
    show(page, LAPTOP, "dark")
    blocks = page.locator("article :is(pre, div.math, .output, table, img, div:has(> table))")
    assert blocks.evaluate_all(CUT_OFF) == []
    assert page.evaluate(CLIPPED_FORMULAS) == []

    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 900})
    page.emulate_media(media="print")
    expect(page.locator("html")).to_have_attribute("data-theme", "light")
    assert blocks.evaluate_all(CUT_OFF) == []
    ink = page.locator("article :is(h2, p, td, th, summary, label, pre, pre span)")
    assert ink.evaluate_all(WORST_CONTRAST, True) >= 4.5


def test_a_clipped_formula_would_be_noticed(tab, site):
    visit(tab, address(site, "book/05-ripe"), PHONE)
    show(tab, PHONE, "light")
    tab.add_style_tag(content="div.math { font-size: 2em !important }")
    assert tab.evaluate(CLIPPED_FORMULAS)


def test_answers_are_open_and_the_theme_light_on_paper_only(tab, site):
    visit(tab, address(site, "book/01-networks"), theme="dark")
    answer = tab.locator("article details", has_text="Answer").first
    answer.locator("summary").click()
    for media, theme in [("screen", "dark"), ("print", "light"), ("screen", "dark")]:
        tab.emulate_media(media=media)
        expect(answer).to_have_js_property("open", media == "print")
        expect(tab.locator("html")).to_have_attribute("data-theme", theme)


def test_a_page_opens_in_a_new_readers_theme(browser, site):
    with browser.new_context(offline=True, color_scheme="dark") as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address(site, PAGES[0]))
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert errors == []


@pytest.mark.parametrize("old, new", [("index", "00-welcome"), ("book/04-ripe", "05-ripe")])
def test_the_index_and_an_address_of_the_first_release_lead_to_their_pages(tab, site, old, new):
    tab.goto(address(site, old))
    tab.wait_for_url(re.compile(f"{new}.html$"))


def test_the_menu_opens_on_a_phone(tab, site):
    visit(tab, address(site, PAGES[0]), PHONE)
    tab.locator(".primary-toggle:visible").click()
    expect(tab.locator(".bd-links a").first).to_be_in_viewport()


@pytest.mark.parametrize("width", [992, 1100, 1199, 1200, 1280, 1366, 1400, 1401, 1536, 1920])
def test_the_text_stays_on_the_screen_with_the_menu_shown_and_hidden(tab, site, width):
    visit(tab, address(site, "book/contributing"), width)
    menu, column = tab.locator(".bd-sidebar-primary"), tab.locator(".bd-main")
    for is_shown in (True, False, True):
        show(tab, width, "light")
        expect(menu).to_be_visible(visible=is_shown)
        menus, columns, whole = (e.evaluate(EDGES) for e in (menu, column, menu.locator("..")))
        assert columns[0] == pytest.approx(menus[1] if is_shown else whole[0], abs=1)
        assert columns[0] >= 0 and columns[1] <= width
        tab.locator(".primary-toggle:visible").click()


def open_result(tab, site, query, name, width=LAPTOP):
    """Search, and follow the link to a page. Return the marks that are then wholly in view."""
    visit(tab, f"{address(site, 'search')}?{urlencode({'q': query})}", width)
    link = tab.locator(f"#search-results a[href*='{name}.html']:not([href*='#'])").first
    expect(link).to_have_attribute("href", re.compile("highlight="))
    tab.evaluate("localStorage.clear()")  # Firefox gives each file a storage of its own
    link.click()
    tab.wait_for_url(re.compile(f"{name}.html"))
    return tab.wait_for_function(MARKS_IN_VIEW).json_value()


def words_of(site, name):
    """The long words that a page has only in the open, and only in folds, from the top down."""
    article = BeautifulSoup((site / f"{name}.html").read_bytes(), "html.parser").find("article")
    words = {False: [], True: []}
    for text in article.select("p, pre"):
        words[bool(text.find_parent("details"))] += re.findall(r"\b[a-z]{8,}\b", text.get_text())
    for fold in article.select("details"):
        fold.decompose()
    in_the_open = article.get_text().lower()
    once = [word for word in words[False] if in_the_open.count(word[:5]) == 1]
    return once, [word for word in words[True] if word[:5] not in in_the_open]


@pytest.mark.parametrize("width", [PHONE, LAPTOP])
@pytest.mark.parametrize("is_folded", [False, True])
def test_a_word_that_was_searched_for_is_marked_and_in_view(tab, site, width, is_folded):
    word = words_of(site, "book/05-ripe")[is_folded][-1]
    marks = open_result(tab, site, word.capitalize(), "05-ripe", width)
    assert word[:5] in marks[0].lower() and tab.evaluate("scrollY") > 900
    assert (tab.locator("article details[open]").count() > 0) == is_folded
    assert tab.locator("article .highlighted").evaluate_all(WORST_CONTRAST) >= 4.5


TOP = "e => e.getBoundingClientRect().top"


def has_top(tab, locator, top, within):
    near = f"e => Math.abs(e.getBoundingClientRect().top - {top}) < {within}"
    return tab.wait_for_function(near, arg=locator.element_handle())


@pytest.mark.parametrize("width", [PHONE, LAPTOP])
def test_a_citation_lands_on_its_source_and_back_returns_to_the_paragraph(tab, site, width):
    open_result(tab, site, "dither", "12-true-noise", width)
    fold = tab.locator("article details").first
    fold.locator("summary").first.click()
    link = tab.locator("article a[href$='#babbush2018']").first
    link.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    top = link.evaluate(TOP)
    link.click()
    tab.wait_for_url(re.compile("bibliography"))
    expect(tab.locator(".citation:target")).to_contain_text("Babbush")
    expect(tab.locator(".citation:target")).to_be_in_viewport()
    for come_back in (tab.go_back, tab.reload):
        come_back()
        tab.wait_for_selector("article .highlighted", state="attached")
        show(tab, width, "light")
        has_top(tab, link, top, within=5)
        expect(fold).to_have_js_property("open", True)


def test_a_link_to_a_method_lands_on_it(tab, site):
    target = "qffnn.QuantumMLPClassifier.resume"
    visit(tab, f"{address(site, 'book/api')}#{target}", PHONE)
    expect(tab.locator(f"[id='{target}']")).to_be_in_viewport()


def test_on_a_phone_the_contents_close_on_the_section_that_is_chosen(tab, site):
    visit(tab, address(site, "book/05-ripe"), PHONE)
    for place in (3, 1):
        tab.locator(".secondary-toggle:visible").click()
        link = tab.locator("dialog[open] .toc-h2 > a").nth(place)
        heading = tab.locator(f"{link.get_attribute('href')} > h2")
        link.click()
        expect(tab.locator("dialog[open]")).to_have_count(0)
        has_top(tab, heading, 100, within=60)


def test_another_form_of_the_word_is_marked_and_the_page_is_unharmed(tab, site):
    assert open_result(tab, site, "the estimatings", "05-ripe")
    marked = {text.lower() for text in tab.locator("article .highlighted").all_text_contents()}
    assert "estimate" in marked and "the" not in marked
    assert tab.locator("article :is(script, style, .math) .highlighted").count() == 0


def test_each_example_of_the_api_runs_as_it_is_copied(tab, site):
    visit(tab, address(site, "book/api"))
    tab.evaluate("addEventListener('copy', event => window.copied = event.target.value)")
    buttons = tab.locator(".doctest .copybtn").all()
    assert len(buttons) > 40
    for button in buttons:
        button.dispatch_event("click")
        code = tab.evaluate("window.copied")
        assert "import " in code and not re.search(r"(?m)^(True|array\(.*)$", code)
        exec(code, {"__name__": "__main__"})


def test_a_screen_reader_calls_a_fold_what_it_says(tab, site):
    tab.goto(address(site, "book/05-ripe"))
    fold = tab.locator("details.hide > summary", has_text="Show code").first
    session = tab.context.new_cdp_session(tab)
    for said in ("Show code", "Hide code"):
        nodes = session.send("Accessibility.getFullAXTree")["nodes"]
        folds = [node for node in nodes if node["role"]["value"].startswith("DisclosureTriangle")]
        names = {node["name"]["value"] for node in folds}
        assert said in names
        assert names <= {text.strip() for text in tab.locator("summary").all_inner_texts()}
        fold.click()
    session.detach()
