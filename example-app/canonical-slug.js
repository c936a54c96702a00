/**
 * Wraps a handler so that each record has one URL. A request with an old slug, or none, is redirected: the wrapper
 * reverses its own handler with the request's params, so it needs to know neither the route's name nor its path.
 */
function canonicalSlug(load, handler) {
  return function canonicalSlug(req, res, next) {
    const record = load(req.params);
    if (!record) return next();
    if (req.params.slug !== record.slug) {
      return res.redirect(
        301,
        res.locals.url(handler, { ...req.params, slug: record.slug }, { query: req.query }),
      );
    }
    res.locals.record = record;
    return handler(req, res, next);
  };
}

module.exports = { canonicalSlug };
