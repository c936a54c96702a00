// What do the app's own files hold, beyond the handlers that were read?
import { unique } from '../../base/lists';
import { inDependency } from '../../base/text/location';
import { mentionedValues } from '../../inspector/closure';
import { type Fn, isFn, isObject, ownKeys, peek } from '../../inspector/peek';
import { isInPackage } from '../../analysis/sites';
import { type AuditedApp, oncePerApp } from '../audited-app';
import { bytesOf, sourceFiles } from './ignores/files';

export const ownFiles = oncePerApp(() =>
  sourceFiles(true).map(({ file, content }) => ({
    file,
    text: content ?? bytesOf(file)?.toString() ?? '',
  })),
);

export const ownCodeHas = (app: AuditedApp, form: RegExp): boolean =>
  ownFiles(app).some(({ text }) => form.test(text));

const membersOf = (value: unknown): unknown[] =>
  isObject(value)
    ? ownKeys(value)
        .slice(0, 200)
        .map((key) => peek(value, key))
    : [];

/** The classes and models that its modules export or its handlers use, and those that Mongoose has. */
export const classesOf = oncePerApp((app): Fn[] => {
  const modules = Object.entries(require.cache);
  const exported = modules.flatMap(([file, module]): unknown[] => {
    if (/[\\/]mongoose[\\/]index\.js$/.test(file)) return [peek(module?.exports, 'models')];
    return inDependency({ file }) ? [] : [module?.exports];
  });
  const used = [...app.handlers().keys()]
    .flatMap((handler) => app.summaryOf(handler).entries)
    .flatMap(({ fn }) => (isInPackage(fn) ? [] : mentionedValues(fn)));
  const values = unique([...exported, ...used]);
  const instances = [...values, ...values.flatMap(membersOf)];
  return unique(instances.map((one) => (isFn(one) ? one : peek(one, 'constructor'))).filter(isFn));
});
