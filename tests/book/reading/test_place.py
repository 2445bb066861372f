"""Links, Back and reload: the reader arrives where the link says, and returns to the page as it was left."""

import re
import time

import pytest
from playwright.sync_api import expect

from browser import PHONE, ready
from firefox import find, firefox, until


def top(element):
    return element.evaluate("e => e.getBoundingClientRect().top")


def settle(page):
    page.evaluate("document.fonts.ready.then(() => new Promise(done => setTimeout(done, 200)))")


def slider(page, name):
    return page.locator(f'input[name="{name}"]')


@pytest.mark.parametrize("start", ["", "#figure=wave&height=2"], ids=["plain", "link"])
@pytest.mark.parametrize("away", ["equation", "other page", "reload"])
def test_the_page_returns_as_it_was_left(read, start, away):
    page = read(start)
    figure = ready(page.locator("#figure-wave"))
    slider(page, "height").fill("3")
    figure.get_by_role("button", name="Pin curves").click()
    slider(page, "phase").fill("90")
    page.get_by_text("Proof", exact=True).click()
    paragraph = page.locator("#ripples > p").first
    paragraph.evaluate("e => scrollBy(0, e.getBoundingClientRect().top - 300)")
    if away == "reload":
        page.reload()
    else:
        paragraph.get_by_role("link", name="Wav-1" if away == "equation" else "the plans").click()
        expect(paragraph).not_to_be_in_viewport()
        page.go_back()
    expect(figure.locator(".live-legend")).to_contain_text("pinned at height 3, phase 0 degrees")
    settle(page)
    assert top(paragraph) == pytest.approx(300, abs=2)
    assert [slider(page, name).input_value() for name in ("height", "phase")] == ["3", "90"]
    expect(page.get_by_text("It takes a fortnight.")).to_be_visible()


def test_a_slow_reload_keeps_the_pins_though_the_address_changes_meanwhile(read):
    page = read("#figure=wave&height=2")
    figure = ready(page.locator("#figure-wave"))
    page.route("**/waves.html", lambda route: (time.sleep(1), route.continue_()))
    # The address follows the first pin at once, and the second while the reload waits.
    figure.evaluate("""({live}) => {
        live.pin();
        Object.assign(live.element.querySelector('input[name=height]'), {value: 3}).dispatchEvent(new Event('input'));
        live.pin();
    }""")
    for _ in range(2):
        page.reload()
        expect(figure.locator(".live-legend")).to_contain_text("pinned at height 3", timeout=20_000)
        expect(page).to_have_url(re.compile("pin1.height=2.*pin2.height=3"))


def test_a_fresh_visit_in_the_same_tab_starts_afresh(read):
    page = read()
    address = page.url
    slider(page, "height").fill("3")
    page.goto(address.replace("chapters/waves", "index"))
    page.goto(address)
    ready(page.locator("#figure-wave"))
    assert slider(page, "height").input_value() == "1"


def test_back_undoes_a_figures_link_and_forward_follows_it_again(read):
    page = read()
    slider(page, "height").fill("2")
    link = page.get_by_role("link", name="a tall one")
    link.click()
    expect(slider(page, "height")).to_have_value("4")
    page.go_back()
    expect(slider(page, "height")).to_have_value("2")
    expect(link).to_be_in_viewport()
    page.go_forward()
    expect(slider(page, "height")).to_have_value("4")
    expect(page.locator("#figure-wave")).to_be_in_viewport()


def test_the_address_follows_the_figure_once_its_link_is_copied(read):
    page = read()
    figure = ready(page.locator("#figure-wave"))
    for change, end in (
        (lambda: slider(page, "height").fill("3"), "height=3&phase=0"),
        (figure.get_by_role("button", name="Reset").click, "height=1&phase=0"),
    ):
        figure.get_by_role("button", name="Copy link").click()
        expect(figure.locator(".live-status")).not_to_be_empty()
        change()
        expect(page).to_have_url(re.compile(f"#figure=wave&{end}$"))
        expect(figure.locator(".live-status")).to_be_empty()


