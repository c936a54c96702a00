// The route page in a real browser. Give a folder as the argument to keep screenshots in it.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { chromium } = require('playwright-core');
const app = require('../../example-app/app');

const [screenshots] = process.argv.slice(2);
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
];
const visibleRoutes = (page) =>
  page.locator('#routes details:visible summary .path').allTextContents();

async function ask(page, url) {
  await page.fill('#url', url);
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  return page.innerText('#answer');
}

const CHECKS = {
  async 'lists the routes, with their errors open'(page) {
    assert.equal((await visibleRoutes(page)).length, 12);
    assert.match(
      (await page.locator('.finding:visible').allInnerTexts()).join(),
      /shadowed-route[^]*mission_id/,
    );
  },
  async 'shows the line of each finding, and links it to the editor'(page) {
    const finding = page.locator('.finding', { hasText: 'missing-param' });
    assert.match(
      await finding.locator('.source').innerText(),
      /find\(missions, req.params.mission_id/,
    );
    assert.match(
      await finding.locator('a.place').getAttribute('href'),
      /^[a-z-]+:\/\/.*missions\.js\D+20\b/,
    );
  },
  async 'lists the findings that belong to no route'(page) {
    assert.match(await page.innerText('#general'), /broken-link[^]*href="\/mision"/);
  },
  async 'filters and opens a route by keyboard alone'(page) {
    await page.keyboard.press('/');
    await page.keyboard.type('get moon');
    assert.deepEqual(await visibleRoutes(page), ['/planets/:planet/moons/:moon']);
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    assert.match(await page.innerText('#routes details:visible .body'), /showMoon/);
  },
  async 'filters by a middleware'(page) {
    await page.fill('#filter', 'canonicalslug');
    assert.deepEqual(await visibleRoutes(page), ['/missions/:missionId{/:slug}']);
  },
  async 'narrows to the routes with findings'(page) {
    await page.check('#flagged');
    assert.equal(await page.innerText('#shown'), '5 of 12');
  },
  async 'shows where a URL goes, and keeps it text'(page) {
    assert.match(
      await ask(page, '/planets/"><img src=x>'),
      /goes to GET \/planets\/:planet[^]*<img src=x>/,
    );
    assert.equal(await page.locator('img').count(), 0);
    assert.match(await ask(page, '/planet/mars'), /No route matches[^]*not planets/);
  },
  async 'follows the colour scheme, and fits a phone'(page) {
    const backgrounds = new Set();
    await ask(page, '/missions/2/galileo');
    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme });
      backgrounds.add(await page.evaluate('getComputedStyle(document.body).backgroundColor'));
      if (screenshots)
        await page.screenshot({
          path: path.join(screenshots, `route-page-${colorScheme}.png`),
          fullPage: true,
        });
    }
    assert.equal(backgrounds.size, 2);
    await page.setViewportSize({ width: 360, height: 700 });
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
  },
};

async function main() {
  const executablePath = execFileSync('which', [process.env.CHROMIUM ?? 'chromium'], {
    encoding: 'utf8',
  }).trim();
  const browser = await chromium.launch({ executablePath, args: QUIET });
  const server = app.listen(0, '127.0.0.1');
  try {
    await once(server, 'listening');
    const address = `http://127.0.0.1:${server.address().port}/__routes`;
    for (const [title, check] of Object.entries(CHECKS)) {
      const page = await browser.newPage({ viewport: { width: 1100, height: 700 } });
      const problems = [];
      page
        .on('console', (message) => problems.push(message.text()))
        .on('pageerror', (error) => problems.push(error.message));
      page.on(
        'request',
        (request) => request.url().startsWith(address) || problems.push(request.url()),
      );
      await page.goto(address);
      await check(page);
      assert.deepEqual(problems, []);
      console.log(`ok ${title}`);
    }
    console.log(`${Object.keys(CHECKS).length} passed, 0 failed`);
  } finally {
    await browser.close();
    server.close();
  }
}

void main();
