// Opens a real report as a reviewer would. `run` sets XDR2XSD and CHROMIUM.
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const NAME = "<script>alert(1)</script>";
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "xdr2xsd-html-"));
const url = pathToFileURL(path.join(folder, "report.html")).href;
let browser;

const RECURSION = `<element type="Part">
      <sql:relationship key-relation="Parts" key="Id" foreign-relation="Parts" foreign-key="Parent"/>
    </element>`;
const schema = (table, column, children = "") => `
<Schema xmlns="urn:schemas-microsoft-com:xml-data" xmlns:sql="urn:schemas-microsoft-com:xml-sql">
  <ElementType name="Part" sql:relation="[${table.replaceAll("<", "&lt;")}]" sql:key-fields="Id">
    <AttributeType name="Id"/>
    <AttributeType name="Price"/>
    <attribute type="Id"/>
    <attribute type="Price" sql:field="${column}"/>
    ${children}
  </ElementType>
</Schema>`;

function xdr2xsd(status, ...args) {
  const run = spawnSync(process.env.XDR2XSD, args, { cwd: folder, encoding: "utf8" });
  assert.equal(run.status, status, run.error ?? run.stdout + run.stderr);
}

function write(name, text) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.writeFileSync(path.join(folder, name), text);
}

before(async () => {
  write("old/same.xdr", schema("Parts", "Price"));
  write("old/tree.xdr", schema("Parts", "Price", RECURSION));
  write("old/edited.xdr", schema(NAME, "Cost"));
  xdr2xsd(0, "convert", "old", "--out", "new");
  write("old/edited.xdr", schema(NAME, "Price"));
  xdr2xsd(1, "verify", "old", "new", "--report", "report.html");
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
});

after(async () => {
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

/** A test on a fresh page, which also fails on any console message, dialog or further request. */
function onPage(name, options, check) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const noise = [];
    page.on("console", (message) => noise.push(message.text()));
    page.on("pageerror", (error) => noise.push(error.message));
    page.on("dialog", (dialog) => noise.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on("request", (request) => request.url() === url || noise.push(`request: ${request.url()}`));
    await page.goto(url);
    await check(page, () => page.locator(".path:visible").allTextContents());
    assert.deepEqual(noise, []);
    await page.close();
  });
}

for (const javaScriptEnabled of [true, false]) {
  const scripts = javaScriptEnabled ? "with scripts" : "without scripts";
  onPage(`the verdict filter works by mouse and keyboard, ${scripts}`, { javaScriptEnabled }, async (page, shown) => {
    assert.deepEqual(await shown(), ["old/edited.xdr", "old/tree.xdr", "old/same.xdr"]);
    await page.click("label[for=only-identical]");
    assert.deepEqual(await shown(), ["old/same.xdr"]);
    await page.keyboard.press("ArrowLeft");
    assert.deepEqual(await shown(), ["old/tree.xdr"]);
    assert.equal(await page.isVisible("#tools"), javaScriptEnabled);
  });

  onPage(`the table of nodes narrows to the differences, ${scripts}`, { javaScriptEnabled }, async (page) => {
    const file = page.locator(".file").first();
    const names = () => file.locator(".nodes td:first-child:visible").allTextContents();
    assert.deepEqual(await names(), ["Part", "@Id", "@Price"]);
    await file.getByLabel("Only differences").check();
    assert.deepEqual(await names(), ["@Price"]);
  });
}

onPage("the path and rule filters work together", {}, async (page, shown) => {
  await page.fill("#path", "OLD\\TREE");
  assert.deepEqual(await shown(), ["old/tree.xdr"]);
  await page.selectOption("#rule", "view-different");
  assert.equal(await page.textContent("#shown"), "0 of 3 files");
  await page.fill("#path", "");
  assert.deepEqual(await shown(), ["old/edited.xdr"]);
});

onPage("files fold and unfold", {}, async (page) => {
  const open = () => page.locator(".file[open]").count();
  await page.click("#unfold");
  assert.equal(await open(), 3);
  await page.click("#fold");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  assert.equal(await open(), 1);
});

onPage("a name like <script> shows as text", {}, async (page) => {
  assert.equal(await page.locator("script").count(), 1);
  for (const part of [".example .rows", ".query .diff", ".change svg", ".figures svg", ".nodes"]) {
    assert.ok((await page.locator(part).first().textContent()).includes(NAME), part);
  }
});

onPage("the changed word is marked in the diff and the picture", {}, async (page) => {
  assert.equal(await page.locator(".query .diff del").first().textContent(), "Price");
  assert.equal(await page.locator(".query .diff ins").first().textContent(), "Cost");
  assert.ok((await page.locator("svg text.bad").allTextContents()).includes("  column Price -> Cost"));
});

onPage("the first screen answers, and shows the change on data", { viewport: { width: 1280, height: 720 } }, async (page) => {
  assert.match(await page.textContent(".answer"), /^Do not deploy/);
  for (const part of [".change h3", ".example .rows table", ".example .removed", ".example .added", ".change svg"]) {
    const box = await page.locator(part).first().boundingBox();
    assert.ok(box.y + box.height <= 720, part);
  }
  assert.equal(await page.locator(".query .diff:visible").count(), 0);
});

onPage("a link from a file opens the fold around its change", {}, async (page) => {
  await page.click("#unfold");
  await page.locator(".finding[data-rule=view-added] a").first().click();
  assert.ok(await page.locator(".change:target").isVisible());
});

onPage("a recursive element links to its card", {}, async (page) => {
  await page.click("#unfold");
  await page.locator("svg a").first().click();
  assert.equal(await page.locator(".card:target .title").textContent(), "Part");
});

onPage("a narrow window needs no sideways scrolling", { viewport: { width: 400, height: 800 } }, async (page) => {
  await page.click("#unfold");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 400);
});

for (const colorScheme of ["light", "dark"]) {
  onPage(`text has the contrast that WCAG AA asks for, in ${colorScheme}`, { colorScheme }, async (page) => {
    await page.click("#unfold");
    const { faint, dark } = await page.evaluate(() => {
      const luminance = (color) => {
        const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
        const [red, green, blue] = color.match(/[\d.]+/g).map((value) => linear(value / 255));
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
      };
      const behind = (element) => {
        const color = getComputedStyle(element).backgroundColor;
        return color === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : luminance(color);
      };
      const hasText = (element) => [...element.childNodes].some((node) => node.data?.trim());
      const faint = [...document.querySelectorAll("body :not(script, option)")].filter(hasText).filter((element) => {
        const style = getComputedStyle(element);
        const pair = [luminance(element.closest("svg") ? style.fill : style.color), behind(element)];
        return Math.max(...pair) / Math.min(...pair) < 4.5;
      });
      return { faint: faint.map((element) => element.outerHTML), dark: behind(document.body) < 0.5 };
    });
    assert.deepEqual({ faint, dark }, { faint: [], dark: colorScheme === "dark" });
  });
}
