import type { Host, HostFacts } from '../core/host.ts';

/** `Host.environment`, from the variables of a login. Programs get LC_ALL=C by default, which would override LANG. */
export function ownEnvironment({ uid }: HostFacts, variables: NodeJS.ProcessEnv): Host['environment'] {
  return uid === 0 ? undefined : { LC_ALL: '', ...variables };
}
