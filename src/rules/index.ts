import type { RuleName } from '../options/rule-names';
import { brokenLink } from './broken-link';
import { doubledPrefix } from './doubled-prefix';
import { duplicateName } from './duplicate-name';
import { duplicateParam } from './duplicate-param';
import { handlerArity } from './handler-arity';
import { handlerSignature } from './handler-signature';
import { invalidPath } from './invalid-path';
import { middlewareOrder } from './middleware-order';
import { missingGuard } from './missing-guard';
import { missingParam } from './missing-param';
import { paramType } from './param-type';
import { shadowedRoute } from './shadowed-route';
import type { Rule } from './shared/subject';
import { unawaitedNext } from './unawaited-next';
import { uncalledFactory } from './uncalled-factory';
import { unusedParam } from './unused-param';
import { unusedParamCallback } from './unused-param-callback';

export const RULES: Record<RuleName, Rule> = {
  'missing-param': missingParam,
  'unused-param': unusedParam,
  'handler-arity': handlerArity,
  'handler-signature': handlerSignature,
  'param-type': paramType,
  'uncalled-factory': uncalledFactory,
  'unawaited-next': unawaitedNext,
  'shadowed-route': shadowedRoute,
  'invalid-path': invalidPath,
  'doubled-prefix': doubledPrefix,
  'duplicate-param': duplicateParam,
  'duplicate-name': duplicateName,
  'unused-param-callback': unusedParamCallback,
  'middleware-order': middlewareOrder,
  'missing-guard': missingGuard,
  'broken-link': brokenLink,
};
