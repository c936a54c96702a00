const app = require('./app');

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  const origin = `http://127.0.0.1:${server.address().port}`;
  console.log(`\nThe example is at ${origin}/ and its routes are at ${origin}/__routes`);
});
