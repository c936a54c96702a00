import { type BrokenForm, brokenFormsOf } from './broken-form/forms';
import type { Problem, Rule } from '../rule';

const OVERRIDDEN = /^(PUT|PATCH|DELETE)$/;

export const rule: Rule<Problem & BrokenForm> = {
  name: 'broken-form',
  level: 'warning',
  description: 'A browser cannot send a form as its markup means it.',
  yieldsTo: [],

  check: brokenFormsOf,

  explain(form) {
    switch (form.kind) {
      case 'method': {
        const { method } = form;
        const fix = OVERRIDDEN.test(method)
          ? `Write method="post", add ?_method=${method} to the action, and mount method-override.`
          : 'Write method="post" or method="get".';
        return `Browsers know no form method ${method}, so this form is sent as GET, with its fields in the URL, and may end in "Cannot GET". ${fix}`;
      }
      case 'upload': {
        const [fact, fix] =
          form.lacks === 'enctype'
            ? ['is not multipart', 'method="post" and enctype="multipart/form-data"']
            : ['is sent as GET', 'method="post"'];
        return `This form has the file field ${form.field}, and ${fact}, so only the file's name is sent, and the handler's file or files is undefined. Give the form ${fix}.`;
      }
      case 'override':
        return 'This form is sent as GET, so its fields replace the _method in its action, and it may end in "Cannot GET". Add method="post".';
      case 'nested':
        return 'This form is inside another, so browsers drop its tag, and its button sends the outer form. Move it out, or give the button a formaction.';
    }
  },
};
