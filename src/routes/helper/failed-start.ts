/** How one installed helper failed to start. */
export interface FailedStart {
  sudo: string;
  launcher: string;
  isSudoMissing: boolean;
  isOutdated: boolean;
  /** By sudo or by the helper. */
  said: string;
}
