"""The explorers in a real JupyterLab, driven through Chromium."""

import os

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, find_chromium, jupyterlab, run_notebook, write_notebook

PLOTTED_BOUNDS = """expected => {
    const curve = document.querySelector('.js-plotly-plot')?.data?.find(t => t.name === 'bound');
    return JSON.stringify(curve?.y) === JSON.stringify(expected);
}"""


@pytest.fixture(scope="module")
def run_cell(tmp_path_factory):
    if find_chromium() is None:
        message = "No Chromium was found. Install it, or name one in MOMSOS_BROWSER."
        (pytest.fail if os.environ.get("MOMSOS_REQUIRE_BROWSER") else pytest.skip)(message)
    folder = tmp_path_factory.mktemp("lab")
    with jupyterlab(folder) as address, chromium() as browser:

        def run(name, source):
            write_notebook(folder / "course" / name, f"import momsos_explore as mx\n{source}")
            return run_notebook(browser, address(f"/lab/workspaces/{name[:-6]}/tree/{name}"))

        yield run


def press_slider(page, key, number=0):
    page.locator(".momsos-explorer .noUi-handle").nth(number).press(key)


def test_typing_sliding_and_a_mistake(run_cell):
    page = run_cell("hierarchy.ipynb", "mx.explore.hierarchy()")
    explorer, picture = page.locator(".momsos-explorer"), page.locator(".js-plotly-plot")
    page.wait_for_function(PLOTTED_BOUNDS, arg=[-7, -6.666667, -5.508013])
    before = picture.screenshot()

    page.get_by_label("Constraints").fill(constraints := "(x-1)^2 <= 1\n(x-y)^2 <= 1\n(y-3)^2 <= 1")
    page.get_by_label("Objective").fill("")
    page.get_by_label("Objective").press_sequentially("7 - (x-1)^2 - (x-y)^2 - (y-3)^2")
    page.wait_for_function(PLOTTED_BOUNDS, arg=[4, 5, 5, 5])
    expect(explorer).to_contain_text("3 feasible points attain the bound")
    typed = picture.screenshot()
    assert typed != before

    for _ in range(3):
        press_slider(page, "ArrowLeft")
    page.wait_for_function(PLOTTED_BOUNDS, arg=[4])
    expect(explorer).to_contain_text("no point was found that attains it")
    expect(page.locator(".momsos-formula mjx-container")).to_contain_text("min≥4")
    assert picture.screenshot() != typed

    page.get_by_label("Objective").fill("x + sin(y)")
    expect(page.get_by_role("alert").filter(has_text="sin is not a polynomial")).to_be_visible()
    expect(page.get_by_label("Objective")).to_have_value("x + sin(y)")
    expect(page.get_by_label("Constraints")).to_have_value(constraints)
    assert page.evaluate(PLOTTED_BOUNDS, [4])

    page.get_by_label("Objective").fill("x + y")
    page.get_by_role("button", name="surface").click()
    expect(picture.locator(".gl-container canvas").first).to_be_visible()
    expect(page.locator(".momsos-error")).to_have_count(0)


def test_stop_in_a_long_solve(run_cell):
    page = run_cell("stop.ipynb", 'mx.explore.hierarchy("x^3 y + z + x - y", mx.ball("x y z"))')
    explorer = page.locator(".momsos-explorer")
    readout = explorer.locator(".widget-readout")
    readout.fill("9")
    readout.press("Enter")
    expect(explorer).to_contain_text("order 9: solving")
    explorer.get_by_role("button", name="Stop").click()
    expect(explorer).to_contain_text("Stopped.")
    readout.fill("3")
    readout.press("Enter")
    expect(page.locator(".momsos-formula mjx-container")).to_contain_text("order 3")


def test_the_coefficient_slider_crosses_the_border(run_cell):
    page = run_cell("sos.ipynb", "mx.explore.sos(c=0)")
    explorer = page.locator(".momsos-explorer")
    expect(explorer).to_contain_text("Yes: the polynomial is a sum of squares")
    press_slider(page, "ArrowRight")
    expect(explorer).to_contain_text("No: the polynomial is not a sum of squares")
    expect(page.locator(".js-plotly-plot")).to_contain_text("Moment matrix of the witness")


def test_upper_bounds_close_in(run_cell):
    page = run_cell("upper.ipynb", "mx.explore.upper_bounds(order=5)")
    formula, picture = page.locator(".momsos-formula"), page.locator(".js-plotly-plot")
    expect(formula).to_contain_text("min≤0.8010688")
    page.get_by_label("Method").select_option("schmudgen")
    press_slider(page, "ArrowRight")
    expect(formula).to_contain_text("min≤0.80982")
    page.get_by_label("beta", exact=True).check()
    page.get_by_role("button", name="log-log").click()
    expect(picture).to_contain_text("slope of 1/r²")
    expect(picture).to_contain_text("beta")


