// The same idea in Koa, as JSON. Start it with `npm run start:koa`.
const { Router } = require('@koa/router');
const Koa = require('koa');
const { routeproof } = require('routeproof');
const { find, moons, planets } = require('./data');

const app = new Koa();
app.use(routeproof(app, { page: true }));

const router = new Router();

router.get('home', '/', function listPlanets(ctx) {
  ctx.body = planets.map(({ id, name }) => ({
    name,
    href: ctx.state.url('planet', { planet: id }),
  }));
});

router.get('planet', '/planets/:planet', function showPlanet(ctx) {
  const planet = find(planets, ctx.params.planet) ?? ctx.throw(404);
  const own = moons.filter((moon) => moon.planet === planet.id);
  ctx.body = { ...planet, moons: own.map((moon) => ctx.state.url('moon', { moonId: moon.id })) };
});

router.get('moon', '/moons/:moonId', function showMoon(ctx) {
  // MISTAKE ON PURPOSE (missing-param): the capture is :moonId.
  ctx.body =
    find(moons, ctx.params.moon_id) ??
    ctx.throw(404, 'No such moon. See the warning in the terminal.');
});

app.use(router.routes());

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`\nThe Koa example is at http://127.0.0.1:${server.address().port}/`);
});
