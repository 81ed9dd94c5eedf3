import { chromium } from 'playwright';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ensureChromium } from '../../src/adapters/install/chromium.ts';
import { offlineSwitches } from '../../src/adapters/launch/chromium-switches.ts';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { renderHtml } from '../../src/adapters/reports/html/page.ts';
import { aBench } from '../support/fake-bench.ts';
import { HOSTILE, hostileResults } from '../support/hostile-results.ts';

let browser: Awaited<ReturnType<typeof chromium.launch>>;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: await ensureChromium(), args: offlineSwitches() });
});
afterAll(() => browser.close());

async function opened(results, options = {}) {
  const page = await browser.newPage(options);
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.setContent(renderHtml(benchReport(results)));
  return { page, requests };
}

const aRegression = () =>
  aBench({ test: { defect: 'long-tasks', noise: 0.05 }, baseline: { noise: 0.05 } }).run();

describe('report.html', () => {
  it('opens with the verdict in words, draws every sample, the timelines and the blame, and asks for nothing', async () => {
    const { page, requests } = await opened(await aRegression());
    expect(await page.locator('body > :first-child h1').innerText()).toContain('REGRESSION');
    expect(await page.locator('tr', { hasText: 'longTaskCount' }).first().innerText()).toContain(
      'REGRESSION',
    );
    const dots = page.getByRole('img', { name: 'Samples of timeToComplete (ms)' });
    expect([
      await dots.locator('circle.baseline').count(),
      await dots.locator('circle.test').count(),
    ]).toEqual([10, 10]);
    const longTasks = (name) => page.getByRole('img', { name, exact: true }).locator('rect.block').count();
    expect([await longTasks('Baseline'), await longTasks('Test')]).toEqual([0, 3]);
    expect(await page.getByRole('cell', { name: 'blockMainThread' }).isVisible()).toBe(true);
    expect(await page.content()).not.toMatch(/NaN|undefined|Infinity/);
    expect(requests).toEqual([]);
  });

  it('follows a light or dark system, and fits a phone', async () => {
    const results = await aRegression();
    const brightness = async (colorScheme) => {
      const { page } = await opened(results, { colorScheme, viewport: { width: 390, height: 800 } });
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
      return page.evaluate(() =>
        ['backgroundColor', 'color'].map(
          (key) => Number(getComputedStyle(document.body)[key].match(/\d+/)[0]) > 127,
        ),
      );
    };
    expect([await brightness('light'), await brightness('dark')]).toEqual([
      [true, false],
      [false, true],
    ]);
  });

  it('shows text from users, pages and profiles as text', async () => {
    const { page, requests } = await opened(await hostileResults());
    expect(await page.locator('img, script, b, [onerror]').count()).toBe(0);
    expect(await page.getByRole('cell', { name: HOSTILE.markup }).count()).toBeGreaterThan(0);
    expect(requests).toEqual([]);
  });
});