def test_the_jacobi_matrix_grows(run_cell):
    page = run_cell("jacobi.ipynb", 'mx.explore.jacobi("x", "x^2 <= 1", 0)')
    explorer = page.locator(".momsos-explorer")
    expect(explorer).to_contain_text("1 × 1 Jacobi matrix")
    press_slider(page, "ArrowRight")
    expect(page.locator(".momsos-formula")).to_contain_text("max≥0.5773503")
    page.get_by_label("Constraints").fill("x^2 = 1")
    expect(explorer).to_contain_text("takes only 2 values")


def test_dragging_a_corner(run_cell):
    page = run_cell(
        "design.ipynb", "mx.explore.design(polygon=[(0, 0), (4, 0), (0, 4), (1, 1)], degree=1)"
    )
    explorer = page.locator(".momsos-explorer")
    expect(explorer).to_contain_text("design of 3 points is D-optimal")
    corners = page.locator(".js-plotly-plot .scatterlayer .trace").nth(2).locator(".point")
    expect(corners).to_have_count(4)
    corners.nth(3).scroll_into_view_if_needed()
    right, top, inner = (corners.nth(k).bounding_box() for k in (1, 2, 3))
    middle = inner["width"] / 2
    page.mouse.move(inner["x"] + middle, inner["y"] + middle)
    page.mouse.down()
    page.mouse.move(right["x"] + middle, top["y"] + middle, steps=5)
    page.mouse.up()
    expect(explorer).to_contain_text("design of 4 points is D-optimal")
    dropped = page.get_by_label("Polygon").input_value().split(";")[-1]
    assert [float(x) for x in dropped.split(",")] == pytest.approx([4, 4], abs=0.11)


def test_uploading_a_cloud(run_cell, tmp_path):
    page = run_cell("christoffel.ipynb", "mx.explore.christoffel(degree=1)")
    formula = page.locator(".momsos-formula")
    expect(formula).to_contain_text("10 of 1000 points")

    def upload(text):
        (path := tmp_path / f"{len(text)}.csv").write_text(text)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload CSV").click()
        chooser.value.set_files(path)

    upload("height;mass\n0;0\n1,5;0\n0;1\n2;2")
    expect(formula).to_contain_text("0 of 4 points")
    expect(page.locator(".js-plotly-plot")).to_contain_text("mass")
    upload("height;mass\n0;0\n1,5;?\n0;1")
    expect(page.get_by_role("alert").filter(has_text="Line 3, column 'mass'")).to_be_visible()


def test_a_click_shows_the_roots(run_cell):
    page = run_cell("abscissa.ipynb", "mx.explore.abscissa()")
    picture = page.locator(".js-plotly-plot")
    expect(picture).to_contain_text("The roots at q = 0")
    area = picture.locator(".nsewdrag").first
    size = area.bounding_box()
    area.click(position={"x": 0.75 * size["width"], "y": size["height"] / 2})
    expect(picture).to_contain_text("The roots at q = 0.5")
    page.get_by_label("Example").select_option("Two parameters")
    expect(picture).to_contain_text("The roots at (q1, q2) = (0, 0)")
    page.get_by_role("button", name="surfaces").click()
    expect(picture.locator(".gl-container canvas").first).to_be_visible()


def test_a_click_is_cut_off(run_cell):
    page = run_cell("separators.ipynb", "mx.explore.separators()")
    picture = page.locator(".js-plotly-plot")
    expect(picture).to_contain_text("K(3, 1)")
    area = picture.locator(".nsewdrag").first
    size = area.bounding_box()
    area.click(position={"x": 0.6 * size["width"], "y": 0.06 * size["height"]})
    expect(picture).to_contain_text("separator")
    expect(page.locator(".jp-OutputArea").first).to_contain_text("by a certificate")


def test_moments_cross_the_boundary(run_cell):
    page = run_cell("moments.ipynb", "mx.explore.moments()")
    output = page.locator(".jp-OutputArea").first
    expect(output).to_contain_text("Infinitely many measures")
    page.get_by_label("Example").select_option("On its boundary: two atoms")
    expect(output).to_contain_text("Exactly one measure")
    output.get_by_role("slider").nth(3).press("ArrowLeft")
    expect(output).to_contain_text("m₄ is outside the range")
