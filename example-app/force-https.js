const { routeTable } = require('routeproof');

/** Sends plain requests for routes with the default `https: true` to the same URL over https. */
function forceHttps(app, origin) {
  const { resolve, url } = routeTable(app, { origin });
  return function forceHttps(req, res, next) {
    const found = req.secure ? undefined : resolve(req.method, req.originalUrl);
    if (!found?.defaults.https) return next();
    res.redirect(308, url(found.route, found.params, { query: req.query, absolute: true }));
  };
}

module.exports = { forceHttps };
