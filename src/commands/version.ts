import { BaseCommand } from '../cli/base-command.ts';

export default class Version extends BaseCommand<typeof Version> {
  static override summary = 'Print the version, as --version and -V do.';

  run(): Promise<void> {
    this.log(`onpts ${this.config.version}`);
    return Promise.resolve();
  }
}
