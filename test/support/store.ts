// A stand-in for a database. Its callbacks run inside a promise, so what they throw ends no test run.
const tick = () => new Promise((resolve) => setTimeout(resolve, 2));
const later = (work) =>
  void tick()
    .then(work)
    .catch(() => {});

export const store = {
  rows: [{ id: 1 }, { id: 2 }],
  find: (id?) => tick().then(() => (id === undefined ? undefined : { id })),
  reject: () => tick().then(() => Promise.reject(new Error('down'))),
  save: (done) => later(() => done(null, { id: 1 })),
  fail: (done) => later(() => done(new Error('down'))),
};
