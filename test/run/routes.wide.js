import { routeSuite, USUAL_WAYS, WAYS } from './routes-suite.js';

routeSuite(Object.keys(WAYS).filter((way) => !USUAL_WAYS.includes(way)));
