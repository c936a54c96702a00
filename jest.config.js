module.exports = {
  roots: ['<rootDir>/test'],
  transform: { '\\.ts$': ['ts-jest', { diagnostics: false }] },
  testTimeout: 60_000,
  // Locating a function replays every script of the process, those of earlier test files too.
  maxWorkers: '100%',
  workerIdleMemoryLimit: '250MB',
};
