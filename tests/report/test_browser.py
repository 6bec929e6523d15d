"""The page in real Chromium. What is expected is worked by hand, in the `chain` fixture."""

import shutil

import pandas as pd
import pytest

import optnet

ATTACK = "</script><img onerror=\"document.title='run'\" src=x>"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def chain():
    """The shock costs A 10. Under Furfine at 0.4, B then loses 12, C 12 and D 6, so that A, B and
    C fail in turn. Under Eisenberg–Noe only A does, and B loses 1.
    """
    banks = {
        "bank": list("ABCDEF"),
        "name": [ATTACK, "Birch", "Cedar", "Dogwood", "Élm", "Fir"],
        "equity": [5, 10, 11, 50, 1200, 9],
    }
    holdings = {
        "bank": list("ABCDEF"),
        "property": [100, 0, 0, 10, 0, 0],
        "bonds": [5, 200, 200, 300, 9000, 100],
    }
    loans = [("B", "A", 20), ("C", "B", 20), ("D", "C", 10), ("D", "E", 30), ("E", "F", 4)]
    network = pd.DataFrame(loans, columns=["lender", "borrower", "amount"])
    return optnet.load(banks, holdings=holdings, network=network, shock="property=10%")


@pytest.fixture(scope="module")
def chain_page(chain, tmp_path_factory):
    result = optnet.stress(chain, "given,maxe", rule="furfine,eisenberg-noe")
    return optnet.save(result, tmp_path_factory.mktemp("chain"))


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Open a page. The test fails if it logs an error, or asks for anything but itself."""
    faults, contexts = [], []

    def open_page(path, width=1280, **options):
        size = {"width": width, "height": 800}
        contexts.append(browser.new_context(viewport=size, offline=True, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda x: x.url == path.as_uri() or faults.append(x.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(visit, chain_page):
    return visit(chain_page)


def names(page):
    return page.locator("#why tbody th").all_inner_texts()


def row(page, name):
    found = page.locator("#why tbody tr", has=page.locator("th", has_text=name))
    return "\t".join(found.locator("td").all_text_contents())


def failed_on_ring(page):
    marks = page.locator(".ring .node.failed").all()
    return "".join(sorted("ABCDEF"[int(mark.get_attribute("data-bank"))] for mark in marks))


def panel_rows(page):
    return [text.split("\t") for text in page.locator("#bank tbody tr").all_inner_texts()]


def test_it_says_who_fails_and_why(page):
    assert names(page)[:3] == [ATTACK, "Birch", "Cedar"]
    assert "fails in round 1\tthe shock alone, most on property\t200%" in row(page, "script")
    assert "fails in round 3\tloans, most to Birch\t109%" in row(page, "Cedar")
    assert "survives" in row(page, "Dogwood")


def test_it_opens_with_each_rule_s_count_and_ground(page):
    rows = [x.locator("td").first.inner_text() for x in page.locator(".overview tbody tr").all()]
    assert [x.split("\n")[1] for x in rows] == ["proved by a certificate"] * 2
    assert rows[1].split("\n")[0] == "1"


def test_tables_sort_by_name_and_by_number(page):
    by_name = [ATTACK, "Birch", "Cedar", "Dogwood", "Élm", "Fir"]
    page.locator("#why th", has_text="bank").first.click()
    assert names(page) == by_name
    page.locator("#why th", has_text="bank").first.click()
    assert names(page) == by_name[::-1]
    # As text, 14% would come between 120% and 200%.
    loss = page.locator("#why th", has_text="buffer")
    loss.click()
    assert names(page)[2:] == ["Dogwood", "Cedar", "Birch", ATTACK]
    assert loss.get_attribute("aria-sort") == "ascending"


def test_tables_filter(page):
    search = page.locator("#why input")
    search.fill("elm")
    assert names(page) == ["Élm"]
    search.fill("ROUND loans")
    assert names(page) == ["Birch", "Cedar"]
    search.fill("no such bank")
    assert names(page) == []
    assert "0 matching rows" in page.locator("#why").inner_text()


@pytest.mark.parametrize("place", ["#why tbody a", ".distances .spot", ".ring .node", ".rounds a"])
def test_choosing_a_bank_shows_its_story(page, place):
    page.locator(f"{place}[data-bank='2']:visible").first.click(force=True)
    assert page.locator("#bank-name").inner_text() == "Cedar"
    rows = panel_rows(page)
    for line in (["Total assets", "220"], ["Equity", "11"], ["Other debts", "199"]):
        assert line in rows
    # The loss through its borrower, the loan to that borrower, and its lender.
    assert [x for x in rows if x[0] in ("Birch", "Dogwood")] == [
        ["Birch", "12"],
        ["Birch", "20"],
        ["Dogwood", "10"],
    ]
    assert [x[1] for x in rows if x[0] == "given"] == ["fails in round 3", "survives"]


def test_the_cascade_steps_under_each_rule_and_network(page):
    seen = [failed_on_ring(page)]
    for _ in range(3):
        page.click("#earlier")
        seen.append(failed_on_ring(page))
    assert seen == ["ABC", "AB", "A", ""]
    page.click("#later")
    assert page.inner_text("#progress") == "After round 1 of 3: 1 of 6 failed"
    assert page.locator(".loan.failed:not(.absent)").count() == 1

    page.select_option("#cascade [name=scenario]", index=1)
    assert failed_on_ring(page) == "A"
    assert "survives" in row(page, "Birch")
    assert page.locator(".distances:visible").count() == 1
    assert page.locator(".loan:not(.absent)").count() == 5
    page.select_option("#cascade [name=network]", "maxe")
    assert page.locator(".loan:not(.absent)").count() == 4 * 3
    assert page.input_value("#why [name=network]") == "maxe"


def test_the_keyboard_is_enough(page):
    page.locator("#why input").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Space")
    assert names(page)[0] == "Fir"
    page.locator(".distances .spot[data-bank='1']").first.focus()
    page.keyboard.press("Enter")
    assert page.locator(":focus").inner_text() == "Birch"
    page.keyboard.press("Escape")
    assert not page.is_visible("#bank")
    assert page.locator(":focus").get_attribute("data-bank") == "1"
    page.focus("#round")
    page.keyboard.press("ArrowLeft")
    assert failed_on_ring(page) == "AB"


def test_a_hostile_name_stays_text(page):
    page.locator("#why tbody a").first.click()
    assert page.inner_text("#bank-name") == ATTACK
    page.locator("#bank a", has_text="Birch").first.click()
    assert [ATTACK, "12"] in panel_rows(page)
    assert page.locator("img").count() == 0
    assert page.title() == "Stress test: the given system"


def test_the_essentials_need_no_script(visit, chain_page, page):
    plain = visit(chain_page, java_script_enabled=False)
    assert plain.inner_text("#why tbody") == page.inner_text("#why tbody")
    assert failed_on_ring(plain) == "ABC"
    assert plain.locator(".distances:visible").count() == 2
    assert plain.locator("#claims li:visible").count() > 0
    assert plain.locator("button:visible, select:visible, input:visible").count() == 0


@pytest.mark.parametrize(
    ("study", "options", "place", "line"),
    [
        # C loses 12 of its 11 when B fails, and then D loses 6: 17 of the others' 1,275.
        ("importance", {"rule": "furfine"}, ".lead .spot", ["contagion index", "1.33%"]),
        ("bounds", {"rule": "furfine", "time_limit": 1}, ".distances .spot", ["Equity", "10"]),
        ("reconstruct", {}, ".ring .node", ["Lent to banks", "20"]),
        ("describe", {}, "#tables a", ["bonds", "200"]),
    ],
)
def test_other_pages_fit_a_phone_and_open_a_bank(
    visit, chain, tmp_path, study, options, place, line
):
    page = visit(optnet.save(getattr(optnet, study)(chain, **options), tmp_path), width=360)
    assert page.evaluate(OVERFLOW) == 0
    page.locator(f"{place}[data-bank='1']").first.click(force=True)
    assert page.inner_text("#bank-name") == "Birch"
    assert line in panel_rows(page)
    assert page.locator("img").count() == 0


def test_it_fits_a_phone_and_a_sheet_of_paper(visit, chain_page):
    page = visit(chain_page, width=360)
    assert page.evaluate(OVERFLOW) == 0
    page.locator("#why tbody a").first.click()
    assert page.locator("#bank").bounding_box()["width"] <= 360
    page.set_viewport_size({"width": 688, "height": 1000})
    page.emulate_media(media="print")
    assert page.evaluate(OVERFLOW) == 0
    assert page.locator("nav:visible, dialog:visible, select:visible, input:visible").count() == 0
    assert page.locator("table:visible").count() == page.locator("main table").count()
