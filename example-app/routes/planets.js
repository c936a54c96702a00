const express = require('express');
const { named } = require('routeproof');
const { find, missions, moons, planets } = require('../data');

const moonRoutes = express.Router({ mergeParams: true });

moonRoutes.get('/:moon', named('moon'), function showMoon(req, res, next) {
  const moon = find(moons, req.params.moon);
  if (!moon || moon.planet !== req.params.planet) return next();
  const siblings = moons.filter((other) => other.planet === moon.planet && other !== moon);
  res.render('moon', { title: moon.name, moon, siblings, planet: find(planets, moon.planet) });
});

const router = express.Router();

router.get('/:planet', named('show'), function showPlanet(req, res) {
  const planet = find(planets, req.params.planet);
  if (!planet) return res.status(404).render('not-found', { title: 'Not found' });
  const isHere = (record) => record.planet === planet.id;
  res.render('planet', {
    title: planet.name,
    planet,
    moons: moons.filter(isHere),
    missions: missions.filter(isHere),
  });
});

// MISTAKE ON PURPOSE (shadowed-route): the route above takes /planets/largest first.
router.get('/largest', named('largest'), function showLargest(req, res) {
  res.redirect(res.locals.url('planets.show', { planet: 'jupiter' }));
});

router.use('/:planet/moons', moonRoutes);

module.exports = router;
