// The kinds of middleware that handlers count on. Each framework says where it keeps what they give.
import type { Provision } from './framework';

type Kind = Omit<Provision, 'members' | 'packages'>;

export const BODY: Kind = {
  provider: 'a body parser',
  sign: /body-?pars|parse-?body|co-body|raw-body|koa-body|busboy|formidable|multer|multiparty/i,
  isFromBody: true,
  isGivenByHosts: true,
};

export const UPLOADS: Kind = {
  provider: 'an upload middleware',
  sign: /busboy|formidable|multer|multipart|file-?upload|koa-body|skipper/i,
  isFromBody: true,
  isPerRoute: true,
};

export const SESSION: Kind = {
  provider: 'a session middleware',
  complaints: {
    passport: 'Login sessions require session support',
    'koa-passport': 'Login sessions require session support',
    'connect-flash': 'req.flash() requires sessions',
    'express-flash': 'req.flash() requires sessions',
    csurf: 'misconfigured csrf',
    lusca: 'lusca requires req.session to be available',
  },
  sign: /[a-z]-sessions?\b|^\w*sess(ion)?s?(middleware|mw|handler|parser)?$/i,
};

export const COOKIES: Kind = {
  provider: 'a cookie parser',
  complaints: { csurf: 'misconfigured csrf' },
  sign: /cookie-?pars|parse-?cookie|^cookies$/i,
  isGivenByHosts: true,
};

export const FLASH: Kind = {
  provider: 'a flash middleware',
  complaints: { passport: 'req.flash is not a function' },
  sign: /-flash\b|^flash/i,
};

export const CSRF: Kind = { provider: 'a CSRF middleware', sign: /csu?rf|lusca/i };

export const SIGN_IN: Kind = { provider: 'Passport', sign: /passport/i };

export const USER: Kind = {
  provider: 'a middleware that loads the user',
  sign: /auth|jwt|passport|login|token|guard|user/i,
  isPerRoute: true,
  isOftenOwn: true,
};

export const VIEWS: Kind = {
  provider: 'a view middleware',
  sign: /-(views?|render|ejs|pug|hbs|nunjucks|swig)\b|consolidate/i,
};
