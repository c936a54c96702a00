const express = require('express');
const { named } = require('routeproof');
const { canonicalSlug } = require('../canonical-slug');
const { find, missions, planets } = require('../data');

const catchErrors = (handler) => (req, res, next) =>
  Promise.resolve(handler(req, res, next)).catch(next);

function listMissions(req, res) {
  res.render('missions', { title: 'Missions', missions });
}

function showMission(req, res) {
  const mission = res.locals.record;
  res.render('mission', { title: mission.name, mission, planet: find(planets, mission.planet) });
}

async function exportMission(req, res) {
  // MISTAKE ON PURPOSE (missing-param): the capture was renamed to :missionId, and this still reads the old name.
  const mission = find(missions, req.params.mission_id);
  if (!mission)
    return res.status(404).json({ error: 'No such mission. See the warning in the terminal.' });
  res.json(mission);
}

function showLaunch(req, res) {
  const mission = find(missions, req.params.missionId);
  // MISTAKE ON PURPOSE (double-response): with no return, an unknown mission is answered twice.
  if (!mission) res.status(404).json({ error: 'No such mission.' });
  res.json({ launched: mission?.launched });
}

const loadMission = ({ missionId }) => find(missions, missionId);

module.exports = express
  .Router()
  .get('/', named('list'), listMissions)
  .get('/:missionId/export', named('export'), catchErrors(exportMission))
  .get('/:missionId/launch', named('launch'), showLaunch)
  .get('/:missionId{/:slug}', named('show'), canonicalSlug(loadMission, showMission));
