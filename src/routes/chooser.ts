import type { Terminal } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import { Gate, Refused } from '../core/delivery/gate.ts';
import type { ChunkSource, Delivered, DeliveryOptions, Sender, WaitOptions } from '../core/delivery/sender.ts';
import {
  hangupError,
  OnptsError,
  ROUTE_NAMES,
  toOnptsError,
  toReport,
  usageError,
  type RouteName,
} from '../core/errors.ts';
import type { Access } from '../core/inspection.ts';
import { ProcessTree } from '../core/occupants.ts';
import { refusalMessage } from '../core/refusals.ts';
import { quoted } from '../core/text.ts';
import { rootRoute } from './root.ts';
import { isObstacle, needsSetup, type Route, type RouteContext } from './route.ts';

/** All but the first are loaded when they are tried. */
const ROUTES: Record<RouteName, (context: RouteContext) => Route | Promise<Route>> = {
  root: rootRoute,
  helper: async (context) => (await import('./helper/helper.ts')).helperRoute(context),
  sudo: async (context) => (await import('./sudo.ts')).sudoRoute(context),
  master: async (context) => (await import('./master.ts')).masterRoute(context),
  tmux: async (context) => (await import('./emulator.ts')).emulatorRoute(context, 'tmux'),
  kitty: async (context) => (await import('./emulator.ts')).emulatorRoute(context, 'kitty'),
  neovim: async (context) => (await import('./emulator.ts')).emulatorRoute(context, 'neovim'),
};

/** The routes that can apply to a caller at all, in the order in which they are tried. */
export function routesFor({ backend: { host } }: Access): RouteName[] {
  const privileged: RouteName[] =
    host.facts.uid === 0 ? ['root'] : host.name === null ? ['helper'] : ['helper', 'sudo'];
  return [...privileged, 'master', 'tmux', 'kitty', 'neovim'];
}

/** Types into each terminal by the first route that can serve it. A refusal by the policy is final. */
export class Chooser implements Sender {
  readonly #context: RouteContext;
  readonly #names: RouteName[];
  readonly #routes = new Map<RouteName, Promise<Route>>();
  readonly #reached = new Map<string, Promise<Sender>>();

  constructor(access: Access, terminals: Terminal[], waitOptions: WaitOptions, via?: RouteName) {
    if (via !== undefined && !ROUTE_NAMES.includes(via))
      throw usageError(`${quoted(via)} is not a route. These are: ${ROUTE_NAMES.join(', ')}.`);
    const gate = new Gate(access);
    const processes = once(async () => {
      const table = await access.backend.processes.scan({ terminals, holders: true });
      await gate.inspect(terminals, table);
      return new ProcessTree(table.entries);
    });
    this.#context = { access, terminals, gate, waitOptions, processes, isRouteNamed: via !== undefined };
    this.#names = via === undefined ? routesFor(access) : [via];
  }

  /** Throws if set-up is all that stands between the caller and every terminal, which is then said once. */
  async assertSetUp(): Promise<void> {
    const failures = await Promise.all(
      this.#context.terminals.map((terminal) =>
        this.#choose(terminal, () => Promise.resolve(null)).catch(toOnptsError),
      ),
    );
    if (failures[0] && failures.every((failure) => failure && needsSetup(failure))) throw failures[0];
  }

  async type({ name }: Pick<Terminal, 'name'>, script: ChunkSource, options: DeliveryOptions): Promise<Delivered> {
    const terminal = this.#context.terminals.find((known) => known.name === name);
    let hasBegun = false;
    const attempt = async (sender: Sender, route: RouteName, reached: Terminal): Promise<Delivered> => {
      const delivered = await sender.type(reached, (state) => ((hasBegun = true), script(state)), options);
      const { error } = delivered;
      if (error && !hasBegun && isObstacle(error)) throw new OnptsError(error.code, error.message);
      return { ...delivered, route: hasBegun ? (delivered.route ?? route) : undefined };
    };
    const delivered = await (terminal ? this.#choose(terminal, attempt) : Promise.reject(hangupError(name))).catch(
      (error: unknown): Delivered => ({
        bytesTyped: 0,
        error: toReport(error),
        refusal: error instanceof Refused ? error.refusal : undefined,
      }),
    );
    const { refusal } = delivered;
    return refusal
      ? { ...delivered, error: { code: 'PERMISSION_DENIED', message: refusalMessage(name, refusal) } }
      : delivered;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#routes.values()].map(async (route) => (await route).close?.()));
  }

  async #choose<T>(
    terminal: Terminal,
    use: (sender: Sender, route: RouteName, terminal: Terminal) => Promise<T>,
  ): Promise<T> {
    const { access, gate, isRouteNamed } = this.#context;
    // Only this process knows all of the caller's own terminals, so they are not left to the helper.
    if (access.origin.ownTerminals.has(terminal.name)) await gate.renew(terminal);
    const obstacles = new Map<RouteName, OnptsError>();
    for (const name of this.#names) {
      // Most logins have no sudo, so the scan that the later routes need shares its round trips with the attempt.
      if (name === 'sudo' && !isRouteNamed) this.#context.processes().catch(() => undefined);
      try {
        return await use(await this.#reach(name, terminal), name, terminal);
      } catch (error) {
        if (!(error instanceof OnptsError && isObstacle(error))) throw error;
        obstacles.set(name, error);
      }
    }
    // Advice on a route would lead nowhere if the policy refuses anyway.
    await gate.renew(terminal);
    throw await (await import('./no-route.ts')).noRouteError(access.backend, obstacles);
  }

  #reach(name: RouteName, terminal: Terminal): Promise<Sender> {
    const route = this.#routes.get(name) ?? Promise.resolve(ROUTES[name](this.#context));
    this.#routes.set(name, route);
    const key = `${name} ${terminal.name}`;
    const reached = this.#reached.get(key) ?? route.then((opened) => opened.reach(terminal));
    this.#reached.set(key, reached);
    return reached;
  }
}
