// Decorator frameworks and containers, read down to the app's own method. Decorators are applied by hand.
import 'reflect-metadata';
import * as nest from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import { ExpressTemplateService } from '@tsoa/runtime';
import { asFunction, createContainer } from 'awilix';
import * as routing from 'routing-controllers';
import { audit, routeTable } from '../src';
import { loud } from './support/rule-cases';
import { ask, EXPRESS_5, KOA } from './support/stacks';

/** `decorators` has, for each method, its own decorators and then those of each parameter. */
function decorate(type, decorators) {
  for (const [key, [own, ...parameters]] of Object.entries<unknown[][]>(decorators)) {
    Reflect.defineMetadata(
      'design:paramtypes',
      parameters.map(() => String),
      type.prototype,
      key,
    );
    parameters.forEach((decorator, index) => decorator(type.prototype, key, index));
    for (const decorator of own)
      decorator(type.prototype, key, Object.getOwnPropertyDescriptor(type.prototype, key));
  }
  return type;
}

const findingsOf = (app) =>
  loud(audit(app)).map(({ severity, rule, route, param }) =>
    [severity, rule, route?.path, param].filter(Boolean).join(' '),
  );

const handlersOf = (app) =>
  routeTable(app).routes.map(({ handlers }) => {
    const { name, params, readInFull, location } = handlers.at(-1);
    expect(location.file).toBe(__filename);
    return `${name}(${params})${readInFull ? '' : ' unread'}`;
  });

