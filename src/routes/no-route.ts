import type { Backend } from '../core/backend.ts';
import { OnptsError, type RouteName } from '../core/errors.ts';
import { explained } from './helper/unavailable.ts';
import { NotShown } from './route.ts';

const TMUX_HINT = '(A pane of your own tmux would need nothing.)';

/** One failure of the helper stands for all terminals of a run, and finding its cause is costly. */
const explanations = new WeakMap<OnptsError, Promise<OnptsError>>();

/** Of all that stood in the way of a terminal, what is easiest to mend. */
export async function noRouteError(backend: Backend, obstacles: Map<RouteName, OnptsError>): Promise<OnptsError> {
  const [first = new OnptsError('UNSUPPORTED', 'There is no route.')] = obstacles.values();
  const tmux = obstacles.get('tmux');
  // Not kitty's: its socket can be switched on only by a restart, which ends the terminal.
  const mendable = [tmux, obstacles.get('neovim')].find((obstacle) => obstacle && !(obstacle instanceof NotShown));
  if (mendable) return mendable;

  const explanation = explanations.get(first) ?? explain(backend, first, obstacles.get('sudo'));
  explanations.set(first, explanation);
  const { code, message } = await explanation;
  return new OnptsError(code, tmux && tmux !== first ? message.replace(/$/m, ` ${TMUX_HINT}`) : message);
}

async function explain(backend: Backend, first: OnptsError, sudo: OnptsError | undefined): Promise<OnptsError> {
  if (first.code !== 'NOT_SET_UP') return explained(first);
  // In a container or a zone, no set-up would help. A service's sandbox only looks like one.
  const kernel = await backend.injector.obstacle();
  if (kernel && !(await backend.system.describeSandbox?.(backend.host))?.hidesRoot) return kernel;
  if (!sudo || sudo === first) return explained(first);
  if (sudo.code !== 'NOT_SET_UP') return sudo;
  const remedy = backend.system.supportsHelper ? ', or run "sudo onpts setup" there' : '';
  return new OnptsError(
    'NOT_SET_UP',
    `This login is not root, and has neither the helper nor passwordless sudo.\nTo type, log in as root (-H root@HOST)${remedy}.`,
  );
}
