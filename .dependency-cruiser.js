// Which folder of src/ may import what. Types and import() count too.

/** Imports point down this list. */
const FOLDERS = 'commands cli operations routes emulators setup start helper backends hosts core'.split(' ');

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const within = (...folders) => `^src/(${folders.join('|')})/`;
const PACKAGES = 'node_modules';

export default {
  forbidden: [
    forbid('no-circle', {}, { circular: true }),
    ...FOLDERS.slice(1).map((folder, index) =>
      forbid('imports-point-down', { path: within(folder) }, { path: within(...FOLDERS.slice(0, index + 1)) }),
    ),
    ...['operations', 'emulators', 'backends'].map((folder) =>
      forbid(
        'no-sibling-but-shared',
        { path: `^src/${folder}/([^/]+)/` },
        { path: `^src/${folder}/[^/]+/`, pathNot: `^src/${folder}/($1|shared)/` },
      ),
    ),
    forbid('only-the-cli-knows-oclif', { path: within(...FOLDERS.slice(2)) }, { path: '@oclif' }),
    forbid('root-takes-no-dependency', { path: within('setup', 'start', 'helper', 'backends') }, { path: PACKAGES }),
    forbid('the-helper-finds-no-targets', { path: within('helper') }, { path: within('core/targets') }),
    forbid('only-hosts-touch-a-machine', { path: within('backends', 'core') }, { dependencyTypes: ['core'] }),
    forbid('only-hosts-touch-a-machine', { path: within('backends', 'core') }, { path: '^src/hosts/|koffi|ps-list' }),
  ],
  options: {
    doNotFollow: { path: PACKAGES },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
