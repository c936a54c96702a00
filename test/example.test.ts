import request from 'supertest';
import { ROOT, start } from './support/projects';

async function withExample(file, env, use) {
  const running = start(ROOT, [`example-app/${file}`], { PORT: '0', ...env });
  try {
    const [origin] = await running.until(/http:\/\/127\.0\.0\.1:\d+/);
    await running.until(/routeproof: /);
    await use(request(origin), running.output.match(/(?<=^(error|warning) {2})\S+/gm));
  } finally {
    await running.stop();
  }
}

test('the example warns of its eight mistakes, and only their links are broken', () =>
  withExample('server.js', {}, async (site, rules) => {
    expect(rules.sort()).toEqual([
      'broken-link',
      'broken-link',
      'double-response',
      'missing-local',
      'missing-middleware',
      'missing-param',
      'shadowed-route',
      'unused-param',
    ]);
    const links = new Set(['/']);
    const broken = [];
    for (const link of links) {
      const { status, text } = await site.get(link).redirects(1);
      if (status !== 200) broken.push(link);
      for (const [, href] of text.matchAll(/href="(\/.*?)"/g)) links.add(href);
    }
    expect(links.size).toBeGreaterThan(20);
    expect(links).toContain('/__routes');
    expect(broken.filter((link) => !link.endsWith('/export'))).toEqual([
      '/planets/largest',
      '/about',
      '/credits',
      '/mision',
    ]);
    await site.post('/settings').send('units=miles').expect(500);
    await site
      .get('/missions/2/old-slug?from=mail')
      .expect(301)
      .expect('location', '/missions/2/galileo?from=mail');
  }));

test('the example sends https routes to https when asked to', () =>
  withExample('server.js', { HTTPS_ORIGIN: 'http://atlas.example' }, async (site) => {
    await site
      .get('/settings/km?a=1')
      .expect(308)
      .expect('location', 'https://atlas.example/settings/km?a=1');
    expect((await site.get('/missions')).status).toBe(200);
  }));

test('the Koa example warns and builds links', () =>
  withExample('koa.js', {}, async (site, rules) => {
    expect([rules, (await site.get('/planets/mars')).body.moons]).toEqual([
      ['missing-param'],
      ['/moons/phobos', '/moons/deimos'],
    ]);
  }));
