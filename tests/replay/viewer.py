"""A replay or a live page, worked as its viewer would work it."""

TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

# Visits every chapter and some of what can be inspected, and gathers all the text that shows.
TOUR = """async () => {
  const $ = (id) => document.getElementById(id);
  const texts = [];
  const set = async (id, property, value, event) => {
    $(id)[property] = value;
    $(id).dispatchEvent(new Event(event));
    await new Promise(requestAnimationFrame);
    texts.push(document.querySelector("main").innerHTML, document.body.innerText);
  };
  let start = 0;
  for (const button of $("chapters").children) {
    const width = Number(button.style.flexGrow);
    await set("scrub", "value", start + 0.55 * width, "input");
    start += width;
  }
  for (const entry of [1, 2, $("inspect").length - 1]) {
    await set("inspect", "selectedIndex", entry, "change");
    for (const { value } of [...($("selector")?.options ?? [])]) {
      $("selector").value = value;
      $("selector").dispatchEvent(new Event("change"));
      texts.push($("panel").innerHTML);
    }
  }
  $("close").click();
  return texts.join("\\n");
}"""


def spelled(stack):
    return " ".join(map(str, stack)) or "IP"


def hop_rows(labels):
    """The rows of the page's table, for the `labels` of a result."""
    return [[hop["router"], spelled(hop["in"]), spelled(hop["out"])] for hop in labels]


class Viewer:
    def __init__(self, page):
        self.page, self.complaints, self._address = page, [], None
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("request", self._requested)

    def _requested(self, request):
        if not request.url.removeprefix("blob:").startswith(self._address):
            self.complaints.append(f"a request for {request.url}")

    def open(self, path):
        self.visit(path.as_uri())

    def visit(self, url):
        self.page.goto("about:blank")  # a live page goes on asking its own server until it is left
        self._address = url.partition("?")[0]
        self.page.goto(url)
        # It is there once the data is unpacked. A notebook has its page in a frame.
        self.page.frames[-1].wait_for_function("() => window.replay", timeout=120_000)
        self.settle()

    def settle(self):
        self.page.evaluate(TWO_FRAMES)

    def text(self, selector):
        return self.page.text_content(selector)

    def number(self, selector):
        return int(self.text(selector).replace(",", ""))

    def rows(self, table):
        """Each cell's text, with a stack's labels apart."""
        cell = "(cell) => [...cell.childNodes].map((node) => node.textContent).join(' ')"
        rows = f"(rows) => rows.map((row) => [...row.cells].map({cell}))"
        return self.page.eval_on_selector_all(f"table.{table} tbody tr", rows)

    def chapters(self):
        return self.page.eval_on_selector_all("#chapters button", "(all) => all.map(b => b.title)")

    def position(self):
        return float(self.page.input_value("#scrub"))

    def press(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def click(self, x, y):
        self.page.mouse.click(x, y)
        self.settle()

    def scrub(self, chapter, share, nth=0):
        """Click the slider beneath a chapter's button, a share of the way along."""
        button = self.page.locator(f'#chapters [title="{chapter}"]').nth(nth).bounding_box()
        slider = self.page.locator("#scrub").bounding_box()
        self.page.evaluate(
            "document.getElementById('scrub').value = 0"
        )  # the thumb, out of the way
        self.click(button["x"] + share * button["width"], slider["y"] + slider["height"] / 2)

    def click_on(self, view, point):
        canvas = self.page.locator(f"#{view}").bounding_box()
        self.click(canvas["x"] + point[0], canvas["y"] + point[1])

    def click_node(self, view, number):
        self.click_on(view, self.page.evaluate(f"replay.views.{view}.points[{number}]"))

    def click_link(self, number):
        self.click_on("map", self.page.evaluate(f"replay.views.map.along([{2 * number}], 0.5)"))

    def act(self, button):
        """Press a button of the live page, and wait for the server's answer."""
        self.page.get_by_role("button", name=button, exact=True).last.click()
        self.until("document.body.ariaBusy == 'false'")

    def until(self, condition):
        self.page.wait_for_function(f"() => {condition}", timeout=120_000)
        self.settle()

    def go(self, chapter):
        self.page.evaluate("replay.player.pause()")
        self.page.locator(f'#chapters [title="{chapter}"]').last.click()
        self.settle()

    def marks(self):
        return self.page.evaluate("replay.wavesIn('map')")

    def choose(self, menu, label):
        self.page.select_option(menu, label=label)
        self.settle()

    def tour(self):
        return self.page.evaluate(TOUR)
