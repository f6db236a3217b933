import * as Args from '@oclif/core/args';
import { Command } from '@oclif/core/command';
import { loadHelpClass } from '@oclif/core/help';

export default class Help extends Command {
  static override summary = 'Explain a command, as --help and -h do.';
  static override args = { command: Args.string() };
  /** Whoever asks for help gets it, whatever else the line holds. */
  override parsed = true;

  async run(): Promise<void> {
    const HelpClass = await loadHelpClass(this.config);
    const id = this.argv.find((word) => this.config.findCommand(word));
    await new HelpClass(this.config, this.config.pjson.oclif.helpOptions).showHelp(id === undefined ? [] : [id]);
  }
}
