// An app of five routes, behind the middleware that most apps have.
const express = require('express');

const notes = new Map();
const app = express()
  .use(require('helmet')(), require('morgan')('tiny'), require('cors')(), express.json())
  .use(require('express-session')({ secret: 'bench', resave: false, saveUninitialized: false }));

app.get('/notes', (req, res) => res.json([...notes.values()]));
app.post('/notes', (req, res) => {
  notes.set(String(notes.size), { text: req.body.text, author: req.session.name });
  res.sendStatus(201);
});
app
  .route('/notes/:id')
  .get((req, res, next) => (notes.has(req.params.id) ? res.json(notes.get(req.params.id)) : next()))
  .put((req, res) => res.json(notes.set(req.params.id, req.body).size))
  .delete((req, res) => res.sendStatus(notes.delete(req.params.id) ? 204 : 404));

module.exports = app;
