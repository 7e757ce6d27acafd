"""The page, in a real browser."""

import pickle
import shutil

import pytest
from samples import INSTANCES, WALK_ONLY
from test_investigating import OUTBREAK

import restless_cp as rc

HOSTILE = ["</script><script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "{{ 7*7 }} <!--"]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page, and fails if it logs, alerts, throws or asks for anything."""
    trouble, contexts = [], []

    def open_page(found=None, scripts=True):
        file = tmp_path / "page.html"
        if found is not None:
            found.to_html(file)
        contexts.append(browser.new_context(java_script_enabled=scripts))
        page = contexts[-1].new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda message: trouble.append(message))
        page.on("request", lambda asked: asked.url == file.as_uri() or trouble.append(asked.url))
        page.goto(file.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert trouble == []


@pytest.fixture
def outbreak(restless, write):
    roles = write("patient,age,role\nP01,71,surgical\nP03,50,medical\n", "roles.csv")
    assert restless("trace", *OUTBREAK, "--html", "page.html", "--groups", roles).status == 0


def lit(page):
    return page.locator(".person.on").evaluate_all("all => all.map(one => one.ariaLabel)")


@pytest.mark.usefixtures("outbreak")
def test_choosing_a_link_or_a_person_shows_the_chains(visit):
    page = visit()
    page.locator("tr", has_text="P01 > P03 > P05 > P07").click()
    assert (lit(page), page.locator(".step.on").count()) == (["P01", "P03", "P05", "P07"], 3)
    assert page.locator("#chosen li").first.inner_text().startswith("P01 → P03 at 2025-03-0")
    page.get_by_role("button", name="P05").click()
    assert page.locator("#chosen h3").first.inner_text() == "P05: 4 chains"
    page.get_by_role("button", name="Show everything").click()
    assert (lit(page), page.locator("#chosen").inner_text()) == ([], "")


@pytest.mark.usefixtures("outbreak")
def test_the_keyboard_is_enough(visit):
    page = visit()
    for key in ("Tab", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    second = page.locator(".person").nth(1).get_attribute("aria-label")
    assert page.locator("#chosen h3").first.inner_text().startswith(second)
    page.keyboard.press("Escape")
    assert lit(page) == []
    for key in ["Tab"] * 9 + ["ArrowDown", " "]:  # Past the filter and the seven headings.
        page.keyboard.press(key)
    assert page.locator("tr[aria-current]").get_attribute("data-chain") == "1"


@pytest.mark.usefixtures("outbreak")
def test_tables_sort_and_filter(visit):
    sheet = visit().locator(".sheet").first
    for _ in range(2):
        sheet.get_by_role("button", name="Hops").click()
    hops = sheet.locator("tbody td:nth-child(4)").all_inner_texts()
    assert (hops, hops[0]) == (sorted(hops, reverse=True), "3")
    sheet.get_by_label("Filter").fill("p05")
    assert (sheet.locator("tbody tr:visible").count(), sheet.locator("output").inner_text()) == (
        4,
        "4 of 12",
    )


@pytest.mark.usefixtures("outbreak")
def test_without_scripts_everything_can_still_be_read(visit):
    page = visit(scripts=False)
    text = page.locator("body").inner_text()
    for words in (
        "5 of 7 cases can be linked",
        "2d to 10d",
        "case, surgical",
        "Birch",
        "Nothing was left undecided",
    ):
        assert words in text
    assert (
        "Filter" in text,
        page.locator("#rows .onset").count(),
        page.locator("#rows .hop").count() >= 12,
    ) == (False, 7, True)


def test_labels_stay_text_in_every_kind_of_page(visit):
    s, via, z = HOSTILE
    graph = rc.TemporalGraph.from_stays(
        [(s, via, 1, 2), (via, via, 1, 2), (via, s, 3, 4), (z, s, 3, 4)]
    )
    for found in (
        rc.find_path(graph, s, z, 2),
        rc.reach(graph, s, 2),
        rc.routes(graph, s, z, 2),
        rc.separator(graph, s, z, 2),
        rc.trace(graph, {s: 2, z: 5}, 2, incubation=(0, 2)),
    ):
        page = visit(found)
        page.locator("tbody tr").first.click()
        assert via in page.locator("#chosen").inner_text()
        assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
        assert not any(tag in found._repr_html_() for tag in ("<img", "<script", "<!--"))


def test_a_chain_among_two_thousand_people_fits_on_the_screen(visit):
    tree = rc.TemporalGraph([(n // 3, n, n) for n in range(1, 2000)], directed=True)
    page = visit(rc.reach(tree, 0, "inf"))
    assert page.locator(".person").count() == 2000
    page.locator("tbody tr").last.click()
    assert (
        page.locator(".person:visible").count(),
        page.locator("#rows").bounding_box()["height"] < 400,
    ) == (8, True)
    page.keyboard.press("Escape")
    assert page.locator(".person[hidden]").count() == 0


def test_a_brief_chain_is_stretched_while_it_is_chosen(visit):
    graph = rc.TemporalGraph([("s", "a", 0), ("a", "b", 5), ("s", "c", 10**6)])
    page = visit(rc.reach(graph, "s", 9))
    page.locator("tr", has_text="s > a > b").click()
    first, second = (float(hop.get_attribute("x1")) for hop in page.locator(".on .hop").all())
    assert (second - first > 800, page.locator("#ends text").all_text_contents()) == (
        True,
        ["0", "5"],
    )
    page.keyboard.press("Escape")
    assert page.locator("#marks").is_visible()


@pytest.mark.parametrize(
    ("command", "finding"),
    [
        (("path", "-z", "Patient D3"), "A tool that follows walks would have blamed Patient B3"),
        (("reach",), "Blamed only by walks"),
        (("reach", "--delta", "1h,2h"), "Of 2 reach sets"),
        (("routes", "-z", "Patient D3"), "There is no route"),
        (("separator", "-z", "Patient D3"), "nobody needs to be isolated"),
    ],
)
def test_each_command_writes_its_page(restless, tmp_path, command, finding):
    query = INSTANCES / "ward.csv", "-s", "Patient B3", "--delta", "2h", "--html", "page.html"
    assert restless(command[0], *query, *command[1:]).status == 0
    assert finding in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    "times",
    [
        (0.25, 0.5),
        (2**61, 2**61 + 1),
        (7, 7),
        ("08:00", "26:30"),
        ("2024-01-01", "2031-01-01"),
        ("2024-10-27T02:50+02:00", "2024-10-27T02:05+01:00"),
        ("2024-01-01 00:00:00.001", "2024-01-01 00:00:00.004"),
    ],
)
def test_every_kind_of_time_gets_an_axis(times):
    result = rc.find_path(
        rc.TemporalGraph([("s", "a", times[0]), ("a", "z", times[1])]), "s", "z", "inf"
    )
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert 1 <= each.to_html().count('class="grid"') <= 10


def test_a_result_is_a_table_in_a_notebook_and_its_pickle_has_no_graph():
    result = rc.find_path(rc.TemporalGraph(WALK_ONLY), "s", "z", 4)
    assert result._repr_html_().count("<tr>") == 3
    assert b"Network" not in pickle.dumps(result)
