"""One person traces, and looks at the result."""

import csv
import math

import pytest
from playwright.sync_api import expect

from wirework.tracing import export_project
from wirework.tracing.images.affines import affine
from wirework.tracing.images.example import example_cell_at, example_profiles


def between(one, other, section):
    (a, b), (c, d) = (example_profiles()[cell][section] for cell in (one, other))
    return (a + c) / 2, (b + d) / 2


def test_two_cells_and_their_synapses_give_the_right_matrix(ann, tmp_path):
    for cell, name in ("N4", "AVAL"), ("N5", "DA8"):
        ann.press("Escape")
        ann.go(6)
        for section in range(6, 10):
            ann.click(cell, section)
            ann.at(section + 1)
        ann.name(name)
    ann.go(6).press("s")
    ann.page.mouse.click(*ann.where(6, *between("N4", "N5", 6)))
    for cell in "N4", "N5", "N1":
        ann.click(cell, 6)
    ann.press("Enter")
    for section in 7, 8:
        ann.press("c")
        ann.at(section)
    ann.go(9).press("g")
    ann.page.mouse.click(*ann.where(9, *between("N4", "N5", 9)))
    ann.click("N5", 9)
    ann.click("N4", 9)
    ann.saved()

    export_project(ann.project, tmp_path / "results")
    with (tmp_path / "results" / "edges.csv").open(encoding="utf-8-sig") as file:
        assert sorted(csv.reader(file))[:-1] == [
            ["AVAL", "DA8", "chemical", "3", "1"],
            ["AVAL", "DA8", "electrical", "1", "1"],
            ["AVAL", "N1", "chemical", "3", "1"],
            ["N1", "N2", "chemical", "4", "1"],
        ]
    for point in ann.points("AVAL"):
        assert (point.x, point.y) == pytest.approx(example_profiles()["N4"][point.section], abs=2)
    for mark in ann.project.synapses("DA8")[0].marks:
        assert {ann.project.point(partner).section for partner in (mark.pre, *mark.post)} == {mark.section}
    expect(ann.tab("Matrix").get_by_label("AVAL → DA8: 1 synapse, 3 sections")).to_have_text("3")


def test_a_key_accepts_proposals_and_undo_steps_back(ann):
    ann.press("l")
    ann.at(4).sees("N3 has 1 loose end")
    for section in 6, 7, 8:
        ann.press("Space")
        ann.at(section)
    ann.saved()
    assert [example_cell_at(p.section, p.x, p.y) for p in ann.points("N3")] == ["N3"] * 7
    ann.press("Control+z")
    ann.at(7).saved()
    assert len(ann.points("N3")) == 6
    ann.press("Control+Shift+z")
    ann.at(8).saved()
    ann.page.mouse.dblclick(*ann.spot("N3", 8))
    ann.at(9).press("e")
    ann.saved()
    assert [(p.section, p.ending) for p in ann.points("N3")][-2:] == [(7, None), (8, "end")]
    ann.press("l")
    ann.sees("No loose ends are left")
    expect(ann.tab("History").locator("tr", has=ann.page.locator("b", has_text="ann"))).to_contain_text("4")


def test_branch_move_cut_merge_and_delete(ann):
    ann.go(8).click("N1", 8)
    ann.press("b")
    ann.click("N4", 9)
    ann.saved()
    (twig,) = ann.project.loose_ends([ann.points("N1")[0].contin])
    ann.drag(ann.spot("N4", 9), 20, 0)
    ann.saved()
    moved = ann.project.point(twig.id)
    assert math.dist((moved.x, moved.y), (twig.x, twig.y)) == pytest.approx(20 / ann.camera["zoom"], abs=2)

    ann.press("x")
    ann.click("N1", 9)
    ann.saved()
    assert len(ann.points("N1")) == 9
    ann.click("N2", 8, holding="Shift")
    ann.sees("Merge N1 and N2?", "dialog")
    ann.press("Space")  # which a tracer presses all day, and must not agree
    expect(ann.page.locator("dialog")).to_have_count(0)
    assert len(ann.points("N2")) == 12
    ann.click("N2", 8, holding="Shift")
    ann.page.get_by_role("button", name="Keep N2").click()
    ann.saved()
    assert (len(ann.points("N1")), len(ann.points("N2"))) == (0, 21)
    ann.press("Control+z")
    ann.saved()
    assert (len(ann.points("N1")), len(ann.points("N2"))) == (9, 12)

    ann.go(3).click("N2", 3)
    ann.press("Delete")
    ann.page.locator("dialog").get_by_role("button", name="Delete").click()
    ann.saved()
    assert len(ann.points("N2")) == 11
    assert [mark.post == () for mark in ann.project.synapses()[0].marks] == [False, True, False, False]


