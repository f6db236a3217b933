// usage: npm run stress -- [ROUNDS [FIRST_SEED]]
import { playRound, prepare, scenarioOf } from './round.js';

const [rounds = 2000, firstSeed = 1] = process.argv.slice(2).map(Number);
const undo = await prepare();
let failed = 0;
for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
  await playRound(scenarioOf(seed)).catch((error) => {
    failed++;
    console.log(`${JSON.stringify(scenarioOf(seed))}\n${error.stack}\n`);
  });
  if (seed % 100 === 0) console.log(`up to seed ${seed}: ${failed} failed`);
}
await undo();
console.log(`${rounds - failed} passed, ${failed} failed`);
process.exit(failed > 0 ? 1 : 0);
