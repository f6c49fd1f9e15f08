import numpy as np
import pytest

from wirework.connectome import Connectome
from wirework.report.pooled import pairs
from wirework.report.pooled.reconstruction import render_report

AWKWARD = ["<script>alert(1)</script>", "</script><img src=x>", "$x^$", "神経 Ω", "{{ 7 }} <!--", "007"]


def column(page, number):
    return page.locator(f"#connections tbody td:nth-child({number})").all_text_contents()


def point_at_last_square(page):
    """Return what the page says of the matrix's bottom right square, and its colour."""
    canvas = page.locator("#matrix canvas")
    page.locator("#matrix-view").evaluate("view => view.scrollTo(1e6, 1e6)")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box = canvas.bounding_box()
    x, y = box["width"] - 5, box["height"] - 5
    canvas.hover(position={"x": x, "y": y})
    pixel = canvas.evaluate(f"canvas => [...canvas.getContext('2d').getImageData({x}, {y}, 1, 1).data]")
    return page.text_content("#readout"), pixel


def test_names_stay_text(result, show):
    made = result(
        np.diag([6, 5, 4, 3, 2, 1]),
        pre=AWKWARD,
        post=AWKWARD,
        trials=AWKWARD,
        signal=(6, 6),
        stimulation=True,
        errors=np.diag([600, 500, 400, 300, 200, 100]),
        warnings=tuple(AWKWARD),
        settings={AWKWARD[0]: AWKWARD[1]},
    )
    page = show(render_report(*made))
    assert column(page, 1) == column(page, 2) == AWKWARD
    assert page.locator("#misfits td:first-child").all_text_contents() == AWKWARD
    assert page.locator(".warnings li").all_text_contents()[:6] == AWKWARD
    page.fill("#search", "</script><")
    assert column(page, 1) == [AWKWARD[1]]


def test_the_table_is_searched_sorted_and_paged(result, show):
    page = show(render_report(*result(np.arange(1, 37).reshape(12, 3), post=["AVAL", "AVAR", "RIML"])))
    assert column(page, 3)[:2] == ["36", "35"]
    page.click("#next")
    assert page.text_content("#shown") == "21–36 of 36"
    page.fill("#search", "rim")
    assert column(page, 2) == ["RIML"] * 12
    page.click("th >> text=Pre")
    assert column(page, 1) == [f"cell{number}" for number in range(1, 13)]
    page.fill("#search", "cell2 > ava")
    page.click("th >> text=Weight")
    assert column(page, 3) == ["5", "4"]
    page.click("th >> text=Weight")
    assert column(page, 3) == ["4", "5"]
    page.fill("#search", "nobody")
    assert page.text_content("#shown") == "No connections"


@pytest.mark.parametrize(("shape", "width"), [((42, 1), 1100), ((1, 60), 360), ((300, 280), 360)])
def test_any_matrix_can_be_read_on_any_screen(result, show, shape, width):
    weights = np.ones(shape)
    weights[-1, -1] = -2
    page = show(render_report(*result(weights, warnings=("x" * 200,))), width)
    while page.is_enabled("#zoom-in"):
        page.click("#zoom-in")
    readout, (red, _, blue, _) = point_at_last_square(page)
    assert readout.startswith(f"cell{shape[0]} → cell{shape[1]}: weight −2, sd 0.25")
    assert red > blue + 50
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_million_pairs_make_a_small_page(result, show):
    html = render_report(*result(np.random.default_rng(0).standard_normal((1000, 1000))))
    page = show(html)
    assert len(html) < 8e6
    assert "strongest 250,000 of 1,000,000" in page.text_content("#connections")
    page.click("th >> text=Post")
    assert page.text_content("#shown") == "1–20 of 250,000"
    assert column(page, 2) == ["cell1"] * 20
    assert page.locator("*").count() < 500


def test_missed_connections_are_kept_in_the_table_and_the_matrix(result, show, monkeypatch):
    monkeypatch.setattr(pairs, "MOST_PAIRS", 2)
    page = show(render_report(*result(), truth=Connectome.from_edges([("cell2", "cell2", 4)])))
    assert (column(page, 3), column(page, 6)) == (["3", "0"], ["0", "4"])
    page.select_option("#layer", "truth")
    _, (red, _, blue, _) = point_at_last_square(page)
    assert blue > red + 50


def test_the_matrix_comes_back_after_being_laid_out_with_no_room(result, show):
    page = show(render_report(*result(np.ones((40, 40)))))
    before = page.locator("#matrix canvas").bounding_box()
    for width in (1, 1100):
        page.set_viewport_size({"width": width, "height": 1200})
        page.evaluate("new Promise(requestAnimationFrame)")
    assert page.locator("#matrix canvas").bounding_box() == before
