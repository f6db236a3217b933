/** What is known of a process beyond its entry in the table. It is gathered for a few processes only. */
export interface ProcessDetails {
  args: string[] | null;
  cwd: string | null;
}
