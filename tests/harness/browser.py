"""A report in headless Chromium, driven by mouse and keyboard."""

import json

from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

# A place on the screen that lies well inside one of an item's fills.
_SPOT = """
    const [plot, key] = [document.querySelectorAll("figure > div")[arguments[0]], arguments[1]];
    plot.scrollIntoView({block: "center"});
    const box = plot.getBoundingClientRect(), spots = [];
    for (let x = box.left; x < box.right; x += 5)
        for (let y = Math.max(box.top, 90); y < box.bottom; y += 5)
            if (keyAt(plot, {clientX: x, clientY: y}) === key) spots.push([x, y]);
    return spots[spots.length >> 1].map(Math.round);
"""
_ON_SCREEN = """
    const plot = plots()[arguments[0]];
    plot.scrollIntoView({block: "center"});
    const box = plot.getBoundingClientRect(), {xaxis, yaxis, width, height} = plot.layout;
    const share = (value, [from, to]) => (value - from) / (to - from);
    return arguments[1].map(([x, y]) => [
        box.left + share(x, xaxis.range) * width, box.top + (1 - share(y, yaxis.range)) * height,
    ].map(Math.round));
"""
_OVERLAPS = """
    const found = [];
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
        const texts = [...plot.querySelectorAll("svg text")].filter(text => text.textContent);
        const boxes = texts.map(text => text.getBoundingClientRect());
        boxes.forEach((a, i) => boxes.slice(0, i).forEach((b, j) => {
            const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
            const up = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
            if (across > 1 && up > 0.3 * Math.min(a.height, b.height))
                found.push([texts[i].textContent, texts[j].textContent]);
        }));
    }
    return found;
"""


class Browser:
    def __init__(self, chromium, driver):
        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--disable-gpu"):
            options.add_argument(flag)
        # The browser's own services stay off the network too.
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(driver))

    def open(self, file, width=1366, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.driver.get("about:blank")
        self.complaints()
        self.driver.get(file.as_uri())
        return self

    def complaints(self):
        """Console errors and network requests since the last call."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        asked = (
            e["params"]["request"]["url"]
            for e in events
            if e["method"] == "Network.requestWillBeSent"
        )
        errors = [e["message"] for e in self.driver.get_log("browser") if e["level"] != "INFO"]
        return errors + [url for url in asked if not url.startswith(("file:", "data:"))]

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.run(script, selector)

    def click(self, selector):
        self.run("arguments[0].scrollIntoView({block: 'center'})", self.find(selector))
        self.find(selector).click()

    def click_shape(self, view, key):
        actions = ActionChains(self.driver)
        actions.w3c_actions.pointer_action.move_to_location(*self.run(_SPOT, view, key)).click()
        actions.perform()
        self.wait(lambda: self.chosen_rows() == [key])

    def _on_screen(self, view, points):
        return self.run(_ON_SCREEN, view, [list(map(float, point)) for point in points])

    def point_at(self, view, key):
        actions = ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(*self.run(_SPOT, view, key))
        actions.perform()

    def drag(self, view, *points):
        """Through places on a view's page. One alone is a click."""
        actions, (first, *rest) = (
            ActionChains(self.driver, duration=0),
            self._on_screen(view, points),
        )
        mouse = actions.w3c_actions.pointer_action.move_to_location(*first).pointer_down()
        for point in rest:
            mouse.move_to_location(*point)
        mouse.pointer_up()
        actions.perform()

    def painted(self):
        """For each view, how many pixels the marks over it cover."""
        return self.run(
            """return [...document.querySelectorAll("figure > canvas")].map(canvas => {
                const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
                copy.drawImage(canvas, 0, 0);
                const {data} = copy.getImageData(0, 0, canvas.width, canvas.height);
                return data.filter((value, at) => at % 4 === 3 && value).length;
            })"""
        )

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def wait(self, condition):
        WebDriverWait(self.driver, 60, 0.05).until(lambda _: condition())

    def chosen_rows(self):
        return self.run(
            "return [...document.querySelectorAll('[aria-selected=true]')].map(r => r.dataset.key)"
        )

    def drawn(self, name):
        """For each view, the boxes on the screen of the paths that Plotly drew under this name."""
        return self.run(
            """return [...document.querySelectorAll("figure > div")].map(plot =>
                [...plot.querySelectorAll(".shapelayer path")]
                    .filter(path => plot.layout.shapes[path.dataset.index].name === arguments[0])
                    .map(path => path.getBBox())
                    .map(box => [box.x, box.y, box.width, box.height]))""",
            name,
        )

    def overlaps(self):
        return self.run(_OVERLAPS)

    def screenshot(self, path):
        height = self.run("return document.documentElement.scrollHeight")
        width = self.run("return innerWidth")
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.driver.save_screenshot(str(path))
