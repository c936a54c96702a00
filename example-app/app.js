const path = require('node:path');
const express = require('express');
const { named, routeproof } = require('routeproof');
const { planets } = require('./data');
const { forceHttps } = require('./force-https');

const app = express();
app.set('views', path.join(__dirname, 'views')).set('view engine', 'ejs');

app.use(routeproof(app, { page: true }));

// Off unless it is asked for, as in HTTPS_ORIGIN=https://atlas.example, since this server has no certificate.
if (process.env.HTTPS_ORIGIN) app.use(forceHttps(app, process.env.HTTPS_ORIGIN));

app.get('/', named('home'), function showHome(req, res) {
  // MISTAKE ON PURPOSE (broken-link): this page has moved to /about.
  const credits = { text: 'Credits', href: '/credits' };
  res.render('home', { title: 'Worlds next door', planets, credits });
});

app.get('/assets/*file', named('asset'), function sendAsset(req, res) {
  res.sendFile(req.params.file.join('/'), { root: path.join(__dirname, 'public') });
});

app.use('/planets', named('planets'), require('./routes/planets'));
app.use('/missions', named('missions'), require('./routes/missions'));

// MISTAKE ON PURPOSE (unused-param): the units are in the path, and the handler looks in the query.
app.get(
  '/settings/:units',
  named('settings', { defaults: { https: true } }),
  function showSettings(req, res) {
    res.render('settings', { title: 'Settings', inMiles: req.query.units === 'miles' });
  },
);

// MISTAKE ON PURPOSE (missing-middleware): nothing parses the form, so req.body is undefined.
app.post('/settings', named('saveSettings'), function saveSettings(req, res) {
  res.redirect(res.locals.url('settings', { units: req.body.units }));
});

// MISTAKE ON PURPOSE (missing-local): the view prints planetCount.
app.get('/about', named('about'), function showAbout(req, res) {
  res.render('about', { title: 'About', planetsCount: planets.length });
});

app.use(function notFound(req, res) {
  res.status(404).render('not-found', { title: 'Not found' });
});

module.exports = app;