describe.each([
  ['one instance', nest.Scope.DEFAULT],
  ['an instance for each request', nest.Scope.REQUEST],
])('Nest, with %s', (_, scope) => {
  const { Get, Next, Param, Req, Res, UseGuards } = nest;

  async function appOf(decorators) {
    class Tickets {
      one(id) {
        return `one ${id}`;
      }
      whole(params) {
        return `whole ${params.id}`;
      }
      raw(req, res) {
        res.send(`raw ${req.params.id}`);
      }
      skip(next) {
        next();
      }
      open() {
        return 'open';
      }
    }
    nest.Controller({ path: 't', scope })(decorate(Tickets, decorators));
    class Root {}
    nest.Module({ controllers: [Tickets] })(Root);
    const app = await (await NestFactory.create(Root, { logger: false })).init();
    return app.getHttpAdapter().getInstance();
  }

  test('names each method, and finds a rename however the param is taken', async () => {
    const app = await appOf({
      one: [[Get('a/:ticket')], Param('id')],
      whole: [[Get('b/:ticket')], Param()],
      raw: [[Get('c/:ticket')], Req(), Res()],
    });
    expect(handlersOf(app)).toEqual(['one(id)', 'whole(id)', 'raw(id)']);
    expect(findingsOf(app)).toEqual(
      [...'abc'].map((one) => `error missing-param /t/${one}/:ticket id`),
    );
    expect(await ask(app, 'GET /t/a/7')).toBe('200 one undefined');
    expect(await ask(app, 'GET /t/b/7')).toBe('200 whole undefined');
    expect(await ask(app, 'GET /t/c/7')).toBe('200 raw undefined');
  });

  test('knows whether a method can pass on', async () => {
    const hidden = await appOf({ one: [[Get(':id')], Param('id')], open: [[Get('open')]] });
    expect(findingsOf(hidden)).toEqual(['error shadowed-route /t/open']);
    expect(await ask(hidden, 'GET /t/open')).toBe('200 one open');
    const reached = await appOf({ skip: [[Get(':_id')], Next()], open: [[Get('open')]] });
    expect(findingsOf(reached)).toEqual([]);
    expect(await ask(reached, 'GET /t/open')).toBe('200 open');
  });

  test('reads a method in full behind a guard for several transports', async () => {
    const anywhere = {
      canActivate: (context) =>
        Boolean(
          context.getType() === 'rpc'
            ? context.switchToRpc().getContext()
            : context.switchToHttp().getRequest().method,
        ),
    };
    const app = await appOf({ one: [[Get(':id'), UseGuards(anywhere)], Param('id')] });
    expect(handlersOf(app)).toEqual(['one(id)']);
    expect(await ask(app, 'GET /t/7')).toBe('200 one 7');
  });

  test("finds a method that asks for the user, and lacks the others' guard", async () => {
    class TokenGuard {
      canActivate(context) {
        context.switchToHttp().getRequest().user = { id: 'ann' };
        return true;
      }
    }
    const User = nest.createParamDecorator((key, context) => {
      const { user } = context.switchToHttp().getRequest();
      return key ? user?.[key] : user;
    });
    const app = await appOf({
      whole: [[Get('a'), UseGuards(TokenGuard)], User()],
      one: [[Get('b')], User()],
    });
    expect(await ask(app, 'GET /t/a')).toBe('200 whole ann');
    expect(await ask(app, 'GET /t/b')).toBe('200 one undefined');
    expect(findingsOf(app)).toEqual(['warning missing-middleware /t/b user']);
    expect(loud(audit(app))[0].message).toContain('from TokenGuard');
  });

  test('leaves a guard that opens the user only for methods with roles', async () => {
    const signIn = {
      canActivate: (context) => Boolean((context.switchToHttp().getRequest().user = { role: 'a' })),
    };
    const byRole = {
      canActivate(context) {
        const role = Reflect.getMetadata('role', context.getHandler());
        return !role || context.switchToHttp().getRequest().user.role === role;
      },
    };
    const app = await appOf({
      one: [[Get('a'), UseGuards(signIn, byRole), nest.SetMetadata('role', 'a')]],
      open: [[Get('b'), UseGuards(byRole)]],
    });
    expect(await ask(app, 'GET /t/b')).toBe('200 open');
    expect(findingsOf(app)).toEqual([]);
  });

  test("reads guards, defaults and the app's own decorators", async () => {
    const owns = {
      canActivate: (context) => context.switchToHttp().getRequest().params.owner === 'me',
    };
    const Shop = nest.createParamDecorator(
      (_, context) => context.switchToHttp().getRequest().params.shop,
    );
    const app = await appOf({
      one: [[Get('a')], Param('id', new nest.DefaultValuePipe('first'))],
      whole: [[Get('b/:shop')], Shop()],
      open: [[Get('c/:owner'), UseGuards(owns)]],
    });
    expect(handlersOf(app)).toEqual(['one(id)', 'whole(shop)', 'open(owner)']);
    expect(findingsOf(app)).toEqual([]);
    expect(await ask(app, 'GET /t/a')).toBe('200 one first');
    expect(await ask(app, 'GET /t/c/me')).toBe('200 open');
  });

  test("sees past passport's guard", async () => {
    require('passport').use('anyone', {
      authenticate() {
        this.success({});
      },
    });
    const app = await appOf({
      one: [[Get(':ticket'), UseGuards(AuthGuard('anyone'))], Param('id')],
    });
    expect(findingsOf(app)).toEqual(['error missing-param /t/:ticket id']);
    expect(await ask(app, 'GET /t/7')).toBe('200 one undefined');
  });
});

describe.each(['createExpressServer', 'createKoaServer'])('routing-controllers: %s', (create) => {
  const { Authorized, Get, Param, UseAfter, UseBefore } = routing;

  function appOf(decorators) {
    class Tickets {
      one(id) {
        return `one ${id}`;
      }
      open() {
        return 'open';
      }
    }
    routing.Controller('/t')(decorate(Tickets, decorators));
    const app = routing[create]({ controllers: [Tickets], authorizationChecker: () => true });
    return Object.assign(app, { silent: true });
  }

  class Passes {
    use(...args) {
      return args.at(-1)();
    }
  }

  test('finds a rename, behind its own guards', async () => {
    const app = appOf({ one: [[Get('/:ticket'), Authorized()], Param('id')] });
    expect(handlersOf(app)).toEqual(['one(id)']);
    expect(findingsOf(app)).toEqual(['error missing-param /t/:ticket id']);
    expect(await ask(app, 'GET /t/7')).toMatch(/^400/);
  });

  test('finds a capture before a fixed word', async () => {
    const app = appOf({ one: [[Get('/:id')], Param('id')], open: [[Get('/open')]] });
    expect(findingsOf(app)).toEqual(['error shadowed-route /t/open']);
    expect(await ask(app, 'GET /t/open')).toBe('200 one open');
  });

  test('leaves working code, with middleware on both sides', async () => {
    const app = appOf({ one: [[Get('/:id'), UseBefore(Passes), UseAfter(Passes)], Param('id')] });
    expect(findingsOf(app)).toEqual([]);
    expect(await ask(app, 'GET /t/7')).toBe('200 one 7');
  });
});