def test_the_notice_of_an_unknown_figure_is_on_screen_and_then_goes(read):
    page = read("#bars")
    page.evaluate("location.hash = 'figure=none'")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    page.go_back()
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.get_by_role("heading", name="Bars")).to_be_in_viewport()


@pytest.mark.parametrize("anchor", ["inside", "whole-proof"])
def test_a_link_to_a_fold_or_into_one_opens_it(read, anchor):
    page = read(f"#{anchor}")
    expect(page.get_by_text("It takes a fortnight.")).to_be_visible()
    expect(page.locator(f"#{anchor}")).to_be_in_viewport()


def test_a_link_opens_a_fold_again_after_it_was_closed(read):
    page = read("#inside")
    page.get_by_text("Proof", exact=True).click()
    page.get_by_role("link", name="the proof").click()
    expect(page.get_by_text("It takes a fortnight.")).to_be_in_viewport()


def test_without_storage_a_reload_still_follows_the_link(read):
    page = read()
    page.add_init_script("Object.defineProperty(window, 'sessionStorage', {get() { throw Error('denied') }})")
    page.get_by_role("link", name="a tall one").click()
    page.reload()
    expect(slider(page, "height")).to_have_value("4")
    expect(page.locator("#figure-wave")).to_be_in_viewport()


def test_firefox_keeps_the_place_too(sample_address, tmp_path):
    if not find():
        pytest.skip("no Firefox found")
    spot = "#ripples > p", "Math.round(e.getBoundingClientRect().top)"
    with firefox(tmp_path) as tab:
        tab.goto(f"{sample_address}chapters/waves.html#figure=wave&height=2")
        tab.read('[name="height"]', "(e.value = 3, e.dispatchEvent(new Event('input')))")
        tab.read(spot[0], "scrollBy(0, e.getBoundingClientRect().top - 300)")
        tab.read("#ripples > p a", "e.click()")
        until(lambda: tab.read(*spot) > 1000)
        tab.read("body", "history.back()")
        until(lambda: abs(tab.read(*spot) - 300) <= 2)
        assert tab.read("#figure-wave dd") == "3.0" and tab.problems == []


def swipe(page, x, y, across, down):
    touch = page.context.new_cdp_session(page)
    for step in range(9):
        point = dict(x=x + across * step / 8, y=y + down * step / 8)
        touch.send(
            "Input.dispatchTouchEvent", dict(type="touchMove" if step else "touchStart", touchPoints=[point])
        )
    touch.send("Input.dispatchTouchEvent", dict(type="touchEnd", touchPoints=[]))
    settle(page)


@pytest.mark.parametrize(
    ("across", "down", "value"), [(4, -200, "1"), (-40, 3, "3"), (0, 0, "4")], ids=["scroll", "slide", "tap"]
)
def test_a_finger_moves_a_slider_only_when_it_means_to(read, across, down, value):
    page = read(**PHONE)
    ready(page.locator("#figure-wave"))
    box = slider(page, "height").bounding_box()
    swipe(page, box["x"] + box["width"] - 8, box["y"] + box["height"] / 2, across, down)
    assert slider(page, "height").input_value() == value
    assert page.locator("#figure-wave dd").text_content() == f"{value}.0"
    assert (top(slider(page, "height")) < box["y"] - 100) == (down < 0)


def test_the_open_menu_holds_the_chapter_still(read):
    page = read("#ripples", **PHONE)
    page.get_by_role("button", name="Menu").tap()
    before = page.evaluate("scrollY")
    swipe(page, 200, 700, 0, -400)
    assert page.evaluate("scrollY") == before > 0


def test_the_theme_follows_the_system_only_until_the_reader_chooses(read):
    page = read(color_scheme="light")
    root = page.locator("html")
    page.emulate_media(color_scheme="dark")
    expect(root).to_have_attribute("data-theme", "dark")
    other = page.context.new_page()
    other.goto(page.url)
    page.get_by_role("button", name="Light").click()
    expect(other.locator("html")).to_have_attribute("data-theme", "light")
    for scheme in "light", "dark":
        page.emulate_media(color_scheme=scheme)
        settle(page)
    expect(root).to_have_attribute("data-theme", "light")
