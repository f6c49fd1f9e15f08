"""Several people, and a server that goes away."""

from playwright.sync_api import expect

from wirework.tracing import Accounts

MARKUP = "<img src=x onerror=document.title='run'></text><b>"


def test_edits_appear_and_a_conflict_is_shown(join):
    ann, bob = join("ann"), join("bob")
    for person in ann, bob:
        person.go(8).click("N1", 8)
    ann.name("AVAL")
    expect(bob.page.get_by_label("Name", exact=True)).to_have_value("AVAL")
    expect(bob.page.get_by_label("Go to ann")).to_be_visible()

    start, point = bob.spot("N1", 8), ann.points("AVAL")[7]
    bob.page.mouse.move(*start)
    bob.page.mouse.down()
    bob.page.mouse.move(start[0] - 20, start[1])
    ann.drag(ann.spot("N1", 8), 20, 0)
    ann.saved()
    bob.page.mouse.up()
    bob.sees("1 edit not saved", "#saving")
    bob.sees("ann, revision", "#refused")
    assert ann.project.point(point.id).x > point.x
    bob.page.get_by_role("button", name="Do it anyway").click()
    bob.saved()
    assert ann.project.point(point.id).x < point.x

    ann.press("Control+z")
    ann.sees("Your undo was not saved", "#refused")
    bob.press("Control+z")
    bob.saved()
    assert ann.project.point(point.id).x > point.x
    assert len(ann.points("AVAL")) == 12

    bob.tab("Synapses").locator("tbody tr").click()
    bob.at(4).press("o")
    bob.click("N2", 4)
    bob.click("N1", 4)
    bob.press("Enter")
    ann.tab("Synapses").locator("tbody tr").click()
    ann.sees("bob: N2 → AVAL", "#inspector")
    assert [edge[:2] for edge in ann.project.edges()] == [("AVAL", "N2")]


def test_a_restart_and_a_closed_tab_lose_nothing(own_server, visit, tmp_path):
    Accounts(tmp_path / "accounts", create=True).add("ann", "three long words")
    server, folder = own_server("--accounts", tmp_path / "accounts")
    ann = visit(server, folder, password="three long words")
    ann.go(4).click("N3", 4)
    ann.click("N3", 5)
    ann.at(6).saved()

    def away(sections):
        server.close()
        for section in sections:
            ann.click("N3", section)
            expect(ann.page.locator(".pane.middle")).to_have_attribute("data-section", str(section + 1))

    away([6, 7, 8])
    ann.press("Control+z")
    ann.name("AVB")
    ann.sees("Offline: 5 edits kept here", "#saving")
    server.start()
    ann.saved()
    assert [point.section for point in ann.points("AVB")] == [1, 2, 3, 4, 5, 6, 7]

    ann.at(8)
    away([8, 9])
    ann.sees("Offline: 2 edits kept here", "#saving")
    address, context = ann.page.url, ann.page.context
    ann.page.close()
    server.start()
    for page in [context.new_page(), context.new_page()]:
        page.goto(address, wait_until="commit")
    for ann.page in context.pages:
        ann.ready().saved()
    assert [point.section for point in ann.points("AVB")] == list(range(1, 10))
    assert len(ann.project.history(author="ann")) == 8


def test_an_edit_whose_answer_is_lost_is_saved_once(ann):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    ann.page.route("**/edits", lose_the_answer, times=1)
    ann.go(4).click("N3", 4)
    ann.click("N3", 5)
    ann.at(6).click("N3", 6)
    ann.at(7).saved()
    assert [point.section for point in ann.points("N3")] == [1, 2, 3, 4, 5, 6]


def test_names_and_remarks_are_shown_as_text(join):
    ann = join(MARKUP)
    ann.go(8).click("N2", 8)
    ann.name(MARKUP)
    ann.page.get_by_label("Remark").fill(MARKUP)
    ann.page.get_by_label("Remark").blur()
    ann.saved()
    assert ann.points(MARKUP)[7].remark == MARKUP
    for tab in "Synapses", "Map", "Matrix", "History":
        expect(ann.tab(tab)).to_contain_text(MARKUP[:30])
    ann.sees(MARKUP, "#cells")
    expect(ann.page.locator("img[onerror]")).to_have_count(0)
