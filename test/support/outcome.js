import assert from 'node:assert/strict';

/** The one result of a library call that has to fail with this code. */
export async function failure(sending, code, message = /./) {
  const error = await sending.then(
    () => assert.fail(`It succeeded instead of failing with ${code}`),
    (reason) => reason,
  );
  assert.match(error.message, message);
  assert.equal(error.code, code, error.message);
  return error.results[0];
}
