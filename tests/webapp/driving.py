"""Working the app as its user does."""

from selenium.common import ElementClickInterceptedException, StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

PATIENCE = 90
#: Nothing is on its way: no change, no search, no verdict, no chart and no sheets.
IS_CALM = """
const has = (selector) => document.querySelector(selector);
return Boolean(has("main, #error")) && !has("[aria-busy], #searching, #chart[inert], #chart:empty");
"""


class Page:
    def __init__(self, browser):
        self.browser = browser

    def until(self, condition):
        ignored = [StaleElementReferenceException, ElementClickInterceptedException]
        return WebDriverWait(self.browser, PATIENCE, 0.03, ignored).until(lambda _: condition())

    def calm(self):
        self.until(lambda: self.browser.execute_script(IS_CALM))

    def open(self, url):
        self.browser.get("about:blank")
        self.browser.get(url)
        self.calm()

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        found = self.until(lambda: self.all(selector))[0]
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", found)
        return found

    def text(self, selector):
        self.calm()
        return self.until(lambda: self.all(selector) and [self.all(selector)[0].text])[0]

    def click(self, selector, waits=True):
        self.until(lambda: self.one(selector).is_enabled())
        self.one(selector).click()
        if waits:
            self.calm()

    def press(self, words):
        """Click the button that has these words."""
        path = f'//button[starts-with(normalize-space(), "{words}")]'
        button = self.until(lambda: self.browser.find_elements("xpath", path))[0]
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", button)
        button.click()
        self.calm()

    def go(self, view):
        self.click(f"#to-{view}")
        self.one(f"#view-{view}")
        self.calm()

    def type(self, selector, text, last=Keys.TAB):
        box = self.one(selector)
        box.send_keys(Keys.CONTROL, "a")
        box.send_keys(text or Keys.DELETE, last)
        self.calm()

    def choose(self, selector, value):
        Select(self.one(selector)).select_by_value(value)
        self.calm()

    def unfold(self, name):
        if not self.one(f"#{name}").get_attribute("open"):
            self.click(f"#{name} > summary")

    def upload(self, selector, *paths):
        self.one(selector).send_keys("\n".join(map(str, paths)))
        self.calm()

    def cell(self, row, column):
        return f'#grid tr[data-row="{row}"] td:nth-of-type({column})'

    def edit(self, row, column, text):
        self.click(self.cell(row, column))
        self.type("#cell", text, Keys.ENTER)

    def drag(self, task, station):
        """Drag the task with this index to the column that the selector names."""
        block, column = self.one(f'#chart .task[data-task="{task}"]'), self.all(station)[0]
        target = column.find_element("css selector", ".stacks")
        drag = ActionChains(self.browser, duration=20).click_and_hold(block).move_by_offset(8, 0)
        drag.move_to_element(target).release().perform()
        self.calm()

    def stations(self):
        """Give the names of the tasks in each column of the chart."""
        self.one("#chart .task")
        self.calm()
        return self.browser.execute_script(
            """return [...document.querySelectorAll("#chart .station:not(.spare)")].map(
                 (column) => [...column.querySelectorAll(".task b")].map((b) => b.textContent))"""
        )

    def commands(self):
        return [each.get_attribute("textContent") for each in self.all("code.command")]

    def overflow(self):
        """Give the pixels by which the page is wider than the window."""
        script = (
            "return document.documentElement.scrollWidth - document.documentElement.clientWidth"
        )
        return self.browser.execute_script(script)