def test_the_viewers_controls(ann):
    page, middle = ann.page, ann.page.locator(".pane.middle")
    ann.go(5).press("ArrowRight", "d", "a")
    ann.at(6)
    assert page.locator(".pane .title b").all_inner_texts() == ["5", "6", "7"]

    def grey():
        return middle.screenshot(animations="disabled")

    zoom, spot = ann.camera["zoom"], ann.spot("N1", 6)
    page.mouse.move(*spot)
    page.mouse.wheel(0, -100)
    ann.until(lambda: ann.camera["zoom"] > zoom)
    assert ann.spot("N1", 6) == pytest.approx(spot, abs=1.5)
    left = ann.spot("N1", 5)
    ann.drag(ann.spot("N4", 6), 25, -30)
    assert ann.spot("N1", 5) == pytest.approx((left[0] + 25, left[1] - 30), abs=1.5)
    ann.press("]", "]", "]")
    assert ann.camera["degrees"] == 15
    ann.click("N2", 7)
    expect(page.get_by_label("Name", exact=True)).to_have_value("N2")

    page.get_by_text("Display").click()
    page.get_by_label("Scrolling").select_option("pan")
    page.mouse.move(*spot)
    before = ann.spot("N1", 6)
    page.mouse.wheel(10, 20)
    ann.until(lambda: ann.spot("N1", 6) == pytest.approx((before[0] - 10, before[1] - 20), abs=1))
    page.mouse.move(0, 0)
    seen = [grey()]
    for change in (
        lambda: page.get_by_role("slider", name="Brightness").fill("60"),
        lambda: page.get_by_role("slider", name="Contrast").fill("200"),
        lambda: page.get_by_label("Names, types or ids").fill("N2"),
        lambda: ann.press("Enter", "h"),
    ):
        change()
        ann.until(lambda: grey() not in seen)
        seen.append(grey())
    ann.press("v")
    expect(page.locator(".pane:visible")).to_have_count(1)
    ann.press("?")
    ann.sees("Carry it into the next section", "dialog")
    assert ann.project.history(author="ann") == []


def test_an_alignment_is_adjusted_and_points_stay_raw(ann):
    before, points = ann.project.sections(), ann.project.points()
    ann.go(6).press("m")
    ann.drag(ann.spot("N4", 6), 30, 0)
    ann.press("ArrowDown", "Enter")
    ann.saved()
    shifts = [
        [n - o for o, n in zip(*map(affine, pair), strict=True)]
        for pair in zip(before, ann.project.sections(), strict=True)
    ]
    zoom = ann.camera["zoom"]
    assert shifts[:5] == [[0] * 6] * 5
    assert shifts[5:] == [pytest.approx([0, 0, 30 / zoom, 0, 0, 1 / zoom], abs=0.01)] * 7
    assert ann.project.points() == points


def test_finding_and_sharing_a_place(ann, join):
    point = ann.points("N2")[8]
    for text, section in ("11", 11), ("n3", 4), (f"#{point.id}", point.section):
        ann.press("/")
        ann.page.keyboard.insert_text(text)
        ann.press("Enter")
        ann.at(section)
    ann.press("+", "]")
    ann.until(lambda: ann.address.get("turn") == "5")
    ann.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    ann.press("k")
    ann.sees("is on the clipboard")
    link = ann.page.evaluate("navigator.clipboard.readText()")
    bob = join("bob", fragment=link[link.index("#") :])
    bob.at(point.section).sees(f"Point {point.id} ", "#inspector")
    assert bob.camera == pytest.approx(ann.camera, abs=0.1)


def test_each_view_is_live_and_leads_to_the_micrograph(ann):
    page, middle = ann.page, ann.project.synapses()[0].middle
    ann.click("N1", 2)
    for tab, target in ("Synapses", "tbody tr"), ("Matrix", "td button"), ("Map", "[data-point]"):
        ann.go(10).tab(tab).locator(target).click()
        ann.at(middle.section).sees(f"Point {middle.id} ", "#inspector")
    with ann.project.edit("a script") as edit:
        edit.update_cell(ann.points("N2")[0].id, name="renamed")
    for tab in "Synapses", "Matrix", "Map":
        expect(ann.tab(tab)).to_contain_text("renamed")

    ann.go(10).tab("3D")
    plot = page.frame_locator("iframe")
    expect(plot.locator(".legend")).to_contain_text("renamed")
    for name in "N1", "renamed":
        plot.locator(".legend .traces", has_text=name).locator(".legendtoggle").click()
        expect(plot.locator(".legend .traces", has_text=name)).to_have_css("opacity", "0.5")
    box = page.locator("iframe").bounding_box()

    def clicked_the_synapse():  # alone in the scene, it is in the middle
        page.mouse.move(box["x"] + box["width"] / 2 + 2, box["y"] + box["height"] / 2)
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        return ann.section == middle.section

    ann.until(clicked_the_synapse)
