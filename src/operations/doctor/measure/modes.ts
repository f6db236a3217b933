import type { Modes } from '../../../core/backend.ts';
import { unmeasurable, type Measurement, type TestPty } from './test-pty.ts';

type Expectations = Record<string, (modes: Modes) => boolean>;

/** Settings for stty, and how each must show. The characters are unusual, so that no default passes by chance. */
const ON: Expectations = {
  icanon: ({ lineMode }) => lineMode,
  echo: ({ echo }) => echo,
  icrnl: ({ lineEnds }) => lineEnds.includes(0x0d),
  isig: ({ signals }) => signals.length > 0,
  iexten: ({ literalNext }) => literalNext !== null,
  'intr ^A': ({ interrupt }) => interrupt === 0x01,
  'quit ^B': ({ signals }) => signals.includes(0x02),
  'eof ^E': ({ endOfFile }) => endOfFile === 0x05,
  'eol ^F': ({ lineEnds }) => lineEnds.includes(0x06),
  'eol2 ^G': ({ lineEnds }) => lineEnds.includes(0x07),
  'kill ^K': ({ killLine }) => killLine === 0x0b,
  'susp ^N': ({ signals }) => signals.includes(0x0e),
  'lnext ^P': ({ literalNext }) => literalNext === 0x10,
};
const OFF: Expectations = {
  '-icanon': ({ lineMode }) => !lineMode,
  '-echo': ({ echo }) => !echo,
  '-icrnl': ({ lineEnds }) => !lineEnds.includes(0x0d),
  '-isig': ({ signals }) => signals.length === 0,
  '-iexten': ({ literalNext }) => literalNext === null,
};

/** Whether the backend finds the flags and control characters where the system keeps them. */
export async function measureModes(testPty: TestPty): Promise<Measurement> {
  const results: [string, 'seen' | 'not seen' | 'rejected by stty'][] = [];
  for (const expectations of [ON, OFF]) {
    const rejected = await testPty.stty(Object.keys(expectations));
    if (rejected.some((setting) => setting.endsWith('icanon'))) throw unmeasurable('stty does not work');
    const { modes } = await testPty.look();
    for (const [setting, shows] of Object.entries(expectations))
      results.push([setting, rejected.includes(setting) ? 'rejected by stty' : shows(modes) ? 'seen' : 'not seen']);
  }
  const those = (wanted: string): string[] =>
    results.flatMap(([setting, result]) => (result === wanted ? setting : []));
  return {
    summary: `reads all ${those('seen').length} flags and control characters that stty set`,
    dangers: those('not seen').map((setting) => `onpts does not see "stty ${setting}"`),
    measured: Object.fromEntries(results),
  };
}