describe('awilix', () => {
  class Tickets {
    field = (req, res) => res.send(`field ${req.params.id}`);
    show(req, res) {
      res.send(`show ${req.params.id}`);
    }
  }
  const tickets = () => ({ show: (req, res) => res.send(`made ${req.params.id}`) });
  const injected = () => (req, res) => res.send(`injected ${req.params.id}`);

  test('reads classes, factories and injected handlers', async () => {
    const { inject, makeInvoker, scopePerRequest } = require('awilix-express');
    const { app } = EXPRESS_5[1].make();
    app.use(scopePerRequest(createContainer()));
    app.get('/a/:ticket', makeInvoker(Tickets)('show'));
    app.get('/b/:ticket', makeInvoker(Tickets)('field'));
    app.get('/c/:ticket', makeInvoker(tickets)('show'));
    app.get('/d/:ticket', inject(injected));
    expect(handlersOf(app)).toEqual(['show(id)', 'Tickets(id)', 'tickets(id)', 'injected(id)']);
    expect(findingsOf(app)).toEqual(
      [...'abcd'].map((one) => `error missing-param /${one}/:ticket id`),
    );
    for (const one of 'abcd') expect(await ask(app, `GET /${one}/7`)).toMatch(/^200 \w+ undefined/);
  });

  test('reads what a handler itself asks a container for', async () => {
    const { app } = EXPRESS_5[1].make();
    const [container, resolver] = [createContainer(), asFunction(injected)];
    app.use(require('awilix-express').scopePerRequest(container));
    app.get('/a/:ticket', (req, res) => container.build(Tickets).show(req, res));
    app.get('/b/:ticket', (req, res) => req.container.build(Tickets).field(req, res));
    app.get('/c/:ticket', (req, res) => req.container.build(resolver)(req, res));
    app.get('/d/:id', (req, res) => req.container.build(Tickets).show(req, res));
    expect(findingsOf(app)).toEqual(
      [...'abc'].map((one) => `error missing-param /${one}/:ticket id`),
    );
    for (const one of 'abc') expect(await ask(app, `GET /${one}/7`)).toMatch(/^200 \w+ undefined/);
  });

  test('does so under Koa', async () => {
    const { makeInvoker, scopePerRequest } = require('awilix-koa');
    const { app, router } = KOA.at(-1).make();
    const api = makeInvoker(() => ({ show: (ctx) => (ctx.body = `made ${ctx.params.id}`) }));
    app.use(scopePerRequest(createContainer())).use(router.get('/:ticket', api('show')).routes());
    expect(findingsOf(app)).toEqual(['error missing-param /:ticket id']);
    expect(await ask(app, 'GET /7')).toBe('200 made undefined');
  });
});

test("tsoa's routes lead to the controller's method", async () => {
  const templateService = new ExpressTemplateService(
    {},
    { noImplicitAdditionalProperties: 'ignore', bodyCoercion: true },
  );
  class Tickets {
    async one(id) {
      return `one ${id}`;
    }
  }
  const args = { id: { in: 'path', name: 'id', required: true, dataType: 'string' } };
  async function Tickets_one(request, response, next) {
    let validatedArgs;
    try {
      validatedArgs = templateService.getValidatedArgs({ args, request, response });
      const controller = new Tickets();
      await templateService.apiHandler({
        methodName: 'one',
        controller,
        response,
        next,
        validatedArgs,
      });
    } catch (error) {
      return next(error);
    }
  }
  const { app } = EXPRESS_5[1].make();
  app.get('/t/:id', Tickets_one).get('/t/open', (req, res) => res.send('open'));
  app.get('/renamed/:ticket', Tickets_one);
  expect(handlersOf(app)[0]).toBe('one(id)');
  expect(findingsOf(app)).toEqual([
    'error shadowed-route /t/open',
    'error missing-param /renamed/:ticket id',
  ]);
  expect(await ask(app, 'GET /t/open')).toMatch(/^200 "?one open/);
  expect(await ask(app, 'GET /renamed/7')).toMatch(/^400/);
});
